from math import ceil

from ._base import Backlight, check, show
from ._effects import Effect, ramp, run, to_ms, update

if False:
    from typing import Any


class IdleDimmer:
    """Fades to `dim_to` after `dim_after` quiet seconds, and to off after `off_after`."""

    def __init__(
        self,
        bl: Backlight,
        *,
        dim_after: float,
        off_after: "float | None" = None,
        dim_to: float = 0.2,
        fade_seconds: float = 0.5,
    ) -> None:
        if not isinstance(bl, Backlight):
            raise TypeError("bl must be a backlight, not %r" % (bl,))
        dim_level = ceil(check("dim_to", dim_to, 0, 1) * 65535)
        self._stages = [(to_ms("dim_after", dim_after), dim_level)]
        if off_after is not None:
            self._stages.append((to_ms("off_after", off_after, dim_after), 0))
        self._fade_ms = to_ms("fade_seconds", fade_seconds)
        self._bl = bl
        self._stage = 0  # how many stages have begun
        self._woken = False
        self._saved: Any = 0  # the user's level
        self._target = 0
        self._since = bl._out.port.ticks_ms()

    @property
    def is_idle(self) -> bool:
        """True from the first dimming until the user's level is back."""
        return self._stage > 0

    def wake(self) -> bool:
        """Note activity and restore the user's level. True if the screen was dark."""
        dark = not self._bl._out.source.raw
        self._since = self._bl._out.port.ticks_ms()
        self._woken = True
        try:
            bytearray(1)
        except MemoryError:
            return dark  # a hard interrupt, which must not touch the pins: update() will
        self._restore()
        return dark

    def _restore(self) -> None:
        out = self._bl._out
        self._woken = False
        if self._stage and out.value == self._target:
            show(self._bl, self._saved, self._saved if type(self._saved) is int else None)
        self._stage = 0

    def update(self) -> None:
        """Call this often. It also advances the backlight's effect."""
        bl = self._bl
        out = bl._out
        if self._stage and out.value != self._target:  # the user set a level
            self._since, self._stage = out.port.ticks_ms(), 0
        if self._stage < len(self._stages) and not self._woken:
            after, level = self._stages[self._stage]
            since = self._since
            if out.port.ticks_ms() - since & 0x1FFFFFFF >= after:
                self._begin(level, since)
        if self._woken:
            self._restore()
        update(bl)

    def _begin(self, level: int, since: int) -> None:
        bl = self._bl
        showing = bl.brightness_u16
        saved = self._saved if self._stage else bl._out.value
        stage = self._stage + 1
        target = min(level, showing)
        self._stage = 0  # a wake() from here on restores nothing, and is made up for below
        run(bl, Effect(ramp(showing, target, self._fade_ms)), False, target)
        self._saved, self._target, self._stage = saved, target, stage
        if self._since != since:
            self._woken = True
