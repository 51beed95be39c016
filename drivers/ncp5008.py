"""The NCP5008 and NCP5009 LED backlight chips, for MicroPython, CircuitPython and Blinka.

    a GPIO ----+---- CS (pin 3)          Vbat is 3.3 to 4.7 V for 3.3 V logic.
       3V3 --4k7                         LOCAL (pin 6) is left open.
    a GPIO --------- CLOCK (pin 5)       Join the grounds.

While CS is low, the chip counts the rising edges of CLOCK. When CS rises, that count becomes its
step: 1 is the dimmest, 7 is the brightest, and 0 is off. This frame chooses step 3:

    CS     ----+                   +----
               +-------------------+
    CLOCK  -------+  +-+  +-+  +--------
                  +--+ +--+ +--+

    from ncp5008 import NCP5008  # or from ncp_backlight, which adds fades and more
    bl = NCP5008(cs=2, clock=3)
    bl.brightness = 0.5
"""

import sys

from micropython import const

_IS_MICROPYTHON = sys.implementation.name == "micropython"
if _IS_MICROPYTHON:
    from time import sleep_us

    from machine import Pin
else:
    import microcontroller
    from digitalio import DigitalInOut
    from microcontroller import delay_us as sleep_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing_extensions import Self

_MAX_STEP = const(7)  # more pulses than this shut the chip down
_SPARE_US = const(6)  # a sleep can end this much early
_CS_LOW_US = const(1 + _SPARE_US)  # CS is low for at least 250 ns
_SETTLE_US = const(100 + _SPARE_US)  # the chip takes 100 us to start, and to settle on a step
_ROUNDING = 2e-5  # on a board, ten steps of 0.1 can miss an end by this much
_GONE = "this backlight has been deinitialized"


class NCP5008:
    """A boost converter with seven steps.

    cs, clock: each a GPIO number, a machine.Pin or a board pin.
    brightness: the level to start at, 0 (off) to 1.
    """

    def __init__(self, cs: object, clock: object, *, brightness: float = 0) -> None:
        brightness = _checked_brightness(brightness)
        self._cs, self._clock = _Pin("cs", cs), _Pin("clock", clock)
        if self._cs.pin is self._clock.pin:
            raise ValueError("cs and clock are the same pin, %r" % (cs,))
        self._step = 0
        self._lit_step = _MAX_STEP  # the level that on() returns to
        self._lit_brightness: float | None = None  # None if that level was set as a step
        self._in_use = True
        try:
            self._cs.claim_high()
            self._clock.claim_high()
            sleep_us(_SETTLE_US)
            if brightness:
                self.brightness = brightness
            else:
                self._send_frame(0)  # an earlier program may have left it lit
        except BaseException:
            self._release()
            raise

    def _send_frame(self, step: int) -> None:
        """The protocol. CLOCK may run at up to 5 MHz, which Python cannot reach."""
        cs, clock = self._cs.write, self._clock.write
        cs(0)
        sleep_us(_CS_LOW_US)
        for _ in range(step):
            clock(0)
            clock(1)
        cs(1)
        sleep_us(_SETTLE_US)

    @property
    def brightness(self) -> float:
        """0.0 (off) to 1.0, as the eye sees it. Anything above 0 is lit."""
        if not self.is_on:
            return 0.0
        if self._lit_brightness is not None:
            return self._lit_brightness
        if self._step == _MAX_STEP:
            return 1.0
        share = max(self._step - 1, 0.25) / (_MAX_STEP - 1)  # step 1 must not read as 0
        return float(1.16 * pow(share, 1 / 3) - 0.16)

    @brightness.setter
    def brightness(self, value: float) -> None:
        value = _checked_brightness(value)
        root = (value + 0.16) / 1.16  # CIE 1976: the eye sees about the cube root of the light
        step = 1 + round((_MAX_STEP - 1) * root * root * root)
        self._show(step if value else 0, value)

    @property
    def step(self) -> int:
        """0 (off) to 7. The peak inductor current is proportional to step + 0.5."""
        if not self._in_use:
            raise RuntimeError(_GONE)
        return self._step

    @step.setter
    def step(self, value: int) -> None:
        if value not in (0, 1, 2, 3, 4, 5, 6, 7):
            error = ValueError if isinstance(value, (int, float)) else TypeError
            raise error("step must be a whole number from 0 to 7, not %r" % (value,))
        self._show(int(value), None)

    @property
    def is_on(self) -> bool:
        """True if the light is lit."""
        return self.step > 0

    def on(self) -> None:
        """Return to the last lit level, or to 1.0."""
        self._show(self._lit_step, self._lit_brightness)

    def off(self) -> None:
        """Go dark. on() brings the level back."""
        self._show(0, None)

    def toggle(self) -> None:
        """Turn the light off if it is lit, and otherwise on."""
        if self.is_on:
            self.off()
        else:
            self.on()

    def deinit(self) -> None:
        """Go dark, and release the pins."""
        if self._in_use:
            self.off()
            self._release()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *args: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        if not self._in_use:
            return "<%s deinitialized>" % type(self).__name__
        level = "brightness=%.3g" % self.brightness if self.is_on else "off"
        return "<%s %s step=%d>" % (type(self).__name__, level, self._step)

    def _show(self, step: int, brightness: "float | None") -> None:
        if not self._in_use:
            raise RuntimeError(_GONE)
        try:
            if step:
                self._lit_step, self._lit_brightness = step, brightness
            if step != self._step:
                self._step = step
                self._send_frame(step)
        except BaseException:  # Ctrl-C may have cut a frame short, so end it and send a whole one
            sleep_us(_CS_LOW_US)
            self._cs.write(1)
            sleep_us(_SETTLE_US)
            self._step = step
            self._send_frame(step)
            raise

    def _release(self) -> None:
        self._cs.release()
        self._clock.release()
        self._in_use = False


