"""What the two dimmers and LevelMemory share."""

from .._core.backlight import Backlight
from .._ports.port import TICKS_MASK


def checked_backlight(bl: Backlight) -> Backlight:
    if not isinstance(bl, Backlight):
        raise TypeError("bl must be a backlight, not %r" % (bl,))
    return bl


def ms_since(then: int, now: int) -> int:
    return (now - then) & TICKS_MASK
