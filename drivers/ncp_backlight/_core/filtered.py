"""The base of the circuits whose PWM goes through a filter."""

from .._ports.output import HIGH, LOW, START_US, Output
from .pwm import PwmBacklight
from .state import UNKNOWN


class FilteredBacklight(PwmBacklight):
    """EN stays low until the filter holds the right level, so that a dim start shows no flash."""

    _en: "Output | None"
    _settle_ms: int

    def _send(self, raw: int, was: int) -> None:
        if self._en is not None and (was == UNKNOWN or not raw):
            self._en.steady(LOW)
        super()._send(raw, was)
        if self._en is not None and raw and was <= 0:
            self._port.sleep_ms(self._settle_ms)
            self._en.steady(HIGH)
            self._port.sleep_us(START_US)
