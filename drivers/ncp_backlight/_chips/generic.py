"""Any backlight that dims by PWM on one pin, as most display modules do."""

from .._core.checks import hertz, number
from .._core.pwm import PwmBacklight


class GenericBacklight(PwmBacklight):
    """A transistor or a driver chip whose light follows the duty on one pin.

        bl = GenericBacklight(13, brightness=0.5)

    pin: a GPIO number, a pin, or a PWM that you made.
    frequency: in Hz, from 1 as far as the pin can go, or None for plain on and off.
    invert: True if the light is on while the pin is low.
    min_duty, max_duty: the lit share of the time at the dimmest and the brightest, 0 to 1.
    full_ma: the current at full duty in mA, 0.1 to 10000. Only current_ma needs it.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    _DEFAULT_HZ = 1_000
    _CURRENT_KEYWORD = "full_ma"

    def __init__(
        self,
        pin: object,
        *,
        frequency: "int | None" = 1_000,
        invert: bool = False,
        min_duty: float = 0,
        max_duty: float = 1,
        full_ma: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        full_ma = None if full_ma is None else number("full_ma", full_ma, 0.1, 10_000)
        super().__init__(
            "pin", pin, frequency=frequency, linear=linear, full_ma=full_ma, invert=invert
        )
        self._start_pwm(min_duty=min_duty, max_duty=max_duty, brightness=brightness)

    def _checked_frequency(self, hz: "int | None") -> "int | None":
        """No datasheet limits the frequency here, so the pin does."""
        lowest, highest = self._port.pwm_range() if self._pwm.is_own else (1, 100_000_000)
        return None if hz is None else hertz(hz, lowest, highest)
