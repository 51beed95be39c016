"""The NCP5008 and NCP5009 LED backlight chips, for MicroPython, CircuitPython and Blinka.

    a GPIO ----+---- CS (pin 3)          Vbat is 3.3 to 4.7 V for 3.3 V logic.
       3V3 --10k                         LOCAL (pin 6) is left open.
    a GPIO --------- CLOCK (pin 5)       Join the grounds.

    from ncp5008 import NCP5008
    bl = NCP5008(cs=2, clock=3)
    bl.brightness = 0.5

For fades and more, install the ncp_backlight package and import the same class from there.
"""

import sys

if False:  # for type checkers
    from typing import Any

_IS_MICROPYTHON = sys.implementation.name == "micropython"
if _IS_MICROPYTHON:
    from time import sleep_us  # type: ignore[attr-defined]

    from machine import Pin
else:
    import digitalio
    import microcontroller
    from microcontroller import delay_us as sleep_us

# Each has 6 us more than the datasheet asks for, as an ESP32's sleep_us() falls short.
_CS_LOW_US = 7  # CS is low for at least 250 ns
_SETTLE_US = 106  # the chip takes 100 us to start, and to settle on a step


class _DigitalPin:
    """A CircuitPython output that is called with a level, as a machine.Pin is."""

    def __init__(self, pin: "Any") -> None:
        if isinstance(pin, int):
            pins = microcontroller.pin
            pin = getattr(pins, "GPIO%d" % pin, None) or getattr(pins, "D%d" % pin)
        self.io = digitalio.DigitalInOut(pin)
        self.io.switch_to_output(value=True)

    def __call__(self, level: int) -> None:
        self.io.value = bool(level)


def _high_output(name: str, pin: object) -> "Any":
    try:
        return Pin(pin, Pin.OUT, value=1) if _IS_MICROPYTHON else _DigitalPin(pin)
    except (AttributeError, TypeError, ValueError) as error:
        raise ValueError("%s must be a free GPIO number or pin, not %r: %s" % (name, pin, error))


class NCP5008:
    """A boost converter with seven steps.

    cs, clock: each a GPIO number, a machine.Pin or a board pin.
    brightness: the level to start at, from 0 (off) to 1.
    """

    def __init__(self, cs: object, clock: object, *, brightness: float = 0) -> None:
        if cs == clock:
            raise ValueError("cs and clock are the same pin, %r" % (cs,))
        brightness = _checked_brightness(brightness)
        self._now: tuple[int, float | None] | None = 0, None  # the step, and its brightness
        self._last_lit: tuple[int, float | None] = 7, None
        self._cs = self._clock = _high_output("cs", cs)
        try:
            self._clock = _high_output("clock", clock)
            sleep_us(_SETTLE_US)
            if brightness:
                self.brightness = brightness
            else:
                self._send_frame(0)  # an earlier program may have left it lit
        except BaseException:
            self._release()
            raise

    @property
    def brightness(self) -> float:
        """0.0 (off) to 1.0, as the eye sees it. Anything above 0 is lit."""
        step, brightness = self._showing()
        if brightness is not None:
            return brightness
        return 1.16 * pow(max(step - 1, 0.25) / 6, 1 / 3) - 0.16 if 0 < step < 7 else step / 7

    @brightness.setter
    def brightness(self, value: float) -> None:
        value = _checked_brightness(value)
        root = (value + 0.16) / 1.16  # CIE 1976: the eye sees about the cube root of the light
        self._show(1 + round(6 * root * root * root) if value else 0, value)

    @property
    def step(self) -> int:
        """0 (off) to 7. The peak inductor current is proportional to step + 0.5."""
        return self._showing()[0]

    @step.setter
    def step(self, value: int) -> None:
        if value not in (0, 1, 2, 3, 4, 5, 6, 7):
            error = ValueError if isinstance(value, (int, float)) else TypeError
            raise error("step must be a whole number from 0 to 7, not %r" % (value,))
        self._show(int(value), None)

    @property
    def is_on(self) -> bool:
        return self.step > 0

    def on(self) -> None:
        """Return to the last lit level, or to 1.0."""
        self._show(*self._last_lit)

    def off(self) -> None:
        self._show(0, None)

    def toggle(self) -> None:
        if self.is_on:
            self.off()
        else:
            self.on()

    def deinit(self) -> None:
        """Go dark, and release the pins."""
        if self._now is not None:
            self.off()
            self._release()

    def __enter__(self) -> "NCP5008":
        return self

    def __exit__(self, *args: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        if self._now is None:
            return "<%s deinitialized>" % type(self).__name__
        level = "brightness=%.3g" % self.brightness if self.is_on else "off"
        return "<%s %s step=%d>" % (type(self).__name__, level, self.step)

    def _showing(self) -> "tuple[int, float | None]":
        if self._now is None:
            raise RuntimeError("this backlight has been deinitialized")
        return self._now

    def _show(self, step: int, brightness: "float | None") -> None:
        was = self._showing()[0]
        try:
            self._now = now = step, brightness
            if step:
                self._last_lit = now
            if step != was:
                self._send_frame(step)
        except BaseException:  # Ctrl-C may have cut a frame short, so end it and send a whole one
            sleep_us(_CS_LOW_US)
            self._cs(1)
            sleep_us(_SETTLE_US)
            self._send_frame(self.step)
            raise

    def _send_frame(self, step: int) -> None:
        """CS falls, CLOCK rises once for each step, and CS rises to latch the count."""
        cs, clock = self._cs, self._clock
        cs(0)
        sleep_us(_CS_LOW_US)
        for _ in range(step):
            clock(0)
            clock(1)
        cs(1)
        sleep_us(_SETTLE_US)

    def _release(self) -> None:
        self._now = None
        if not _IS_MICROPYTHON:  # where a pin has no owner, and goes on driving high
            self._cs.io.deinit()
            self._clock.io.deinit()


class NCP5009(NCP5008):
    """The NCP5008 with an input for a photo transistor, which needs no code."""


def _checked_brightness(value: float) -> float:
    is_number = isinstance(value, (int, float))
    if is_number and -2e-5 <= value <= 1.00002:  # ten steps of 0.1 can miss an end by this much
        return 0.0 if value <= 0 else 1.0 if value >= 1 else value
    error = ValueError if is_number else TypeError
    raise error("brightness must be a number from 0 to 1, not %r" % (value,))
