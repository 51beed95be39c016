"""What circuits with PWM share: duty, frequency and current."""

from ._backlight import Backlight
from ._checks import flag, is_about, number, refusal, unknown, whole
from ._curve import FULL, Curve
from ._output import LOW, SLACK_US, START_US
from ._state import UNKNOWN


class PwmBacklight(Backlight):
    """A raw value is the share of full current, as a duty_u16."""

    _HAS_PWM = True
    _IDLE = LOW  # the PWM pin's level when dark
    _DEFAULT_HZ = 25_000
    _MAX_HZ = 200_000
    _NEEDS_START = False  # whether the chip must be on for 100 us before it gets shorter pulses
    _CURRENT_KEYWORD = "r_ref"  # the argument that makes the current known

    def __init__(
        self,
        name: str,
        pin: object,
        frequency: "int | None",
        min_duty: float,
        max_duty: float,
        linear: bool,
        full_ma: "float | None",
        invert: bool = False,
    ) -> None:
        super().__init__(linear)
        self._max_duty = number("max_duty", max_duty, 0, 1)
        self._min_duty = number("min_duty", min_duty, 0, self._max_duty)
        self._full_ma = full_ma
        self._pwm = self._add_pin(name, pin, self._IDLE ^ flag("invert", invert), pwm=True)
        if frequency == self._DEFAULT_HZ and self._pwm.frequency:
            frequency = self._pwm.frequency  # the caller's own PWM keeps its frequency
        self._pwm.frequency = self._checked(frequency)

    @property
    def duty(self) -> float:
        """The share of full current: 0, or from min_duty to max_duty."""
        return _scaled(self._state.showing().raw, 1)

    @duty.setter
    def duty(self, value: float) -> None:
        self._write_scaled("duty", value, 1)

    @property
    def min_duty(self) -> float:
        """The duty at the dimmest brightness, from 0 to max_duty."""
        self._state.showing()  # raises after deinit()
        return self._min_duty

    @min_duty.setter
    def min_duty(self, value: float) -> None:
        self._set_range(number("min_duty", value, 0, self._max_duty), self._max_duty)

    @property
    def max_duty(self) -> float:
        """The duty at full brightness, from min_duty to 1."""
        self._state.showing()  # raises after deinit()
        return self._max_duty

    @max_duty.setter
    def max_duty(self, value: float) -> None:
        self._set_range(self._min_duty, number("max_duty", value, self._min_duty, 1))

    @property
    def current_ma(self) -> float:
        """The mean LED current of one output."""
        return _scaled(self._state.showing().raw, self._known_full_ma())

    @current_ma.setter
    def current_ma(self, value: float) -> None:
        self._state.showing()  # raises after deinit()
        self._write_scaled("current_ma", value, self._known_full_ma())

    @property
    def frequency(self) -> "int | None":
        """The PWM frequency in Hz, or None for plain on and off."""
        self._state.showing()  # raises after deinit()
        return self._pwm.frequency

    @frequency.setter
    def frequency(self, hz: "int | None") -> None:
        self._state.showing()  # raises after deinit()
        hz = self._checked(hz)
        if hz == self._pwm.frequency and self._pwm.is_in_tune():
            return
        curve = self._curve_at(hz, self._min_duty, self._max_duty)
        self._state.take_pins()
        try:
            if hz:
                self._pwm.tune(hz)
            self._pwm.frequency = hz
            self._state.use_curve(curve, True)
        finally:
            self._state.resend()  # even a refused frequency may have been tried on the pin

    def _describe(self) -> str:
        return "%s duty=%s frequency=%s" % (super()._describe(), self.duty, self.frequency)

    def _checked(self, hz: "int | None") -> "int | None":
        return None if hz is None else whole("frequency", hz, 100, self._MAX_HZ)

    def _start_pwm(self, brightness: float) -> None:
        self._start(self._curve_at(self._pwm.frequency, self._min_duty, self._max_duty), brightness)

    def _set_range(self, min_duty: float, max_duty: float) -> None:
        curve = self._curve_at(self.frequency, min_duty, max_duty)
        self._min_duty, self._max_duty = min_duty, max_duty
        self._state.use_range(curve)

    def _one_count(self, hz: "int | None") -> int:
        """The duty_u16 that is sure to move the pin. An ESP32's PWM may count at only 40 MHz."""
        if hz is None:
            return FULL
        count = max(hz // (40_000_000 // FULL) + 1, self._port.least_duty_u16(hz))
        return min(count, 32768)  # the fastest PWM has two counts

    def _curve_at(self, hz: "int | None", min_duty: float, max_duty: float) -> Curve:
        count, high = self._one_count(hz), round(max_duty * FULL)
        if high < count:
            raise ValueError(
                "max_duty must be from %g to 1 at frequency=%r, not %g"
                % (count / FULL, hz, max_duty)
            )
        low = self._lowest(max(round(min_duty * FULL), count), hz)
        return Curve(min(low, high), high, self._linear)

    def _lowest(self, duty_u16: int, hz: "int | None") -> int:
        """The lowest lit raw value, given the least duty that the pin may have."""
        return duty_u16

    def _known_full_ma(self) -> float:
        if self._full_ma is None:
            raise unknown("current_ma", self._CURRENT_KEYWORD)
        return self._full_ma

    def _write_scaled(self, name: str, value: float, full: float) -> None:
        """Write a duty or a current, of which `full` is all."""
        curve = self._state.curve
        low, high = _scaled(curve.low, full), _scaled(curve.high, full)
        try:
            raw = round(value * FULL / full)
            is_lit = curve.low <= raw <= curve.high or number(name, value, low, high) > 0
        except (TypeError, ValueError, OverflowError):
            is_lit = False
        if is_lit:
            self._state.write(min(max(raw, curve.low), curve.high), None, None)
        elif value == 0 or is_about(value, 0):
            self.off()
        else:
            raise refusal(name, "0 or a number", value, low, high)

    def _send(self, raw: int, was: int) -> None:
        pin = self._pwm
        if was <= 0:
            self._leave_dark(raw, was)
        if 0 < raw < FULL:
            pin.pulse(raw)
        else:
            pin.steady(1 - pin.idle if raw else pin.idle)
            self._port.sleep_us(5 + SLACK_US)  # on and off is PWM too, and stays below 200 kHz

    def _leave_dark(self, raw: int, was: int) -> None:
        pin = self._pwm
        if was == UNKNOWN:
            pin.steady(pin.idle)
            self._port.sleep_us(START_US)
        if raw and self._NEEDS_START:
            pin.write(1 - pin.idle)
            self._port.sleep_us(START_US)
            if raw < FULL:
                # Setting up the PWM may collect garbage, which at full current would be a flash.
                pin.write(pin.idle)


def _scaled(raw: int, full: float) -> float:
    """Rounded to what 16 bits can tell apart, so that 0.25 or 10 mA reads back as written."""
    exact = raw * full / FULL
    return round(exact, 4 if full <= 5 else 3 if full <= 50 else 2) or exact
