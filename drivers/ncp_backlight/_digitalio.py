"""The port for CircuitPython and Blinka. What only starting needs is in _digitalio_setup."""

import sys
import time

import digitalio
import microcontroller
from microcontroller import delay_us

if False:
    from typing import Any

sleep_us = delay_us  # time.sleep() rounds to milliseconds
SLACK_US = 1
lines: "list[Line]" = []  # those that were given a frequency

try:
    from supervisor import ticks_ms

    LEAST_DUTY = 16
except ImportError:
    LEAST_DUTY = 656  # Blinka's software PWM counts in whole per cent

    def ticks_ms() -> int:
        return time.monotonic_ns() // 1_000_000


def sleep_ms(ms: int) -> None:
    time.sleep(ms / 1000)


def rp2_clock() -> int:
    """The clock of an RP2040 or RP2350 in Hz, or 0 on any other chip."""
    return microcontroller.cpu.frequency if sys.platform.startswith("RP2") else 0


class Line:
    """A pin that is either a steady output or PWM. A duty is the share of time not idle."""

    pin: "Any"
    idle: int
    freq: "Any" = None
    owner: "Any" = None  # the DigitalInOut or PWMOut that has the pin
    mode: "str | None" = None  # what the owner is ready for
    again: "Any"  # self.pulse, which is an allocation each time it is looked up

    def write(self, level: int) -> None:
        self.owner.value = level

    def steady(self, level: int) -> None:
        if self.mode == "steady":
            return self.write(level)
        if self.mode == "pulse":
            # An RP2 shows this duty first when next used. Blinka's PWM can outlive deinit().
            self.owner.duty_cycle = 65535 * (self.idle if rp2_clock() else level)
        self._release()
        self.owner = digitalio.DigitalInOut(self.pin)
        self.owner.switch_to_output(value=bool(level))
        self.mode = "steady"

    def pulse(self, duty: int) -> "Any":
        """Returns a faster way to do this again."""
        if self.idle:
            duty = 65535 - duty
        if self.mode == "pulse":
            self.owner.duty_cycle = duty
        else:
            self.open(self.freq, duty)
        return self.again

    def open(self, hz: int, duty: int) -> None:
        # The divider is rounded, which at some clock speeds would take 100 Hz below 100.
        asked = 101 if hz == 100 and (rp2_clock() >> 12) % 100 >= 50 else hz
        try:
            import pwmio  # fails under Blinka on a computer without PWM

            self._release()
            self.owner = pwmio.PWMOut(self.pin, duty_cycle=duty, frequency=asked)
        except Exception as error:
            self.steady(self.idle)
            raise ValueError(
                "no PWM at %d Hz on %s (%s): use another pin, a lower frequency=, that of a pin"
                " on the same PWM slice, or frequency=None" % (hz, self.pin, error)
            )
        self.again, self.mode = self.pulse, "pulse"

    def _release(self) -> None:
        self.mode = None
        if self.owner:
            self.owner.deinit()
            self.owner = None

    def deinit(self) -> None:
        self.freq = None
        self._release()
