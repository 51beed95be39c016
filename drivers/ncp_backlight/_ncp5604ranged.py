from ._base import check
from ._pwm import PwmBacklight

if False:
    from typing import Any


class NCP5604Ranged(PwmBacklight):
    """An NCP5604A or B with two current ranges and PWM on EN, as one scale.

    `r_low` and `r_high` are the whole resistance on IREF with the `high` pin low and high.
    """

    _START = True

    def __init__(
        self,
        en: "Any",
        high: "Any",
        *,
        r_low: float,
        r_high: float,
        frequency: int = 25_000,
        min_duty: float = 0.01,
        max_duty: float = 1,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        from ._setup import start

        r_low, r_high = check("r_low", r_low, 6240, 312_000), check("r_high", r_high, 6240, 312_000)
        if r_high >= r_low:
            raise ValueError("r_high is for the high current, so must be below r_low=%g" % r_low)
        self._full_ma = 156_000 / r_high
        self._changeover = int(65535 * r_high / r_low)  # the top of the low range
        wires = [("en", en, 0), ("high", high, 0)]
        start(self, wires, brightness, linear, min_duty, max_duty, frequency, 25_000)

    def _lowest(self, hz: "int | None", duty: int, count: int) -> int:
        check("frequency", hz, 100, 200_000)
        return (duty + 4) * self._changeover // 65535 + 1

    def _send(self, raw: int, was: int) -> None:
        en, switch = self._lines
        top = self._changeover
        high = raw > top
        if was < 0:
            en.steady(0)
        # Of the range and the duty, the one that lowers the current always moves first.
        if was <= 0 or was > top >= raw:
            switch.steady(int(high))
        # The high range starts a count clear of the low one, however the port rounds.
        duty = max(raw, top + en.freq // 610 + 16) if high else (raw << 14) // top << 2
        super()._send(min(duty, 65535), was)
        if high and 0 < was <= top:
            port = self._out.port
            port.sleep_us(2_100_000 // en.freq + port.SLACK_US)  # the duty has loaded
            switch.steady(1)
