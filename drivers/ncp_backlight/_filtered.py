"""Circuits with PWM through a filter on the first line, and EN on the second."""

from ._base import check
from ._pwm import PwmBacklight


class FilteredBacklight(PwmBacklight):
    def _set_settle(self, settle_ms: int) -> None:
        self._settle_ms = check("settle_ms", settle_ms, 0, 1000, int)

    def _send(self, raw: int, was: int) -> None:
        en = self._lines[1] if len(self._lines) > 1 else None
        if en and (was < 0 or not raw):
            en.steady(0)
        super()._send(raw, was)
        if en and raw and was <= 0:
            self._out.port.sleep_ms(self._settle_ms)  # until then the filter holds some other level
            en.steady(1)
            self._out.port.sleep_us(100 + self._out.port.SLACK_US)
