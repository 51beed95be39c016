"""Dims a light that nobody is using, and leaves the user's level as it is."""

from .._core.backlight import Backlight
from .._core.checks import milliseconds, number
from .._core.curve import to_level
from .._core.effects import DIMMING
from .._core.state import SUSPENDED
from .._ports.port import TICKS_MASK
from .shared import checked_backlight, ms_since

_DAY_MS = 86_400_000


class IdleDimmer:
    """Dims a backlight after a quiet time, and then turns it off.

        idle = IdleDimmer(bl, dim_after=30, off_after=120)  # update() often, wake() on each touch

    bl: the backlight.
    dim_after: quiet seconds until it dims, 0 to 86400, or None for never.
    off_after: quiet seconds until it is off, dim_after to 86400, or None for never.
    dim_to: the most brightness that shows while dimmed, 0 to 1.
    fade_seconds: the length of each fade, 0 to 86400.
    """

    def __init__(
        self,
        bl: Backlight,
        *,
        dim_after: "float | None" = None,
        off_after: "float | None" = None,
        dim_to: float = 0.2,
        fade_seconds: float = 0.5,
    ) -> None:
        self._bl = checked_backlight(bl)
        self._dim_ms: int | None = None
        self._off_ms: int | None = None
        self.dim_to, self.dim_after, self.off_after = dim_to, dim_after, off_after
        if dim_after is not None and off_after is not None:
            milliseconds("off_after", off_after, dim_after)  # refuses times that are swapped
        self._fade_ms = milliseconds("fade_seconds", fade_seconds)
        self._cap: int | None = None  # the last cap that this dimmer set
        self._woken_at: int | None = None  # a wake() that has yet to reach the light
        self._begin_quiet_time(bl._port.ticks_ms())

    @property
    def dim_after(self) -> "float | None":
        """The quiet seconds until the light dims, 0 to 86400, or None for never."""
        return _seconds(self._dim_ms)

    @dim_after.setter
    def dim_after(self, seconds: "float | None") -> None:
        self._dim_ms = self._new_timeout_ms("dim_after", seconds)

    @property
    def off_after(self) -> "float | None":
        """The quiet seconds until the light goes off, 0 to 86400, or None for never."""
        return _seconds(self._off_ms)

    @off_after.setter
    def off_after(self, seconds: "float | None") -> None:
        self._off_ms = self._new_timeout_ms("off_after", seconds)

    @property
    def dim_to(self) -> float:
        """The most brightness that shows while the light is dimmed, 0 to 1."""
        return self._dim_to

    @dim_to.setter
    def dim_to(self, brightness: float) -> None:
        brightness = number("dim_to", brightness, 0, 1)
        self._dim_to, self._dim_level = brightness, to_level(brightness)

    @property
    def is_idle(self) -> bool:
        """True from the first dimming until the user's level is back."""
        state = self._bl._state
        cap = state.cap
        if cap is SUSPENDED:
            return self._cap is not None and self._activity == state.activity
        return cap is not None

    def wake(self) -> bool:
        """Bring the user's level back, and restart the quiet time. True if the light was dark."""
        was_dark = not self._bl.is_on
        self._woken_at = self._bl._port.ticks_ms()
        try:
            bytearray(1)  # only a hard interrupt cannot allocate
        except MemoryError:
            return was_dark  # it must not touch the pins either, so update() does the rest
        self._finish_wake()
        return was_dark

    def update(self) -> None:
        """Dim the light if that is due, and move its effect along. Call this often."""
        cap = self._cap
        try:
            if self._woken_at is None:
                self._dim_if_due()
            self._finish_wake()
            self._bl.update()
        except BaseException:
            self._cap = cap  # the change was interrupted, or a display refused it: make it again
            raise

    def _new_timeout_ms(self, name: str, seconds: "float | None") -> "int | None":
        ms = None if seconds is None else milliseconds(name, seconds)
        if self._dim_ms is None and self._off_ms is None:  # so no quiet time has been counted
            self._quiet_since = self._bl._port.ticks_ms()
        return ms

    def _dim_if_due(self) -> None:
        state = self._bl._state
        activity, now = state.activity, self._bl._port.ticks_ms()
        if activity != self._activity:
            self._begin_quiet_time(now)
        cap = self._cap_due(now)
        if cap != self._cap and not self._must_wait():
            self._change_cap(cap)
        if state.activity != activity:  # an interrupt came meanwhile, and it wins
            self._begin_quiet_time(now)
            state.lift_cap()

    def _begin_quiet_time(self, now: int) -> None:
        self._quiet_since, self._activity = now, self._bl._state.activity
        self._cap = None

    def _finish_wake(self) -> None:
        woken_at = self._woken_at
        if woken_at is not None:
            self._bl._state.wake_to_users_level()  # if this fails, update() tries again
            self._woken_at = None
            self._begin_quiet_time(woken_at)

    def _cap_due(self, now: int) -> "int | None":
        quiet_ms = ms_since(self._quiet_since, now)
        if quiet_ms > _DAY_MS:  # both timeouts have passed, so stop the count from wrapping
            self._quiet_since = (now - _DAY_MS) & TICKS_MASK
        dim_ms, off_ms = self._dim_ms, self._off_ms
        if off_ms is not None and quiet_ms >= off_ms:
            return 0
        return self._dim_level if dim_ms is not None and quiet_ms >= dim_ms else None

    def _must_wait(self) -> bool:
        """An effect that will end by itself, such as an alert, is left to finish."""
        effect = self._bl._state.effect
        if effect is not None and effect.kind != DIMMING and effect.ramps_left is not None:
            return True
        return self._bl._state.cap is SUSPENDED

    def _change_cap(self, cap: "int | None") -> None:
        state = self._bl._state
        before, self._cap = self._cap, cap
        if cap is None:
            state.lift_cap()
            return
        present = state.cap
        if present is not None and (before is None or cap < before):
            cap = min(cap, state.curve.level(present))  # an earlier dimmer may have gone lower
        state.fade_to_cap(cap, self._fade_ms)


def _seconds(ms: "int | None") -> "float | None":
    return None if ms is None else ms / 1000
