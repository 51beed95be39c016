"""Pins on Blinka, which is CircuitPython's interface on a computer such as a Raspberry Pi."""

import atexit
import time

from .circuitpython import CircuitPythonPort, DigitalOutput
from .output import FULL, Output, Wire
from .port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Any

_ONE_PER_CENT_U16 = 656  # software PWM counts in whole per cent
_HARDWARE_CHANNELS = "/sys/class/pwm/pwmchip*/pwm[0-9]*"  # Linux lists those that are in use


class BlinkaOutput(DigitalOutput):
    """A pin that stays a PWM once it is one, and uses a duty of 0 or 100 % to be steady.

    A Pi's software PWM writes a 0 some time after it stops, and its hardware PWM can lose a pin
    that has been a plain output.
    """

    port: "BlinkaPort"

    def __init__(self, port: "BlinkaPort", wire: Wire, pin: "Any") -> None:
        super().__init__(port, wire, pin)
        self._running_hz = 0

    def steady(self, level: int) -> None:
        if self.frequency or self.pwm is not None:
            self.pulse(0 if level == self.idle else FULL)
            self._wait_for_duty(self._running_hz)
        else:
            super().steady(level)

    def write(self, level: int) -> None:
        if self.pwm is None:
            super().write(level)
        elif level != self.idle:  # pulses of 107 us start the chip. Whole periods would be a flash.
            self.pulse(min(FULL, self._running_hz * 7 + _ONE_PER_CENT_U16 // 2))
            self._wait_for_duty(self._running_hz)

    def open_pwm(self, duty_u16: int, hz: int) -> None:
        super().open_pwm(duty_u16, hz)
        self._running_hz = hz
        self.port.tidy_up_at_exit()

    def tune(self, hz: int) -> None:
        if hz != self._running_hz:
            self.open_pwm(FULL * self.idle, hz)

    def release(self) -> None:
        """Blinka 10 leaves a stopped PWM low, which is full light on an active-low pin."""
        import glob  # here, so that this file still loads on CircuitPython

        # RPi.GPIO, under Blinka 9, makes the pin an input instead.
        ends_low = self.pwm is not None and "rpi_gpio" not in type(self.pwm).__module__
        channels = len(glob.glob(_HARDWARE_CHANNELS))
        self.close_owner()
        # As a plain output, a pin would lose its hardware PWM until the next boot.
        was_hardware = len(glob.glob(_HARDWARE_CHANNELS)) < channels
        if self.idle and ends_low and not was_hardware:
            self._open_gpio(self.idle)
            self.close_owner()  # the pin keeps that level, or else its pull resistor does

    def close_owner(self) -> None:
        hz, self._running_hz = self._running_hz, 0
        super().close_owner()
        self._wait_for_duty(hz)

    def _wait_for_duty(self, hz: int) -> None:
        if hz:
            self.port.sleep_us(2_000_000 // hz)


class BlinkaPort(CircuitPythonPort):
    PINS_HAVE_OWNERS = False

    def __init__(self) -> None:
        super().__init__(lambda: time.monotonic_ns() // 1_000_000)
        self._tidies_up_at_exit = False

    def own_output(self, wire: Wire, pin: "Any") -> Output:
        return BlinkaOutput(self, wire, pin)

    def least_duty_u16(self, hz: int) -> int:
        return _ONE_PER_CENT_U16

    def tidy_up_at_exit(self) -> None:
        """Call this once Blinka has loaded its PWM, so that our exit handler runs before its."""
        if not self._tidies_up_at_exit:
            self._tidies_up_at_exit = True
            atexit.register(self._release_active_low_pwms)

    def _release_active_low_pwms(self) -> None:
        for output in self.claimed:
            if isinstance(output, BlinkaOutput) and output.idle and output.pwm is not None:
                output.release()


port: Port = BlinkaPort()
