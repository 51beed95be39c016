"""The NCP5604A and NCP5604B: charge pumps, dimmed by PWM on EN."""

from .._core.checks import number
from .._core.pwm import PwmBacklight


def output_ma(name: str, r_ref: float) -> float:
    """260 x 0.6 V / R, for a resistor that keeps it between 25 and 0.5 mA."""
    return 156_000 / number(name, r_ref, 6240, 312_000)


class NCP5604A(PwmBacklight):
    """A charge pump with four outputs, dimmed by PWM on EN.

        bl = NCP5604A(en=4, brightness=0.5)

    en: a GPIO number, a pin, or a PWM that you made.
    frequency: of the PWM, 100 to 200000 Hz, or None for plain on and off.
    invert: True if the pin reaches EN through an inverting stage.
    min_duty, max_duty: the share of full current at the dimmest and the brightest, 0 to 1.
    r_ref: the IREF resistor, 6240 to 312000 ohms. Only the currents need it.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    _NEEDS_START = True
    _LED_OUTPUTS = 4

    def __init__(
        self,
        en: object,
        *,
        frequency: "int | None" = 25_000,
        invert: bool = False,
        min_duty: float = 0.01,
        max_duty: float = 1,
        r_ref: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        full_ma = None if r_ref is None else output_ma("r_ref", r_ref)
        super().__init__(
            "en", en, frequency=frequency, linear=linear, full_ma=full_ma, invert=invert
        )
        self._start_pwm(min_duty=min_duty, max_duty=max_duty, brightness=brightness)

    @property
    def total_current_ma(self) -> float:
        """The mean current of all outputs together, in mA. It needs `r_ref`."""
        return self.current_ma * self._LED_OUTPUTS


class NCP5604B(NCP5604A):
    """The NCP5604A with three outputs.

        bl = NCP5604B(en=4, brightness=0.5)

    en: a GPIO number, a pin, or a PWM that you made.
    frequency: of the PWM, 100 to 200000 Hz, or None for plain on and off.
    invert: True if the pin reaches EN through an inverting stage.
    min_duty, max_duty: the share of full current at the dimmest and the brightest, 0 to 1.
    r_ref: the IREF resistor, 6240 to 312000 ohms. Only the currents need it.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    _LED_OUTPUTS = 3
