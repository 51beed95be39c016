from ._base import check
from ._pwm import PwmBacklight

if False:
    from typing import Any


class NCP5604A(PwmBacklight):
    """Charge pump with four outputs, dimmed by PWM on EN. `r_ref` is the IREF resistor in ohms."""

    _START = True
    _OUTPUTS = 4

    def __init__(
        self,
        en: "Any",
        *,
        frequency: "int | None" = 25_000,
        min_duty: float = 0.01,
        max_duty: float = 1,
        r_ref: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        from ._setup import start

        # 260 x 0.6 V / R, from 25 mA down to 0.5 mA
        self._full_ma = "r_ref" if r_ref is None else 156_000 / check("r_ref", r_ref, 6240, 312_000)
        start(self, [("en", en, 0)], brightness, linear, min_duty, max_duty, frequency, 25_000)

    @property
    def total_current_ma(self) -> float:
        """The mean current of all outputs together."""
        return self.current_ma * self._OUTPUTS
