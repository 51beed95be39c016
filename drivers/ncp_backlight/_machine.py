"""The port for MicroPython. What only starting needs is in _machine_setup."""

from sys import platform
from time import sleep_ms as sleep_ms
from time import sleep_us as sleep_us
from time import ticks_ms as ticks_ms

from machine import PWM, Pin

if False:
    from typing import Any

SLACK_US = 1 if platform == "rp2" else 6  # how much sooner than asked sleep_us() may return
lines: "list[Line]" = []  # those that were given a frequency


class Line:
    """A pin that is either a steady output or PWM. A duty is the share of time not idle."""

    pin: Pin
    write: Pin  # sets the level of a steady output
    idle: int
    freq: "Any" = None
    pwm: "Any" = None
    duty: "Any" = None  # pwm.duty_u16, while the PWM has the pin

    def steady(self, level: int) -> None:
        self.duty = None
        self.pin.init(Pin.OUT, value=level)
        if self.pwm:
            if platform == "rp2":
                # deinit() would stop the neighbour. This duty shows when the PWM is next used.
                self.pwm.duty_u16(65535 * (level ^ self.idle))
            else:
                self.pwm.deinit()
                self.pwm = None
                self.pin.init(Pin.OUT, value=level)

    def pulse(self, duty: int) -> "Any":
        """Returns a faster way to do this again, if there is one."""
        # A running rp2 slice first shows its old duty, which is 0. Inverted there, that is dark.
        invert = self.idle
        if invert and platform != "rp2":
            duty, invert = 65535 - duty, 0
        if self.duty:
            self.duty(duty)
        else:
            options: Any = {"invert": True} if invert else {}
            self.pwm = PWM(self.pin, freq=self.freq, duty_u16=duty, **options)
            self.duty = self.pwm.duty_u16
        return not self.idle and self.duty

    def deinit(self) -> None:
        self.freq = None  # a pin has no owner here, so it goes on driving its idle level
