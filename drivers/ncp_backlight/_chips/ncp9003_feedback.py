"""An NCP9003 with a filter on FB."""

from .._core.checks import number, whole
from .._core.filtered import FilteredBacklight
from .._ports.output import FULL, HIGH, LOW
from .ncp9003 import full_ma


class NCP9003Feedback(FilteredBacklight):
    """An NCP9003 that is dimmed by filtered PWM into FB, so that its light is steady.

        bl = NCP9003Feedback(fb=4, en=5, dark_duty=0.75, brightness=0.5)

    fb: a GPIO number, a pin, or a PWM that you made.
    en: a GPIO number or a pin, if EN is not tied high.
    dark_duty: the duty on fb at which the LEDs go dark, 0.1 to 1.
    frequency: of the PWM, 100 to 200000 Hz, or None for plain on and off.
    min_duty, max_duty: the share of full current at the dimmest and the brightest, 0 to 1.
    settle_ms: how long turning on waits for the filter, 0 to 1000 ms.
    r_sense: the sense resistor, 2 to 200 ohms. Only current_ma needs it.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    _IDLE = HIGH
    _DEFAULT_HZ = 10_000
    _CURRENT_KEYWORD = "r_sense"

    def __init__(
        self,
        fb: object,
        en: object = None,
        *,
        dark_duty: float = 0.95,
        frequency: "int | None" = 10_000,
        min_duty: float = 0.01,
        max_duty: float = 1,
        settle_ms: int = 20,
        r_sense: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        super().__init__("fb", fb, frequency=frequency, linear=linear, full_ma=full_ma(r_sense))
        self._dark_u14 = int(number("dark_duty", dark_duty, 0.1, 1) * 16384)
        self._settle_ms = whole("settle_ms", settle_ms, 0, 1000)
        self._en = None if en is None else self._add_pin("en", en, LOW)
        self._start_pwm(min_duty=min_duty, max_duty=max_duty, brightness=brightness)

    def restart(self) -> None:
        """Take EN low and back, which clears the over-voltage latch. It needs the `en` pin."""
        if self._en is None and self._state.in_use:
            raise RuntimeError("restart() needs the en pin")
        self._state.resync()

    def _lowest(self, duty_u16: int, hz: "int | None") -> int:
        """At least one count of the PWM below dark_duty, so that the dimmest level is lit."""
        return max(duty_u16, self._one_count(hz) * 16384 // self._dark_u14 + 1)

    def _send(self, raw: int, was: int) -> None:
        # FB is high for dark_duty of the time at no current, and never at full current.
        high_u16 = (FULL - raw) * self._dark_u14 // 16384 if raw else FULL
        super()._send(FULL - high_u16, was)
