"""Pins on CircuitPython."""

import sys
import time

import digitalio
import microcontroller

from .output import FULL, Output, Wire
from .port import Port
from .rp2 import check_slice, divided_range, slice_mates

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pwmio import PWMOut

    from .._types import Any, Callable

_IS_RP2 = sys.platform.startswith("RP2")
_IS_ESPRESSIF = sys.platform == "Espressif"
_CHIP = getattr(sys.implementation, "_machine", "").split(" with ")[-1].replace("-", "")
# On these chips a duty has only as many bits as fit into a period of a slow clock.
_PWM_CLOCK_MHZ = {"ESP32C2": 26, "ESP32H2": 32, "ESP32C5": 40, "ESP32C6": 40}.get(_CHIP[:7], 0)


class DigitalOutput(Output):
    """A pin has one owner at a time: a DigitalInOut when steady, and a PWMOut between."""

    is_own = True
    pin: microcontroller.Pin

    def __init__(self, port: Port, wire: Wire, pin: microcontroller.Pin) -> None:
        super().__init__(port, wire, pin)
        self.io: digitalio.DigitalInOut | None = None
        self.pwm: PWMOut | None = None
        self._is_output = False
        self._may_be_held = _IS_ESPRESSIF
        self._opened_at_hz = 0  # the CPU's clock when the PWM was made

    def release(self) -> None:
        self.close_owner()

    def close_owner(self) -> None:
        self._is_output = False
        for owner in self.io, self.pwm:
            if owner is not None:
                owner.deinit()
        self.io = self.pwm = None

    def steady(self, level: int) -> None:
        if self._is_output:
            self.write(level)
        else:
            self._open_gpio(level)

    def _open_gpio(self, level: int) -> None:
        if self.pwm is not None:
            try:
                # An RP2's next PWM on this pin shows this duty for its first period.
                self.pwm.duty_cycle = FULL * (self.idle if _IS_RP2 else level)
            except ValueError:
                pass  # Ctrl-C came while the PWM was being released
        self.close_owner()
        try:
            self.io = digitalio.DigitalInOut(self.pin)
        except ValueError as error:
            raise ValueError(
                "%s. If a display has the pin, leave out its backlight_pin=, or pass the display to"
                " DisplayBacklight. If an earlier driver has it, deinit() that one" % error
            )
        if self._may_be_held:  # after a deep sleep on USB, a pin is stuck until it is released once
            self.close_owner()
            self._may_be_held = False
            self.io = digitalio.DigitalInOut(self.pin)
        self.io.switch_to_output(value=bool(level))
        self._is_output = True

    def write(self, level: int) -> None:
        if self.io is not None:
            self.io.value = bool(level)

    def pulse(self, duty_u16: int) -> None:
        if self.idle:
            duty_u16 = FULL - duty_u16
        if self.pwm is not None:
            self.pwm.duty_cycle = duty_u16
        elif self.frequency:
            self.open_pwm(duty_u16, self.frequency)

    def open_pwm(self, duty_u16: int, hz: int) -> None:
        self._opened_at_hz = clock_hz = _rp2_clock_hz()
        # An RP2's divider is rounded, which at some clock speeds would take 100 Hz below 100.
        asked = 101 if hz == 100 and clock_hz // 4096 % 100 >= 50 else hz
        try:
            import pwmio  # only for a pin with PWM: under Blinka it fails on many computers

            self.close_owner()
            self.pwm = pwmio.PWMOut(self.pin, duty_cycle=duty_u16, frequency=asked)
        except Exception as error:
            self._open_gpio(self.idle)
            raise ValueError(
                "no PWM at %d Hz on %s (%s): use another pin, a lower frequency=, that of a pin"
                " on the same PWM slice, or frequency=None" % (hz, self.pin, error)
            )

    def tune(self, hz: int) -> None:
        pins = [_numbered(number) for number in range(48)] if _IS_RP2 else []
        if self.pin in pins:
            # A dark backlight holds no PWMOut, so the firmware cannot see this clash.
            gpio = pins.index(self.pin)
            for mate in slice_mates(gpio):
                for other in self.port.claimed:
                    if other.pin is pins[mate] and other.frequency:
                        check_slice(gpio, hz, mate, other.frequency)
        if not self.idle:  # a trial could pull an active-low pin down
            self.open_pwm(0, hz)
            self.steady(self.idle)

    def is_in_tune(self) -> bool:
        return self.pwm is None or self._opened_at_hz == _rp2_clock_hz()


class CircuitPythonPort(Port):
    PINS_HAVE_OWNERS = True

    def __init__(self, ticks_ms: "Callable[[], int]") -> None:
        # time.sleep() rounds to milliseconds, so the short waits use delay_us().
        super().__init__(ticks_ms, lambda ms: time.sleep(ms / 1000), microcontroller.delay_us)

    def own_pin(self, given: object) -> object:
        pin = _numbered(given) if type(given) is int else given
        # Blinka has a Pin class for each kind of chip, and all have an id.
        is_blinka_pin = type(pin).__name__ == "Pin" and hasattr(pin, "id")
        return pin if is_blinka_pin or isinstance(pin, microcontroller.Pin) else None

    def own_output(self, wire: Wire, pin: "Any") -> Output:
        return DigitalOutput(self, wire, pin)

    def own_dac(self, pin: "Any") -> object:
        try:
            import analogio

            return analogio.AnalogOut(pin)
        except (ImportError, NotImplementedError):
            return None

    def pwm_range(self) -> "tuple[int, int]":
        if _IS_ESPRESSIF:  # 13 bits, and a divider of under 1024
            return 10, (_PWM_CLOCK_MHZ or 80) * 500_000
        return divided_range(_rp2_clock_hz()) if _IS_RP2 else (1, 100_000_000)

    def least_duty_u16(self, hz: int) -> int:
        duty_u16 = super().least_duty_u16(hz)
        while 0 < duty_u16 * (_PWM_CLOCK_MHZ * 1_000_000 // 65536) < hz:
            duty_u16 *= 2
        return duty_u16

    def spoils_duties(self, pwm: object, old_hz: int, new_hz: int) -> bool:
        """An ESP32's PWMOut keeps its old counts in a period, but scales duties to the new ones."""
        is_the_chips_own = _IS_ESPRESSIF and type(pwm).__name__ == "PWMOut"
        return is_the_chips_own and _esp32_counts(old_hz) != _esp32_counts(new_hz)

    def hold(self, outputs: "list[Output]") -> "tuple[object, ...]":
        """Only an ESP32 can preserve pins in deep sleep. The other chips refuse to try."""
        if not _IS_ESPRESSIF:
            return ()
        owners = [getattr(output, "io", output.pin) for output in outputs]
        return tuple(owner for owner in owners if isinstance(owner, digitalio.DigitalInOut))


def _esp32_counts(hz: int) -> int:
    """How many counts an ESP32's PWM has in one period."""
    counts = 8192
    while counts * hz > (_PWM_CLOCK_MHZ or 80) * 1_000_000:
        counts //= 2
    return counts


def _rp2_clock_hz() -> int:
    return microcontroller.cpu.frequency if _IS_RP2 else 0


def _numbered(number: int) -> object:
    pins = getattr(microcontroller, "pin", None)
    return getattr(pins, "GPIO%d" % number, None) or getattr(pins, "D%d" % number, None)


if sys.implementation.name != "cpython":  # Blinka has no supervisor, and makes a port of its own
    import supervisor

    port: Port = CircuitPythonPort(supervisor.ticks_ms)
