"""Pins on MicroPython for the ESP32 family."""

import sys

import esp32
import machine

from ._curve import FULL
from ._machine import (
    PINS_HAVE_OWNERS as PINS_HAVE_OWNERS,
    MachineOutput,
    Pin,
    claimed as claimed,
    least_duty_u16 as least_duty_u16,
    own_pin,
    pwm_range as pwm_range,
    sleep_ms as sleep_ms,
    sleep_us as sleep_us,
    spare_timer as spare_timer,
    ticks_ms as ticks_ms,
)
from ._output import HIGH, SLACK_US, Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Callable

_CHIP = getattr(sys.implementation, "_machine", "").split(" with ")[-1].replace("-", "")
# The later chips let go of every pin in light sleep, unless it is held.
_PINS_FLOAT = any(_CHIP.startswith(family) for family in ("ESP32S3", "ESP32C", "ESP32H"))
# From 1.26 a pin can go back to a channel that it has kept.
_KEEPS_CHANNEL = sys.implementation.version >= (1, 26)
# On a C6 or an H2, a pin that has had an inverted PWM stays inverted as a plain output.
_CAN_INVERT = _KEEPS_CHANNEL and "ESP32C6" not in _CHIP and "ESP32H" not in _CHIP
_dacs: "dict[int, object]" = {}


def _has_virtual_timers() -> bool:
    """They came with the mended timers. An early preview of 1.29 has neither."""
    try:
        return sys.implementation.version >= (1, 29) and machine.Timer(-1) is not None
    except ValueError:
        return False


if sys.implementation.version >= (1, 26) and not _has_virtual_timers():
    from ._running_ticker import RunningTicker as Ticker
else:
    from ._ticker import Ticker  # type: ignore[assignment]
ticker = Ticker(ticks_ms, guard=None)


class Esp32Output(MachineOutput):
    """It keeps a PWM channel even while steady, so that a dim level never finds none left.

    A new channel shows a level of its own until its first period ends, which a hold can hide.
    """

    def __init__(self, pin: Pin, idle: int) -> None:
        super().__init__(pin, idle)
        self.inverts = bool(idle) and _CAN_INVERT  # Ctrl-D parks a channel low, and then inverts
        self.holds_dark = _PINS_FLOAT
        self._level = idle
        self._is_driven = False
        self._period_us = 0  # of the channel, with a little to spare

    def steady(self, level: int) -> None:
        self.pulsing = False
        self.write(level)
        if self.pwm is not None and _KEEPS_CHANNEL:
            self.pwm.duty_u16(FULL * (level ^ self.inverts))  # it shows when the PWM is next used
        elif self.pwm is not None and self.idle:
            self._free_channel()  # or Ctrl-D would take the pin with it
            self.write(level)

    def write(self, level: int) -> None:
        # A lit level is never held, as a hold can outlast the program.
        self._drive(level, self.holds_dark and level == self.idle)

    def writer(self) -> "Callable[[int], object]":
        return self.write

    def pulse(self, duty_u16: int) -> None:
        must_hide = False
        if not self.pulsing:
            if not _KEEPS_CHANNEL:
                self._free_channel()  # only a new channel is routed to the pin
                must_hide = self._level == self.idle == HIGH
            self._drive(self._level, must_hide)
        super().pulse(duty_u16)
        if must_hide:
            sleep_us(self._period_us)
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
        """From now on, hold the pin whenever it is dark. A touch may have lit it again by now."""
        self.holds_dark = True
        if not self.pulsing:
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
                sleep_us(self._period_us)
        except KeyboardInterrupt:
            self._free_channel()  # which may be half freed
            raise
        finally:
            self.steady(level)

    def _free_channel(self) -> None:
        self.pulsing = False
        if self.pwm is not None:
            # On a classic ESP32, a duty that has yet to load can hang the channel's next user.
            sleep_us(self._period_us)
            self.pwm.deinit()
            self.pwm = None


def own_output(pin: object, idle: int) -> "Output | None":
    """An output on one of the board's own pins, or None for anything else."""
    found = own_pin(pin)
    return None if found is None else Esp32Output(found, idle)


def own_dac(pin: Pin) -> object:
    """The DAC on one of the board's own pins. The firmware makes each only once, so it is kept."""
    if id(pin) not in _dacs and hasattr(machine, "DAC"):
        try:
            _dacs[id(pin)] = machine.DAC(pin)
        except OSError:
            raise ValueError("its DAC is taken: pass that DAC object, or call machine.reset()")
    return _dacs.get(id(pin))


def hold(outputs: "list[Output]") -> "tuple[object, ...]":
    """Keep these pins dark through light and deep sleep."""
    for output in outputs:
        if isinstance(output, Esp32Output):
            output.hold()
    if hasattr(esp32, "gpio_deep_sleep_hold"):  # without it, only the RTC's pins stay held
        esp32.gpio_deep_sleep_hold(True)
    return ()
