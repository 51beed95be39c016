"""Lines on objects that the caller made, and goes on owning."""

if False:
    from typing import Any


def borrow(name: str, pin: "Any", pwm: bool, port: "Any") -> "Any":
    if hasattr(pin, "duty_u16") or hasattr(pin, "duty_cycle"):
        if not pwm:
            raise TypeError("%s must be a plain output, not the PWM %r" % (name, pin))
        return BorrowedPwm(pin, port)
    if hasattr(pin, "switch_to_output") or hasattr(pin, "value"):
        return BorrowedOutput(pin)
    error = ValueError if isinstance(pin, (int, str)) else TypeError
    raise error("%s must be one of this board's GPIO numbers, or a pin, not %r" % (name, pin))


class Borrowed:
    idle: int
    freq: "Any" = None

    def __init__(self, pin: "Any") -> None:
        self.pin = pin

    def deinit(self) -> None:
        pass


class BorrowedOutput(Borrowed):
    ready = False

    def steady(self, level: int) -> None:
        pin = self.pin
        if not self.ready:
            if hasattr(pin, "switch_to_output"):
                pin.switch_to_output(value=bool(level))
            elif hasattr(pin, "init") and hasattr(pin, "OUT"):
                pin.init(pin.OUT, value=level)
            self.by_call = not hasattr(pin, "switch_to_output") and callable(pin.value)
            self.ready = True
        self.write(level)

    def write(self, level: int) -> None:
        if self.by_call:
            self.pin.value(level)
        else:
            self.pin.value = bool(level)


class BorrowedPwm(Borrowed):
    def __init__(self, pin: "Any", port: "Any") -> None:
        super().__init__(pin)
        self.port = port
        self.by_call = hasattr(pin, "duty_u16")
        self.freq = self._running() or None
        self.again = self.pulse  # each look-up of a method is an allocation

    def _running(self) -> int:
        return round(self.pin.freq() if self.by_call else getattr(self.pin, "frequency", 0))

    def pulse(self, duty: int) -> "Any":
        if self.idle:
            duty = 65535 - duty
        if self.by_call:
            self.pin.duty_u16(duty)
        else:
            self.pin.duty_cycle = duty
        return self.again

    def _load(self, duty: int) -> None:
        self.pulse(duty)
        # A duty loads when the period ends.
        self.port.sleep_us(1_040_000 // (self.freq or 10_000) + self.port.SLACK_US)

    def steady(self, level: int) -> None:
        self._load(65535 * (level ^ self.idle))

    def write(self, level: int) -> None:
        """Start the chip. One pulse of 107 us does it: a whole slow period would be a flash."""
        if level != self.idle:
            self._load(min(65535, (self.freq or 10_000) * 7))

    def tune(self, hz: int) -> None:
        running = self._running()
        if hz == running:
            return
        if self.by_call:
            return self.pin.freq(hz)
        try:
            self.pin.frequency = hz
        except (AttributeError, NotImplementedError):
            if abs(hz - running) > hz // 20:  # more than its owner's rounding
                raise ValueError("frequency is fixed at %d on %r, not %d" % (running, self.pin, hz))
