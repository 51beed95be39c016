"""Outputs on objects that the caller made, and goes on owning."""

from .output import FULL, SLACK_US, Output, Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # any maker's object will do, so long as it has the usual members

    from .._types import Port


def borrow(port: "Port", wire: Wire) -> Output:
    name, pin = wire.name, wire.given
    if hasattr(pin, "duty_u16") or hasattr(pin, "duty_cycle"):
        if not wire.has_pwm:
            raise TypeError("%s must be a plain output, not the PWM %r" % (name, pin))
        return BorrowedPwm(port, wire)
    if hasattr(pin, "switch_to_output") or hasattr(pin, "value"):
        return BorrowedPin(port, wire)
    error = ValueError if isinstance(pin, (int, str)) else TypeError
    raise error("%s must be one of this board's GPIO numbers, or a pin, not %r" % (name, pin))


class BorrowedPin(Output):
    """Like a DigitalInOut, which has a value, or like a machine.Pin, which has value()."""

    pin: "Any"

    def __init__(self, port: "Port", wire: Wire) -> None:
        super().__init__(port, wire, wire.given)
        self._has_methods = not hasattr(self.pin, "switch_to_output") and callable(self.pin.value)
        self._is_output = False

    def steady(self, level: int) -> None:
        if not self._is_output:
            if hasattr(self.pin, "switch_to_output"):
                self.pin.switch_to_output(value=bool(level))
            elif hasattr(self.pin, "init") and hasattr(self.pin, "OUT"):
                self.pin.init(self.pin.OUT, value=level)
            self._is_output = True
        self.write(level)

    def write(self, level: int) -> None:
        if self._has_methods:
            self.pin.value(level)
        else:
            self.pin.value = bool(level)

    def tune(self, hz: int) -> None:
        if type(self.pin).__name__ == "Signal":
            raise ValueError(
                "a Signal has no PWM: pass its Pin, with invert=True if it is active low."
                " Or pass frequency=None"
            )
        super().tune(hz)


class BorrowedPwm(Output):
    """Like a PWMOut, which has a duty_cycle, or like a machine.PWM, which has duty_u16()."""

    pin: "Any"

    def __init__(self, port: "Port", wire: Wire) -> None:
        super().__init__(port, wire, wire.given)
        self._has_methods = hasattr(self.pin, "duty_u16")
        self.frequency = self._running_hz() or None

    def _running_hz(self) -> int:
        hz: float = self.pin.freq() if self._has_methods else getattr(self.pin, "frequency", 0)
        return round(hz)

    def pulse(self, duty_u16: int) -> None:
        if self.idle:
            duty_u16 = FULL - duty_u16
        if self._has_methods:
            self.pin.duty_u16(duty_u16)
        else:
            self.pin.duty_cycle = duty_u16

    def _load(self, duty_u16: int) -> None:
        """Set a duty, and wait for the period to end. A rounded frequency makes that 4 % longer."""
        self.pulse(duty_u16)
        self.port.sleep_us(1_040_000 // (self._running_hz() or 10_000) + SLACK_US)

    def steady(self, level: int) -> None:
        self._load(0 if level == self.idle else FULL)

    def write(self, level: int) -> None:
        """One pulse of 107 us starts the chip. A whole slow period would be a flash."""
        if level != self.idle:
            self._load(min(FULL, (self._running_hz() or 10_000) * 7))

    def tune(self, hz: int) -> None:
        running = self._running_hz()
        if hz == running:
            return
        if self._has_methods:
            self.pin.freq(hz)
            return
        if not self.port.spoils_duties(self.pin, running, hz):
            try:
                self.pin.frequency = hz
                return
            except (AttributeError, NotImplementedError):
                pass
        if abs(hz - running) > hz // 20:  # a smaller difference is only the PWM's rounding
            raise ValueError("frequency is fixed at %d on %r, not %d" % (running, self.pin, hz))

    def is_in_tune(self) -> bool:
        hz = self.frequency
        return not hz or abs(self._running_hz() - hz) <= hz // 20
