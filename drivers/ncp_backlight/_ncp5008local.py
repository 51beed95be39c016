from ._base import check
from ._errors import no_resistor
from ._pwm import PwmBacklight

if False:
    from typing import Any


class NCP5008Local(PwmBacklight):
    """An NCP5008 or NCP5009 in LOCAL mode, dimmed by PWM on its active-low CS."""

    _MAX_HZ = 5_000
    _START = True

    def __init__(
        self,
        cs: "Any",
        *,
        frequency: "int | None" = 1_000,
        local: "Any" = None,
        r_ref: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        from ._setup import start

        self._r_ref = None if r_ref is None else check("r_ref", r_ref, 19_077, 496_000)
        wires = [("cs", cs, 1)] if local is None else [("cs", cs, 1), ("local", local, 0)]
        start(self, wires, brightness, linear, 0, 1, frequency, 1_000)

    def _lowest(self, hz: "int | None", duty: int, count: int) -> int:
        return max(duty, (hz or 0) * 65535 // 10_000)  # lit for 100 us

    def _send(self, raw: int, was: int) -> None:
        # A port may round the frequency up by 3 %, and the duty down by a count.
        shortest = self._out.low + (self._out.low >> 4) + 16
        super()._send(raw and min(max(raw, shortest), 65535), was)

    @property
    def peak_current_ma(self) -> float:
        """The inductor's peak current while CS is low. It is not the LED current."""
        lit = self.is_on
        if not self._r_ref:
            raise no_resistor("the peak current", "r_ref")
        return 746 * 1240 / self._r_ref if lit else 0.0

    @property
    def _full_ma(self) -> float:  # type: ignore[override]
        raise ValueError(
            "this chip sets the inductor's current, not the LEDs': see peak_current_ma"
        )
