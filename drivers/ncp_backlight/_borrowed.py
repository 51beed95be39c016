"""Outputs on objects that the caller made, and goes on owning."""

from ._curve import FULL
from ._output import SLACK_US, Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # any maker's object will do, so long as it has the usual members

    from ._types import Port


def borrow(port: "Port", name: str, pin: object, idle: int, pwm: bool) -> Output:
    if hasattr(pin, "duty_u16") or hasattr(pin, "duty_cycle"):
        if not pwm:
            raise TypeError("%s must be a plain output, not the PWM %r" % (name, pin))
        return BorrowedPwm(pin, idle, port)
    if hasattr(pin, "switch_to_output") or hasattr(pin, "value"):
        return BorrowedPin(pin, idle)
    error = ValueError if isinstance(pin, (int, str)) else TypeError
    raise error("%s must be one of this board's GPIO numbers, or a pin, not %r" % (name, pin))


class BorrowedPin(Output):
    """Like a DigitalInOut, which has a value, or like a machine.Pin, which has value()."""

    pin: "Any"

    def __init__(self, pin: object, idle: int) -> None:
        super().__init__(pin, idle)
        self._by_call = not hasattr(pin, "switch_to_output") and callable(self.pin.value)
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
        if self._by_call:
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

    def __init__(self, pin: object, idle: int, port: "Port") -> None:
        super().__init__(pin, idle)
        self._port = port
        self._by_call = hasattr(pin, "duty_u16")
        self.frequency = self._running_hz() or None

    def _running_hz(self) -> int:
        hz: float = self.pin.freq() if self._by_call else getattr(self.pin, "frequency", 0)
        return round(hz)

    def pulse(self, duty_u16: int) -> None:
        if self.idle:
            duty_u16 = FULL - duty_u16
        if self._by_call:
            self.pin.duty_u16(duty_u16)
        else:
            self.pin.duty_cycle = duty_u16

    def _load(self, duty_u16: int) -> None:
        """A duty loads when the period ends, which a rounded frequency can put off by 4 %."""
        self.pulse(duty_u16)
        self._port.sleep_us(1_040_000 // (self._running_hz() or 10_000) + SLACK_US)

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
        if self._by_call:
            self.pin.freq(hz)
            return
        spoils_duties = getattr(self._port, "spoils_duties", None)  # only CircuitPython's has it
        if not (spoils_duties and spoils_duties(self.pin, running, hz)):
            try:
                self.pin.frequency = hz
                return
            except (AttributeError, NotImplementedError):
                pass
        if abs(hz - running) > hz // 20:  # more than its owner's rounding
            raise ValueError("frequency is fixed at %d on %r, not %d" % (running, self.pin, hz))

    def is_in_tune(self) -> bool:
        hz = self.frequency
        return not hz or abs(self._running_hz() - hz) <= hz // 20