class NCP5009(NCP5008):
    """The NCP5008 with an input for a photo transistor, which needs no code."""


def _checked_brightness(value: float) -> float:
    try:
        if -_ROUNDING <= value <= 1 + _ROUNDING:
            return float(min(max(value, 0), 1))
    except TypeError:
        pass
    error = ValueError if isinstance(value, (int, float)) else TypeError
    raise error("brightness must be a number from 0 to 1, not %r" % (value,))


def _bad_pin(name: str, pin: object, reason: object) -> ValueError:
    return ValueError("%s must be a free GPIO number or pin, not %r: %s" % (name, pin, reason))


if _IS_MICROPYTHON:

    class _Pin:
        """An output on MicroPython."""

        def __init__(self, name: str, pin: object) -> None:
            try:
                self.pin = Pin(pin)
            except (TypeError, ValueError) as error:
                raise _bad_pin(name, pin, error)
            self.write = self.pin  # calling a Pin sets its level

        def claim_high(self) -> None:
            self.pin.init(Pin.OUT, value=1)
            if sys.platform == "esp32":  # there a pin that another driver held ignores all writes
                self.pin.init(hold=False)  # type: ignore[call-arg]  # not in the stubs

        def release(self) -> None:
            """A pin has no owner here, so it goes on driving high."""

else:

    class _Pin:
        """The same on CircuitPython and Blinka, where a pin has one owner at a time."""

        def __init__(self, name: str, pin: object) -> None:
            if isinstance(pin, int):
                gpios = microcontroller.pin  # type: ignore[attr-defined]  # not in the stubs
                pin = getattr(gpios, "GPIO%d" % pin, None) or getattr(gpios, "D%d" % pin, pin)
            self._name = name
            self.pin: microcontroller.Pin = pin  # type: ignore[assignment]  # checked when claimed
            self._io: DigitalInOut | None = None

        def claim_high(self) -> None:
            try:
                # A pin that a sleep held is stuck until it is let go.
                if sys.platform == "Espressif":
                    DigitalInOut(self.pin).deinit()
                self._io = DigitalInOut(self.pin)
                self._io.switch_to_output(value=True)
            except (AttributeError, TypeError, ValueError) as error:
                raise _bad_pin(self._name, self.pin, error)

        def write(self, level: int) -> None:
            self._io.value = bool(level)  # type: ignore[union-attr]  # it has been claimed

        def release(self) -> None:
            if self._io is not None:
                self._io.deinit()
