"""Dimmers, which show a level of their own in place of the user's."""

from math import exp, log

from ._backlight import Backlight, checked_backlight
from ._checks import milliseconds, number
from ._curve import Setting, to_level
from ._effects import TICKS_MASK, Effect
from ._state import SUSPENDED

if False:  # for type checkers
    from collections.abc import Callable


def _ms_since(then: int, now: int) -> int:
    return (now - then) & TICKS_MASK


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
        self._bl = checked_backlight(bl)
        dim_level = to_level(number("dim_to", dim_to, 0, 1))
        self._stages = [(milliseconds("dim_after", dim_after), dim_level)]
        if off_after is not None:
            self._stages.append((milliseconds("off_after", off_after, dim_after), 0))
        self._fade_ms = milliseconds("fade_seconds", fade_seconds)
        self._stages_begun = 0
        self._fade: Effect | None = None
        self._quiet_since = bl._port.ticks_ms()
        self._wake_is_due = False

    @property
    def is_idle(self) -> bool:
        """True from the first dimming until the user's level is back."""
        return self._stages_begun > 0 and self._bl._state.dimmed is not None

    def wake(self) -> bool:
        """Note activity and restore the user's level. True if the screen was dark."""
        was_dark = not self._bl.is_on
        self._quiet_since = self._bl._port.ticks_ms()
        self._wake_is_due = True
        try:
            bytearray(1)
        except MemoryError:
            return was_dark  # a hard interrupt, which must not touch the pins: update() will
        self._restore()
        return was_dark

    def update(self) -> None:
        """Call this often. It also advances the backlight's effect."""
        bl = self._bl
        if self._stages_begun and not self.is_idle:  # a write took the dimming away
            self._quiet_since, self._stages_begun = bl._port.ticks_ms(), 0
        since = self._quiet_since
        if self._stages_begun < len(self._stages) and not self._wake_is_due:
            after_ms, level = self._stages[self._stages_begun]
            if _ms_since(since, bl._port.ticks_ms()) >= after_ms and not self._must_wait():
                self._dim(level)
        if self._wake_is_due or self._quiet_since != since:  # an interrupt may have come meanwhile
            self._restore()
        bl.update()

    def _must_wait(self) -> bool:
        """An effect that will end by itself, such as an alert, is left to finish."""
        if self._bl._state.dimmed is SUSPENDED:
            return True
        effect = self._bl._state.effect
        return effect is not None and effect is not self._fade and effect.ramps_left is not None

    def _dim(self, level: int) -> None:
        bl, state = self._bl, self._bl._state
        level = min(level, state.curve.level(state.dimmed or state.resting))
        dimmed = Setting(state.curve.raw(level), level)
        state.effect = self._fade = bl._fade(level, self._fade_ms)
        state.dimmed = dimmed
        self._stages_begun += 1

    def _restore(self) -> None:
        state = self._bl._state
        self._wake_is_due = False
        if self._stages_begun or state.dimmed is SUSPENDED:
            state.dimmed = None
        if state.effect is self._fade:
            state.effect = None
        self._stages_begun = 0
        state.refresh()


class AmbientDimmer:
    """Follows `read_lux()` on a log scale, from `dark` at `dark_lux` to `bright` at `bright_lux`.

    `seconds` is the time constant of the smoothing, and `interval` the time between readings.
    Swings smaller than twice `hysteresis`, a share of the whole scale, move nothing.
    """

    def __init__(
        self,
        bl: Backlight,
        read_lux: "Callable[[], float | None]",
        *,
        dark_lux: float = 1.0,
        bright_lux: float = 1000.0,
        dark: float = 0.1,
        bright: float = 1.0,
        seconds: float = 1.0,
        hysteresis: float = 0.04,
        interval: float = 0.05,
    ) -> None:
        self._bl = checked_backlight(bl)
        if not callable(read_lux):
            raise TypeError("read_lux must be a function, not %r" % (read_lux,))
        self._read_lux = read_lux
        self._dark_lux = number("dark_lux", dark_lux, 0.001, 1e6)
        self._bright_lux = number("bright_lux", bright_lux, dark_lux * 1.1, 1e7)
        self._dark, self._bright = number("dark", dark, 0, 1), number("bright", bright, 0, 1)
        self._smoothing_ms = milliseconds("seconds", seconds)
        self._play = number("hysteresis", hysteresis, 0, 0.4)
        self._interval_ms = milliseconds("interval", interval)
        self._read_at: int | None = None
        self._smoothed: float | None = None  # 0 at dark_lux, 1 at bright_lux
        self._held = 0.0
        self.error: Exception | None = None
        """Why the last reading failed, or None."""

    def update(self) -> None:
        """Call this often. It leaves a running effect alone, and a light that was turned off."""
        bl, state = self._bl, self._bl._state
        bl.update()
        now = bl._port.ticks_ms()
        elapsed = self._interval_ms if self._read_at is None else _ms_since(self._read_at, now)
        if elapsed < self._interval_ms:
            return
        self._read_at = now
        try:
            lux = number("lux", self._read_lux(), 0, 1e9)  # type: ignore[arg-type]  # None raises
        except Exception as error:
            self.error = error
            return
        self.error = None
        brightness = self._follow(lux, elapsed)
        level = to_level(brightness)
        setting = Setting(state.curve.raw(level), level, brightness)
        if state.effect is None and (state.user is None or state.user.raw):
            state.rest_at(setting)
            state.refresh()

    def _follow(self, lux: float, elapsed_ms: int) -> float:
        low, high, play = self._dark_lux, self._bright_lux, self._play
        place = log(min(max(lux, low), high) / low) / log(high / low)
        if self._smoothed is None:
            self._held = play + place * (1 - 2 * play)
        elif self._smoothing_ms:
            place += (self._smoothed - place) * exp(-elapsed_ms / self._smoothing_ms)
        self._smoothed = place
        # The held place is dragged along only once the smoothed one is `play` away from it.
        self._held = min(max(self._held, place - play), place + play)
        share = min(max((self._held - play) / (1 - 2 * play), 0), 1)
        return round(self._dark + share * (self._bright - self._dark), 4)
