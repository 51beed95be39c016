"""Follows the room's light, and leaves the user's level as it is."""

from math import exp, log

from .._core.backlight import Backlight
from .._core.checks import milliseconds, number
from .._core.curve import Setting, to_level
from .shared import checked_backlight, ms_since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class AmbientDimmer:
    """Follows a light sensor on a log scale.

        ambient = AmbientDimmer(bl, lambda: sensor.lux)  # then update() often

    bl: the backlight.
    read_lux: a function that returns the room's light in lux.
    dark_lux: the lux of a dark room, 0.001 to 1e6.
    bright_lux: the lux of a bright room, 1.1 times dark_lux to 1e7.
    dark, bright: the brightness for each of those rooms, 0 to 1.
    seconds: the time constant of the smoothing, 0 to 86400.
    hysteresis: a share of the whole scale, 0 to 0.4. Swings of less than twice this move nothing.
    interval: seconds between readings, 0 to 86400.
    bias: added to the brightness, -1 to 1.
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
        bias: float = 0,
    ) -> None:
        self._bl = checked_backlight(bl)
        if not callable(read_lux):
            raise TypeError("read_lux must be a function, not %r" % (read_lux,))
        self._read_lux = read_lux
        self._dark_lux = number("dark_lux", dark_lux, 0.001, 1e6)
        self._bright_lux = number("bright_lux", bright_lux, dark_lux * 1.1, 1e7)
        self._dark, self._bright = number("dark", dark, 0, 1), number("bright", bright, 0, 1)
        self._smoothing_ms = milliseconds("seconds", seconds)
        self._hysteresis = number("hysteresis", hysteresis, 0, 0.4)
        self._interval_ms = milliseconds("interval", interval)
        self._read_at: int | None = None
        self._smoothed: float | None = None  # 0 at dark_lux, 1 at bright_lux
        self._held = 0.0  # the place on that scale that the light follows
        self._bias = number("bias", bias, -1, 1)
        self.error: Exception | None = None
        """Why the last reading failed, or None."""

    @property
    def bias(self) -> float:
        """What is added to the brightness, from -1 to 1. A new value shows at once."""
        return self._bias

    @bias.setter
    def bias(self, value: float) -> None:
        self._bias = number("bias", value, -1, 1)
        if self._smoothed is not None:
            self._show()

    def update(self) -> None:
        """Read the sensor if that is due, and move the light's effect along. Call this often.

        The room's level does not replace a running effect, or light a backlight that is turned off.
        """
        bl = self._bl
        bl.update()
        read_at, now = self._read_at, bl._port.ticks_ms()
        elapsed = self._interval_ms if read_at is None else ms_since(read_at, now)
        if elapsed < self._interval_ms:
            return
        self._read_at = now
        try:
            lux = number("lux", self._read_lux(), 0, 1e9)  # type: ignore[arg-type]  # None raises
        except Exception as error:
            self.error = error
            return
        self.error = None
        self._smooth(lux, elapsed)
        self._show()

    def _smooth(self, lux: float, elapsed_ms: int) -> None:
        low, high, hysteresis = self._dark_lux, self._bright_lux, self._hysteresis
        place = log(min(max(lux, low), high) / low) / log(high / low)
        smoothed = self._smoothed
        if smoothed is None:
            self._held = hysteresis + place * (1 - 2 * hysteresis)
        elif self._smoothing_ms:
            place += (smoothed - place) * exp(-elapsed_ms / self._smoothing_ms)
        self._smoothed = place
        # The held place moves only when the smoothed one is more than the hysteresis away.
        self._held = min(max(self._held, place - hysteresis), place + hysteresis)

    def _show(self) -> None:
        share = min(max((self._held - self._hysteresis) / (1 - 2 * self._hysteresis), 0), 1)
        brightness = self._dark + share * (self._bright - self._dark) + self._bias
        brightness = round(min(max(brightness, 0.0), 1.0), 4)
        self._bl._state.follow(Setting(to_level(brightness), brightness))
