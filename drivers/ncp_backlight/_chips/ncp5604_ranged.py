"""An NCP5604A or B with two resistances on IREF, for two ranges of current."""

from .._core.checks import number
from .._core.curve import Curve
from .._core.pwm import PwmBacklight
from .._core.state import UNKNOWN
from .._ports.output import FULL, HIGH, LOW, SLACK_US
from .ncp5604 import output_ma


class _TwoSteps(Curve):
    """With no PWM, a lit level becomes the nearer of the lowest and the highest raw value."""

    def raw(self, level: "int | None", given: int = 0) -> int:
        raw = super().raw(level, given)
        if raw == 0:
            return 0
        return self.high if 2 * raw > self.low + self.high else self.low


class NCP5604Ranged(PwmBacklight):
    """An NCP5604 with two current ranges and PWM on EN, as one scale.

        bl = NCP5604Ranged(en=4, high=5, r_low=158_000, r_high=6_840, brightness=0.5)

    en: a GPIO number, a pin, or a PWM that you made.
    high: the GPIO number or pin that selects the high range.
    r_low, r_high: the whole resistance on IREF with that pin low and high, 6240 to 312000 ohms.
    frequency: of the PWM, 100 to 200000 Hz, or None for the two ranges as steady levels.
    min_duty, max_duty: the share of full current at the dimmest and the brightest, 0 to 1.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    _NEEDS_START = True

    def __init__(
        self,
        en: object,
        high: object,
        *,
        r_low: float,
        r_high: float,
        frequency: "int | None" = 25_000,
        min_duty: float = 0.01,
        max_duty: float = 1,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        low_ma, high_ma = output_ma("r_low", r_low), output_ma("r_high", r_high)
        if high_ma <= low_ma:
            raise ValueError("r_high is for the high current, so must be below r_low=%g" % r_low)
        super().__init__("en", en, frequency=frequency, linear=linear, full_ma=high_ma)
        self._low_range_top = int(FULL * low_ma / high_ma)
        self._high = self._add_pin("high", high, LOW)
        self._start_pwm(min_duty=min_duty, max_duty=max_duty, brightness=brightness)

    def _curve(self, min_duty: float, max_duty: float, hz: "int | None") -> Curve:
        if hz is not None:
            return super()._curve(min_duty, max_duty, hz)
        low = self._low_range_top
        number("max_duty at frequency=None", max_duty, low / FULL, 1)
        return _TwoSteps(low, FULL if max_duty == 1 else low, self._linear, min_duty, max_duty)

    def _lowest(self, duty_u16: int, hz: "int | None") -> int:
        return (duty_u16 + 4) * self._low_range_top // FULL + 1  # _send() may round off 4

    def _send(self, raw: int, was: int) -> None:
        """Of the range and the duty, the one that lowers the current always moves first."""
        top, hz = self._low_range_top, self._pwm.frequency
        is_high, was_high = raw > top, was > top
        if was == UNKNOWN:
            self._pwm.steady(LOW)
        if was <= 0 or (was_high and not is_high):
            self._high.steady(HIGH if is_high else LOW)
        # The high range starts one count of the PWM above the top of the low range. In the low
        # range the duty is scaled in two steps, because raw * 65536 would allocate.
        duty_u16 = max(raw, top + self._one_count(hz)) if is_high else 4 * (raw * 16384 // top)
        super()._send(min(duty_u16, FULL), was)
        if is_high and was > 0 and not was_high:
            if hz:
                self._port.sleep_us(2_100_000 // hz + SLACK_US)  # two periods, for the duty to load
            self._high.steady(HIGH)
