"""The base of PWM circuits and of displays. It adds a duty, and its range."""

from .._ports.output import FULL
from .backlight import Backlight
from .checks import is_about, number, refusal
from .curve import Curve


class DutyBacklight(Backlight):
    """A raw value is a share of _full_raw. A circuit provides _curve()."""

    _full_raw = FULL

    @property
    def duty(self) -> float:
        """The share of full output that shows: 0, or from min_duty to max_duty, at most 1."""
        return self._scaled(self._state.raw_now(), 1)

    @duty.setter
    def duty(self, value: float) -> None:
        self._write_scaled("duty", value, 1)

    @property
    def min_duty(self) -> float:
        """The duty at the dimmest brightness, from 0 to max_duty."""
        self._state.check_open()
        return self._state.curve.min_duty

    @min_duty.setter
    def min_duty(self, value: float) -> None:
        def changed(old: Curve) -> Curve:
            min_duty = number("min_duty", value, 0, old.max_duty)
            return self._curve(min_duty, old.max_duty, old.frequency)

        if value != self.min_duty:
            self._state.change_range(changed)

    @property
    def max_duty(self) -> float:
        """The duty at full brightness, from min_duty to 1. It scales all the levels."""
        self._state.check_open()
        return self._state.curve.max_duty

    @max_duty.setter
    def max_duty(self, value: float) -> None:
        def changed(old: Curve) -> Curve:
            max_duty = number("max_duty", value, old.min_duty, 1)
            return self._curve(old.min_duty, max_duty, old.frequency)

        if value != self.max_duty:
            self._state.change_range(changed)

    def _curve(self, min_duty: float, max_duty: float, hz: "int | None") -> Curve:
        """The curve for these settings, or a ValueError if max_duty cannot be kept."""
        raise NotImplementedError

    def _first_curve(self, min_duty: float, max_duty: float, hz: "int | None") -> Curve:
        max_duty = number("max_duty", max_duty, 0, 1)
        return self._curve(number("min_duty", min_duty, 0, max_duty), max_duty, hz)

    def _write_scaled(self, name: str, value: float, full: float) -> None:
        """Write a duty or a current. `full` is its value at full output."""
        curve = self._state.curve
        least = max(curve.low, 1)
        low, high = self._scaled(least, full), self._scaled(curve.high, full)
        try:
            raw = round(value * self._full_raw / full)
            is_lit = least <= raw <= curve.high or number(name, value, low, high) > 0
        except (TypeError, ValueError, OverflowError):
            is_lit = False
        if is_lit:
            self._state.write(None, None, min(max(raw, least), curve.high))
        elif value == 0 or is_about(value, 0):
            self.off()
        else:
            raise refusal(name, "0 or a number", value, low, high)

    def _scaled(self, raw: int, full: float) -> float:
        """A raw value as a duty or a current, rounded so that 0.25 reads back as written."""
        exact = raw * full / self._full_raw
        return round(exact, 4 if full <= 5 else 3 if full <= 50 else 2) or exact
