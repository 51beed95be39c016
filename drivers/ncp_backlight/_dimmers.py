"""What both dimmers share, and LevelMemory with them."""

from ._backlight import Backlight
from ._effects import TICKS_MASK


def checked_backlight(bl: Backlight) -> Backlight:
    if not isinstance(bl, Backlight):
        raise TypeError("bl must be a backlight, not %r" % (bl,))
    return bl


def ms_since(then: int, now: int) -> int:
    return (now - then) & TICKS_MASK
