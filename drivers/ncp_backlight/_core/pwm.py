"""The base of the circuits that dim by PWM. It adds the frequency and the current."""

from .._ports.output import FULL, LOW, SLACK_US, START_US
from .checks import flag, hertz, unknown
from .curve import Curve
from .duty import DutyBacklight
from .state import UNKNOWN


class PwmBacklight(DutyBacklight):
    """A raw value is the share of full current, as a duty_u16."""

    _RESENDS_DARK = True
    _IDLE = LOW  # the PWM pin's level when dark
    _DEFAULT_HZ = 25_000
    _MAX_HZ = 200_000
    _NEEDS_START = False  # whether the chip must be on for 100 us before it gets shorter pulses
    _CURRENT_KEYWORD = "r_ref"  # the argument that makes the current known

    def __init__(
        self,
        name: str,
        pin: object,
        *,
        frequency: "int | None",
        linear: bool,
        full_ma: "float | None",
        invert: bool = False,
    ) -> None:
        super().__init__(linear)
        self._full_ma = full_ma
        self._pwm = self._add_pin(name, pin, self._IDLE ^ flag("invert", invert), has_pwm=True)
        if frequency == self._DEFAULT_HZ and self._pwm.frequency:
            frequency = self._pwm.frequency  # the caller's own PWM keeps its frequency
        self._pwm.frequency = self._checked_frequency(frequency)

    @property
    def current_ma(self) -> float:
        """The mean LED current of one output in mA. It needs the resistor, or `full_ma`."""
        return self._scaled(self._state.raw_now(), self._known_full_ma())

    @current_ma.setter
    def current_ma(self, value: float) -> None:
        self._state.check_open()
        self._write_scaled("current_ma", value, self._known_full_ma())

    @property
    def frequency(self) -> "int | None":
        """The PWM frequency in Hz, in the constructor's range, or None for no PWM."""
        self._state.check_open()
        return self._state.curve.frequency

    @frequency.setter
    def frequency(self, hz: "int | None") -> None:
        state = self._state
        state.check_open()
        hz, curve = self._checked_frequency(hz), state.curve
        if hz != curve.frequency or state.has_pins:
            # The curve is made first, because that is slow and may refuse the frequency.
            new = self._curve(curve.min_duty, curve.max_duty, hz)
            state.change_pins(lambda: self._retune(curve, new))

    def _retune(self, before: Curve, new: Curve) -> None:
        """Change to the new curve's frequency. `before` is the curve that it was made from."""

        def changed(old: Curve) -> Curve:
            return new if old is before else self._curve(old.min_duty, old.max_duty, hz)

        state, hz = self._state, new.frequency
        if hz == state.curve.frequency and self._pwm.is_in_tune():
            return
        state.forget_sent()
        try:
            self._tune(hz)
            state.change_curve(changed, keeps_duty=True)
        except BaseException:  # refused or interrupted, so put the pin at the curve's frequency
            self._tune(state.curve.frequency)
            raise

    def _tune(self, hz: "int | None") -> None:
        pin = self._pwm
        pin.frequency = hz
        pin.steady(pin.idle)  # or the old duty would make pulses of a new length
        if hz:
            pin.tune(hz)

    def _start_pwm(self, *, min_duty: float, max_duty: float, brightness: float) -> None:
        self._start(self._first_curve(min_duty, max_duty, self._pwm.frequency), brightness)

    def _describe(self) -> str:
        return "%s duty=%s frequency=%s" % (super()._describe(), self.duty, self.frequency)

    def _checked_frequency(self, hz: "int | None") -> "int | None":
        return None if hz is None else hertz(hz, 100, self._MAX_HZ)

    def _one_count(self, hz: "int | None") -> int:
        """The duty_u16 that is sure to move the pin. An ESP32's PWM may count at only 40 MHz."""
        if hz is None:
            return FULL
        count = max(hz // (40_000_000 // FULL) + 1, self._port.least_duty_u16(hz))
        return min(count, 32768)  # the fastest PWM has two counts

    def _curve(self, min_duty: float, max_duty: float, hz: "int | None") -> Curve:
        count, high = self._one_count(hz), round(max_duty * FULL)
        if high < count:
            raise ValueError(
                "max_duty must be from %g to 1 at frequency=%r, not %g"
                % (count / FULL, hz, max_duty)
            )
        low = self._lowest(max(round(min_duty * FULL), count), hz)
        return Curve(min(low, high), high, self._linear, min_duty, max_duty, hz)

    def _lowest(self, duty_u16: int, hz: "int | None") -> int:
        """The lowest lit raw value, given the least duty that the pin may have."""
        return duty_u16

    def _known_full_ma(self) -> float:
        if self._full_ma is None:
            raise unknown("current_ma", self._CURRENT_KEYWORD)
        return self._full_ma

    def _send(self, raw: int, was: int) -> None:
        pin = self._pwm
        if was == UNKNOWN:
            pin.steady(pin.idle)
            self._port.sleep_us(START_US)
        if was <= 0 and raw and self._NEEDS_START:
            pin.write(1 - pin.idle)
            self._port.sleep_us(START_US)
            if raw < FULL:
                # Setting up the PWM may collect garbage, which at full current would be a flash.
                pin.write(pin.idle)
        if 0 < raw < FULL:
            pin.pulse(raw)
        else:
            pin.steady(1 - pin.idle if raw else pin.idle)
            self._port.sleep_us(5 + SLACK_US)  # so that quick on and off stays below 200 kHz
