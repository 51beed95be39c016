"""What PWM and displays share: a duty, and its limits."""

from ._backlight import Backlight
from ._checks import is_about, number, refusal
from ._curve import FULL, Curve


class DutyBacklight(Backlight):
    """A raw value is a share of _full_raw. A circuit provides _raw_range()."""

    _full_raw = FULL

    def __init__(self, min_duty: float, max_duty: float, linear: bool) -> None:
        super().__init__(linear)
        self._max_duty = number("max_duty", max_duty, 0, 1)
        self._min_duty = number("min_duty", min_duty, 0, self._max_duty)

    @property
    def duty(self) -> float:
        """The share of full output: 0, or from min_duty to max_duty."""
        return self._scaled(self._state.raw_now(), 1)

    @duty.setter
    def duty(self, value: float) -> None:
        self._write_scaled("duty", value, 1)

    @property
    def min_duty(self) -> float:
        """The duty at the dimmest brightness, from 0 to max_duty."""
        self._state.check_open()
        return self._min_duty

    @min_duty.setter
    def min_duty(self, value: float) -> None:
        before = self.min_duty, self._max_duty
        self._min_duty = number("min_duty", value, 0, self._max_duty)
        self._use_limits(before)

    @property
    def max_duty(self) -> float:
        """The duty at full brightness, from min_duty to 1."""
        self._state.check_open()
        return self._max_duty

    @max_duty.setter
    def max_duty(self, value: float) -> None:
        before = self._min_duty, self.max_duty
        self._max_duty = number("max_duty", value, self._min_duty, 1)
        self._use_limits(before)

    def _raw_range(self) -> "tuple[int, int]":
        """The lowest and the highest lit raw value, or a ValueError if max_duty cannot be kept."""
        raise NotImplementedError

    def _curve(self) -> Curve:
        low, high = self._raw_range()
        return Curve(low, high, self._linear)

    def _use_limits(self, before: "tuple[float, float]") -> None:
        """Show the same brightness within the new limits. If they are refused, go back."""
        state = self._state
        curve = state.curve
        try:
            if self._fit_curve(keeps_duty=False):
                state.show_new_range()
        except BaseException:
            if state.curve is curve:
                self._min_duty, self._max_duty = before
            raise

    def _fit_curve(self, keeps_duty: bool) -> bool:
        """True if the curve changed. A callback may move a limit meanwhile, so this looks again."""
        state = self._state
        before = state.curve
        while self._raw_range() != (state.curve.low, state.curve.high):
            state.use_curve(self._curve(), keeps_duty)
        return state.curve is not before

    def _write_scaled(self, name: str, value: float, full: float) -> None:
        """Write a duty or a current, of which `full` is all."""
        curve = self._state.curve
        least = max(curve.low, 1)
        low, high = self._scaled(least, full), self._scaled(curve.high, full)
        try:
            raw = round(value * self._full_raw / full)
            is_lit = least <= raw <= curve.high or number(name, value, low, high) > 0
        except (TypeError, ValueError, OverflowError):
            is_lit = False
        if is_lit:
            self._state.write(curve.limit(max(raw, least)), None, None)
        elif value == 0 or is_about(value, 0):
            self.off()
        else:
            raise refusal(name, "0 or a number", value, low, high)

    def _scaled(self, raw: int, full: float) -> float:
        """Rounded to what 16 bits can tell apart, so that 0.25 or 10 mA reads back as written."""
        exact = raw * full / self._full_raw
        return round(exact, 4 if full <= 5 else 3 if full <= 50 else 2) or exact
