"""Pins on MicroPython."""

import sys
import time

import machine

from .output import FULL, Output, Wire
from .port import Port
from .rp2 import check_slice, divided_range, slice_mates
from .ticker import Ticker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Any, Callable

Pin = machine.Pin
_IS_RP2 = sys.platform == "rp2"


class MachineOutput(Output):
    """A pin that is switched between a plain output and a PWM."""

    is_own = True
    pin: Pin

    def __init__(self, port: Port, wire: Wire, pin: Pin) -> None:
        super().__init__(port, wire, pin)
        self.pwm: machine.PWM | None = None
        self.is_pulsing = False
        # An RP2 first shows a new PWM's old duty of 0. If the hardware inverts, that is dark.
        self.inverts = bool(self.idle) and _IS_RP2

    def steady(self, level: int) -> None:
        self.is_pulsing = False
        self.pin.init(Pin.OUT, value=level)
        if self.pwm is not None and _IS_RP2:
            # deinit() would also stop the neighbouring pin's PWM, so only the duty is set, ready
            # for the PWM's next use.
            self.pwm.duty_u16(0 if level == self.idle else FULL)
        elif self.pwm is not None:
            self.pwm.deinit()
            self.pwm = None
            self.pin.init(Pin.OUT, value=level)

    def write(self, level: int) -> None:
        self.pin(level)

    def writer(self) -> "Callable[[int], object]":
        return self.pin

    def pulse(self, duty_u16: int) -> None:
        if self.idle and not self.inverts:
            duty_u16 = FULL - duty_u16
        if self.is_pulsing and self.pwm is not None:
            self.pwm.duty_u16(duty_u16)
        else:
            self.pwm = self.open_pwm(freq=self.frequency or 0, duty_u16=duty_u16)
            self.is_pulsing = True

    def open_pwm(self, **settings: int) -> "machine.PWM":
        if self.inverts:
            settings["invert"] = True
        return machine.PWM(self.pin, **settings)

    def tune(self, hz: int) -> None:
        if not hasattr(machine, "PWM"):
            return super().tune(hz)
        if _IS_RP2:
            self._check_neighbours(hz)
            return
        self.steady(self.idle)
        self.pwm = self.open_pwm(freq=hz, duty_u16=FULL * self.idle)
        taken_hz = self.pwm.freq()  # an ESP8266 stops at 1 kHz, and says nothing
        self.steady(self.idle)
        if abs(taken_hz - hz) > hz // 20:
            raise ValueError("frequency=%d gave %d Hz on this port" % (hz, taken_hz))

    def _check_neighbours(self, hz: int) -> None:
        """Refuse a frequency that would change the PWM of another pin on an RP2's slice."""
        gpio = _gpio(self.pin)
        if gpio is None:
            return super().tune(hz)
        claimed_hz = {_gpio(other.pin): other.frequency for other in self.port.claimed}
        for mate in slice_mates(gpio):
            mate_hz = claimed_hz.get(mate)
            if not mate_hz and "PWM" in str(self.port.own_pin(mate)):
                check_slice(gpio, hz, mate, hz)  # refuses a shared channel before any trial
                # Only a PWM object knows the frequency, and one on the other pin would disturb it.
                mate_hz = self.open_pwm(duty_u16=0).freq()
                self.steady(self.idle)
            if mate_hz:
                check_slice(gpio, hz, mate, mate_hz)

    def is_in_tune(self) -> bool:
        hz = self.frequency
        return not (self.is_pulsing and self.pwm and hz and abs(self.pwm.freq() - hz) > hz // 200)

    def release(self) -> None:
        if self.pwm is not None:
            self.steady(self.idle)  # the pin goes on driving this level
            self.pwm = None


def _gpio(pin: object) -> "int | None":
    """The GPIO number, which a pin tells only in print: Pin(GPIO4, mode=ALT, alt=PWM)."""
    name = str(pin).split(",")[0]
    return int(name[8:]) if name.startswith("Pin(GPIO") else None


class MicroPythonPort(Port):
    """Its pins keep their levels in light sleep unaided, so it has no hold() of its own."""

    def __init__(self, ticker_class: "type[Ticker]" = Ticker) -> None:
        ticker = ticker_class(time.ticks_ms, guard=self.spare_timer())
        super().__init__(time.ticks_ms, time.sleep_ms, time.sleep_us, ticker)

    def own_pin(self, given: object) -> "Pin | None":
        try:
            return given if isinstance(given, Pin) else Pin(given)
        except (TypeError, ValueError):
            return None

    def own_output(self, wire: Wire, pin: "Any") -> Output:
        return MachineOutput(self, wire, pin)

    def pwm_range(self) -> "tuple[int, int]":
        return divided_range(machine.freq()) if _IS_RP2 else (1, 40_000_000)

    def spare_timer(self) -> object:
        """An RP2's timers are virtual, so taking one costs the program nothing."""
        return machine.Timer(-1) if _IS_RP2 else None


port: Port = MicroPythonPort()
