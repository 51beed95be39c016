"""Pins on MicroPython."""

import sys
from time import sleep_ms as sleep_ms, sleep_us as sleep_us, ticks_ms as ticks_ms

import machine

from ._curve import FULL
from ._output import Output
from ._rp2 import check_slice, divided_range, slice_mates
from ._ticker import Ticker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Callable

Pin = machine.Pin
PINS_HAVE_OWNERS = False
claimed: "list[Output]" = []
_IS_RP2 = sys.platform == "rp2"


class MachineOutput(Output):
    pin: Pin

    def __init__(self, pin: Pin, idle: int) -> None:
        super().__init__(pin, idle)
        self.pwm: machine.PWM | None = None
        self.pulsing = False
        # A running RP2 slice first shows its old duty of 0. Inverted there, that is dark.
        self.inverts = bool(idle) and _IS_RP2

    def steady(self, level: int) -> None:
        self.pulsing = False
        self.pin.init(Pin.OUT, value=level)
        if self.pwm is not None and _IS_RP2:
            # deinit() would stop the neighbour. This duty shows when the PWM is next used.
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
        if self.pulsing and self.pwm is not None:
            self.pwm.duty_u16(duty_u16)
        else:
            self.pwm = self.open_pwm(freq=self.frequency or 0, duty_u16=duty_u16)
            self.pulsing = True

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
        gpio = _gpio(self.pin)
        if gpio is None:
            return super().tune(hz)
        claimed_hz = {_gpio(other.pin): other.frequency for other in claimed}
        for mate in slice_mates(gpio):
            mate_hz = claimed_hz.get(mate)
            if not mate_hz and "PWM" in str(own_pin(mate)):
                check_slice(gpio, hz, mate, hz)  # the same channel is refused untouched
                # Only a PWM object knows the frequency, and one on the other pin would disturb it.
                mate_hz = self.open_pwm(duty_u16=0).freq()
                self.steady(self.idle)
            if mate_hz:
                check_slice(gpio, hz, mate, mate_hz)

    def is_in_tune(self) -> bool:
        hz = self.frequency
        return not (self.pulsing and self.pwm and hz and abs(self.pwm.freq() - hz) > hz // 200)

    def release(self) -> None:
        if self.pwm is not None:
            self.steady(self.idle)  # a pin has no owner here, so it goes on driving that
            self.pwm = None


def least_duty_u16(hz: int) -> int:
    return 16  # one count of a 12-bit expander


def pwm_range() -> "tuple[int, int]":
    return divided_range(machine.freq()) if _IS_RP2 else (1, 40_000_000)


def _gpio(pin: object) -> "int | None":
    """The GPIO number, which a pin tells only in print: Pin(GPIO4, mode=ALT, alt=PWM)."""
    name = str(pin).split(",")[0]
    return int(name[8:]) if name.startswith("Pin(GPIO") else None


def own_pin(pin: object) -> "Pin | None":
    try:
        return pin if isinstance(pin, Pin) else Pin(pin)
    except (TypeError, ValueError):
        return None


def own_output(pin: object, idle: int) -> "Output | None":
    """An output on one of the board's own pins, or None for anything else."""
    found = own_pin(pin)
    return None if found is None else MachineOutput(found, idle)


def own_dac(pin: object) -> object:
    """Of the boards that we support, only some ESP32s have a DAC."""
    return None


def spare_timer() -> object:
    """An RP2's timers are virtual, so taking one costs the program nothing."""
    return machine.Timer(-1) if _IS_RP2 else None


def hold(outputs: "list[Output]") -> "tuple[object, ...]":
    """Pins keep their levels in light sleep unaided, and nothing holds them through a reset."""
    return ()


ticker = Ticker(ticks_ms, guard=spare_timer())
