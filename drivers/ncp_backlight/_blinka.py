"""Pins on Blinka, which is CircuitPython's interface on a computer such as a Raspberry Pi."""

import atexit
import time

from ._curve import FULL
from ._digitalio import (
    DigitalOutput,
    claimed as claimed,
    hold as hold,
    own_dac as own_dac,
    own_pin,
    pwm_range as pwm_range,
    sleep_ms as sleep_ms,
    sleep_us as sleep_us,
    spare_timer as spare_timer,
    ticker as ticker,
)
from ._output import Output

_ONE_PER_CENT_U16 = 656  # software PWM counts in whole per cent
_HARDWARE_CHANNELS = "/sys/class/pwm/pwmchip*/pwm[0-9]*"  # Linux lists those that are in use
PINS_HAVE_OWNERS = False
_tidies_up_at_exit = False


def least_duty_u16(hz: int) -> int:
    return _ONE_PER_CENT_U16


def ticks_ms() -> int:
    return time.monotonic_ns() // 1_000_000


class BlinkaOutput(DigitalOutput):
    """A pin with PWM keeps it, and is steady at 0 or 100 %.

    A Pi's software PWM writes a 0 some time after it stops, and its hardware PWM can lose a pin
    that has been a plain output.
    """

    _running_hz = 0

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
        _tidy_up_at_exit()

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
            sleep_us(2_000_000 // hz)


def _tidy_up_at_exit() -> None:
    """Call this once Blinka has loaded its PWM. Python runs the latest exit handler first."""
    global _tidies_up_at_exit
    if not _tidies_up_at_exit:
        _tidies_up_at_exit = True
        atexit.register(_release_active_low_pwms)


def _release_active_low_pwms() -> None:
    for output in claimed:
        if isinstance(output, BlinkaOutput) and output.idle and output.pwm is not None:
            output.release()


def own_output(pin: object, idle: int) -> "Output | None":
    """An output on one of the board's own pins, or None for anything else."""
    found = own_pin(pin)
    return None if found is None else BlinkaOutput(found, idle)
