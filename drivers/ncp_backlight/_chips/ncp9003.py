"""The NCP9003: a boost converter that holds 200 mV across a sense resistor."""

from .._core.checks import number
from .._core.pwm import PwmBacklight


def full_ma(r_sense: "float | None") -> "float | None":
    return None if r_sense is None else 200 / number("r_sense", r_sense, 2, 200)  # 100 to 1 mA


class NCP9003(PwmBacklight):
    """A boost converter, dimmed by PWM on EN.

        bl = NCP9003(en=4, brightness=0.5)

    en: a GPIO number, a pin, or a PWM that you made.
    frequency: of the PWM, 100 to 200000 Hz, or None for plain on and off.
    invert: True if the pin reaches EN through an inverting stage.
    min_duty, max_duty: the share of full current at the dimmest and the brightest, 0 to 1.
    r_sense: the sense resistor, 2 to 200 ohms. Only current_ma needs it.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    _DEFAULT_HZ = 10_000
    _CURRENT_KEYWORD = "r_sense"

    def __init__(
        self,
        en: object,
        *,
        frequency: "int | None" = 10_000,
        invert: bool = False,
        min_duty: float = 0.10,
        max_duty: float = 1,
        r_sense: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        super().__init__(
            "en", en, frequency=frequency, linear=linear, full_ma=full_ma(r_sense), invert=invert
        )
        self._start_pwm(min_duty=min_duty, max_duty=max_duty, brightness=brightness)

    def restart(self) -> None:
        """Take EN low and back, which clears the over-voltage latch."""
        self._state.resync()
