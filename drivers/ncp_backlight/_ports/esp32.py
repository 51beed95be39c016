"""Pins on MicroPython for the ESP32 family."""

import sys

import esp32
import machine

from .micropython import MachineOutput, MicroPythonPort, Pin
from .output import FULL, HIGH, SLACK_US, Output, Wire
from .port import Port
from .ticker import Ticker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Any, Callable

_CHIP = getattr(sys.implementation, "_machine", "").split(" with ")[-1].replace("-", "")
# The later chips let go of every pin in light sleep, unless it is held.
_PINS_FLOAT = any(_CHIP.startswith(family) for family in ("ESP32S3", "ESP32C", "ESP32H"))
# From 1.26 a pin can go back to a channel that it has kept.
_KEEPS_CHANNEL = sys.implementation.version >= (1, 26)
# On a C6 or an H2, a pin that has had an inverted PWM stays inverted as a plain output.
_CAN_INVERT = _KEEPS_CHANNEL and "ESP32C6" not in _CHIP and "ESP32H" not in _CHIP


class Esp32Output(MachineOutput):
    """A pin that keeps its PWM channel even while steady, so that dimming never finds none left.

    A new channel shows a wrong level until its first period ends. To hide that, the pin is held,
    which freezes its output.
    """

    def __init__(self, port: Port, wire: Wire, pin: Pin) -> None:
        super().__init__(port, wire, pin)
        # Ctrl-D leaves a channel low, which is dark on an active-low pin if the hardware inverts.
        self.inverts = bool(self.idle) and _CAN_INVERT
        self.holds_dark = _PINS_FLOAT
        self._level = self.idle
        self._is_driven = False
        self._period_us = 0  # of the channel, with a little to spare

    def steady(self, level: int) -> None:
        self.is_pulsing = False
        self.write(level)
        if self.pwm is not None and _KEEPS_CHANNEL:
            self.pwm.duty_u16(FULL * (level ^ self.inverts))  # it shows when the PWM is next used
        elif self.pwm is not None and self.idle:
            self._free_channel()  # or else Ctrl-D would stop it low, which is lit
            self.write(level)

    def write(self, level: int) -> None:
        # A lit level is never held, as a hold can outlast the program.
        self._drive(level, self.holds_dark and level == self.idle)

    def writer(self) -> "Callable[[int], object]":
        return self.write

    def pulse(self, duty_u16: int) -> None:
        must_hide = False
        if not self.is_pulsing:
            if not _KEEPS_CHANNEL:
                self._free_channel()  # only a new channel is routed to the pin
                must_hide = self._level == self.idle == HIGH
            self._drive(self._level, must_hide)
        super().pulse(duty_u16)
        if must_hide:
            self.port.sleep_us(self._period_us)
            self.pin.init(hold=False)  # type: ignore[call-arg]

    def open_pwm(self, **settings: int) -> "machine.PWM":
        self._period_us = 1_010_000 // settings["freq"] + SLACK_US
        return super().open_pwm(**settings)

    def tune(self, hz: int) -> None:
        """A new channel is made, as a classic ESP32 may retune a live one onto another pin's."""
        try:
            self._reserve_channel(hz)
        except (OSError, RuntimeError, ValueError) as error:
            raise ValueError(
                "no PWM at %d Hz on %r (%s): free one, share the frequency of another,"
                " or pass frequency=None" % (hz, self.pin, error)
            )

    def hold(self) -> None:
        """From now on, hold the pin whenever it is dark. A callback may have just lit it."""
        self.holds_dark = True
        if not self.is_pulsing:
            self.write(self._level)

    def release(self) -> None:
        if self._is_driven:
            self._drive(self.idle, True)
            self._free_channel()
            self._drive(self.idle, False)
            self._is_driven = False

    def _drive(self, level: int, hold: bool) -> None:
        """A held pin ignores all else, even after a deep sleep, so `hold` is always given."""
        self._level = level
        self.pin.init(Pin.OUT, value=level, hold=hold)  # type: ignore[call-arg]  # not in the stubs
        self._is_driven = True

    def _reserve_channel(self, hz: int) -> None:
        level = self._level
        try:
            self._drive(level, True)  # nothing of this shows on a held pin
            self._free_channel()
            self.pwm = self.open_pwm(freq=hz, duty_u16=FULL * (level ^ self.inverts))
            if _KEEPS_CHANNEL:
                self.port.sleep_us(self._period_us)
        except KeyboardInterrupt:
            self._free_channel()  # Ctrl-C may have left it half freed
            raise
        finally:
            self.steady(level)

    def _free_channel(self) -> None:
        self.is_pulsing = False
        if self.pwm is not None:
            # On a classic ESP32, a duty that has yet to load can hang the channel's next user.
            self.port.sleep_us(self._period_us)
            self.pwm.deinit()
            self.pwm = None


class Esp32Port(MicroPythonPort):
    def __init__(self) -> None:
        if sys.implementation.version >= (1, 26) and not _has_virtual_timers():
            from .running_ticker import RunningTicker

            super().__init__(RunningTicker)
        else:
            super().__init__(Ticker)
        self._dacs: dict[int, object] = {}

    def own_output(self, wire: Wire, pin: "Any") -> Output:
        return Esp32Output(self, wire, pin)

    def own_dac(self, pin: "Any") -> object:
        """The firmware makes each DAC only once, so it is kept for the next driver."""
        if id(pin) not in self._dacs and hasattr(machine, "DAC"):
            try:
                self._dacs[id(pin)] = machine.DAC(pin)
            except OSError:
                raise ValueError("its DAC is taken: pass that DAC object, or call machine.reset()")
        return self._dacs.get(id(pin))

    def hold(self, outputs: "list[Output]") -> "tuple[object, ...]":
        for output in outputs:
            if isinstance(output, Esp32Output):
                output.hold()
        if hasattr(esp32, "gpio_deep_sleep_hold"):  # without it, only the RTC's pins stay held
            esp32.gpio_deep_sleep_hold(True)
        return ()


def _has_virtual_timers() -> bool:
    """Firmware that has them can also restart a timer safely. Early previews of 1.29 cannot."""
    try:
        return sys.implementation.version >= (1, 29) and machine.Timer(-1) is not None
    except ValueError:
        return False


port: Port = Esp32Port()
