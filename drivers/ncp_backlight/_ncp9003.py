from ._base import check
from ._pwm import PwmBacklight

if False:
    from typing import Any


class NCP9003(PwmBacklight):
    """Boost converter, dimmed by PWM on EN. `r_sense` is the FB resistor in ohms."""

    def __init__(
        self,
        en: "Any",
        *,
        frequency: "int | None" = 10_000,
        min_duty: float = 0.10,
        max_duty: float = 1,
        r_sense: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        from ._setup import start

        # 200 mV / R, from 100 mA down to 1 mA
        self._full_ma = "r_sense" if r_sense is None else 200 / check("r_sense", r_sense, 2, 200)
        start(self, [("en", en, 0)], brightness, linear, min_duty, max_duty, frequency, 10_000)

    def restart(self) -> None:
        """Take EN low and back, which clears the over-voltage latch."""
        self._resend()
