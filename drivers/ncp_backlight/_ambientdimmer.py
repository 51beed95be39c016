from math import exp, log

from ._base import Backlight, check
from ._effects import to_ms, update

if False:
    from collections.abc import Callable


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
        if not isinstance(bl, Backlight):
            raise TypeError("bl must be a backlight, not %r" % (bl,))
        if not callable(read_lux):
            raise TypeError("read_lux must be a function, not %r" % (read_lux,))
        self._bl, self._read_lux = bl, read_lux
        self._dark_lux = check("dark_lux", dark_lux, 0.001, 1e6)
        self._bright_lux = check("bright_lux", bright_lux, dark_lux * 1.1, 1e7)
        self._dark, self._bright = check("dark", dark, 0, 1), check("bright", bright, 0, 1)
        self._smoothing_ms = to_ms("seconds", seconds)
        self._play = check("hysteresis", hysteresis, 0, 0.4)
        self._interval_ms = to_ms("interval", interval)
        self._read_at: int | None = None
        self._smoothed: float | None = None  # 0 at dark_lux, 1 at bright_lux
        self._held = 0.0
        self._written = 0.0
        self.error: Exception | None = None
        """Why the last reading failed, or None."""

    def update(self) -> None:
        """Call this often. It leaves a running effect alone, and a light that was turned off."""
        bl = self._bl
        busy = update(bl)
        now = bl._out.port.ticks_ms()
        elapsed = self._interval_ms if self._read_at is None else now - self._read_at & 0x1FFFFFFF
        if elapsed < self._interval_ms:
            return
        self._read_at = now
        try:
            lux = check("lux", self._read_lux(), 0, 1e9)
        except Exception as error:
            self.error = error
            return
        self.error = None
        level = self._follow(lux, elapsed)
        if not busy and (bl.is_on or not self._written):
            bl.brightness = self._written = level

    def _follow(self, lux: float, elapsed: int) -> float:
        low, high, play = self._dark_lux, self._bright_lux, self._play
        place = log(min(max(lux, low), high) / low) / log(high / low)
        if self._smoothed is None:
            self._held = play + place * (1 - 2 * play)
        elif self._smoothing_ms:
            place += (self._smoothed - place) * exp(-elapsed / self._smoothing_ms)
        self._smoothed = place
        # The held place is dragged along only once the smoothed one is `play` away from it.
        self._held = min(max(self._held, place - play), place + play)
        share = min(max((self._held - play) / (1 - 2 * play), 0), 1)
        return round(self._dark + share * (self._bright - self._dark), 4)
