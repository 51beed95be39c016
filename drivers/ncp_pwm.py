"""The NCP9003, NCP5604A and NCP5604B backlight chips, for MicroPython, CircuitPython and Blinka.

    a GPIO ----+---- EN          For 3.3 V logic, Vbat is 3.3 to 5.5 V.
       GND --4k7                 Join the grounds.

The LEDs get full current while EN is high and none while it is low, so PWM on EN dims them.
An NCP5604 takes 100 us to start. When it is turned on, EN stays high for that long before any PWM.

    from ncp_pwm import NCP5604A  # or from ncp_backlight, which adds fades and more
    bl = NCP5604A(en=4)
    bl.brightness = 0.5
"""

import sys

from micropython import const

_IS_BLINKA = sys.implementation.name == "cpython"
_IS_MICROPYTHON = sys.implementation.name == "micropython"
if _IS_MICROPYTHON:
    from time import sleep_us

    from machine import PWM, Pin
else:
    import microcontroller
    from digitalio import DigitalInOut
    from microcontroller import delay_us as sleep_us
    from pwmio import PWMOut

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing_extensions import Self

_MIN_HZ = const(100)  # the NCP5604's range for PWM. The NCP9003's datasheet gives none.
_MAX_HZ = const(200_000)
_SPARE_US = const(6)  # a sleep can end this much early
_NCP5604_START_US = const(100 + _SPARE_US)
_FULL = const(65535)  # the duty_u16 at which EN is always high
_LEAST_DUTY_U16 = 656 if _IS_BLINKA else 16  # a Pi's PWM counts in whole per cent
_HZ_PER_DUTY_U16 = const(20_000_000 // _FULL)  # the coarsest PWM counts its steps at 20 MHz


class _PwmChip:
    """A chip that is dimmed by PWM on EN."""

    _START_US = 0  # how long EN must be high before any shorter pulse

    def __init__(self, en: object, frequency: int, min_duty: float, brightness: float) -> None:
        self._min_duty_u16 = round(_checked("min_duty", min_duty, 0, 1) * _FULL)
        self._hz = round(_checked("frequency", frequency, _MIN_HZ, _MAX_HZ))
        brightness = _checked("brightness", brightness, 0, 1)
        self._duty_u16, self._brightness = _FULL, 1.0  # the last lit level
        self._is_on, self._in_use = False, True
        try:
            self._en = _Pin(en)
        except (AttributeError, TypeError, ValueError) as error:
            raise ValueError("en must be a free GPIO number or pin, not %r: %s" % (en, error))
        try:
            self._en.try_frequency(self._hz)
            self._restart(is_on=False)
            self.brightness = brightness
        except BaseException:
            self._en.release()
            raise

    @property
    def brightness(self) -> float:
        """0.0 (off) to 1.0, as the eye sees it. Anything above 0 is lit."""
        return self._brightness if self.is_on else 0.0

    @brightness.setter
    def brightness(self, value: float) -> None:
        value = _checked("brightness", value, 0, 1)
        root = (value + 0.16) / 1.16  # CIE 1976: the eye sees about the cube root of the light
        share = root * root * root if value > 0.08 else value / 9.033
        duty_u16 = self._floor_u16 + round(share * (_FULL - self._floor_u16))
        self._show(duty_u16 if value else 0, value)

    @property
    def duty(self) -> float:
        """The share of full current: 0, or from min_duty to 1."""
        return round(self._duty_u16 / _FULL, 4) if self.is_on else 0.0

    @duty.setter
    def duty(self, value: float) -> None:
        floor = self._floor_u16
        if value != 0:
            value = _checked("duty", value, round(floor / _FULL, 4), 1, "0 or a number")
        duty_u16 = max(round(value * _FULL), floor) if value else 0
        share = max(duty_u16 - floor, 0.25) / (_FULL - floor) if 0 < duty_u16 < _FULL else 1
        brightness = 1.16 * pow(share, 1 / 3) - 0.16 if share > 0.008856 else share * 9.033
        self._show(duty_u16, round(brightness, 6))

    @property
    def frequency(self) -> int:
        """The PWM frequency, 100 to 200000 Hz. If the board refuses a new one, the old stays."""
        return self._hz

    @frequency.setter
    def frequency(self, hz: int) -> None:
        was_on, hz = self.is_on, round(_checked("frequency", hz, _MIN_HZ, _MAX_HZ))
        try:
            self._en.try_frequency(hz)
            self._hz = hz
            self._restart(was_on)
        except BaseException:
            self._restart(was_on)
            raise

    @property
    def is_on(self) -> bool:
        """True if the light is lit."""
        if not self._in_use:
            raise RuntimeError("this backlight has been deinitialized")
        return self._is_on

    def on(self) -> None:
        """Return to the last lit level, or to 1.0."""
        self._show(max(self._duty_u16, self._floor_u16), self._brightness)

    def off(self) -> None:
        """Go dark. on() brings the level back."""
        self._show(0, 0.0)

    def toggle(self) -> None:
        """Turn the light off if it is lit, and otherwise on."""
        if self.is_on:
            self.off()
        else:
            self.on()

    def deinit(self) -> None:
        """Go dark, and release the pin."""
        if self._in_use:
            self.off()
            self._en.release()
            self._in_use = False

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *args: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        state = "brightness=%.3g" % self.brightness if self._in_use else "deinitialized"
        return "<%s %s>" % (type(self).__name__, state)

    def _show(self, duty_u16: int, brightness: float) -> None:
        """The protocol: EN is low for off, high for full, and has PWM between those."""
        try:
            if self._is_on and 0 < duty_u16 < _FULL:
                self._en.pulse(duty_u16, self._hz)
            elif duty_u16 != (self._duty_u16 if self.is_on else 0):
                self._switch(duty_u16)
                self._is_on = duty_u16 > 0
            if duty_u16:
                self._duty_u16, self._brightness = duty_u16, brightness
        except BaseException:  # after Ctrl-C or an error, the light goes back to what it was
            if self._in_use:
                self._restart(self._is_on)
            raise

    def _switch(self, duty_u16: int) -> None:
        """Go to off or to full, or start the chip from off."""
        if duty_u16 and not self._is_on and self._START_US:
            self._en.steady(1)
            sleep_us(self._START_US)
        if 0 < duty_u16 < _FULL:
            self._en.pulse(duty_u16, self._hz)
        else:
            self._en.steady(1 if duty_u16 else 0)

    def _restart(self, is_on: bool) -> None:
        """Show the level again from off. The dimmest level is at least one step of the PWM."""
        self._floor_u16 = max(self._min_duty_u16, self._hz // _HZ_PER_DUTY_U16, _LEAST_DUTY_U16)
        self._en.steady(0)
        self._is_on = False
        if is_on:
            self._duty_u16 = max(self._duty_u16, self._floor_u16)
            self._switch(self._duty_u16)
            self._is_on = True


class NCP9003(_PwmChip):
    """A boost converter, dimmed by PWM on EN.

    en: a GPIO number, a machine.Pin or a board pin.
    frequency: of the PWM, 100 to 200000 Hz.
    min_duty: the share of full current at the dimmest, 0 to 1.
    brightness: the level to start at, 0 (off) to 1.
    """

    def __init__(
        self, en: object, *, frequency: int = 10_000, min_duty: float = 0.1, brightness: float = 0
    ) -> None:
        super().__init__(en, frequency, min_duty, brightness)


class NCP5604A(_PwmChip):
    """A charge pump with four outputs. It takes the NCP9003's arguments, with other defaults."""

    _START_US = _NCP5604_START_US

    def __init__(
        self, en: object, *, frequency: int = 25_000, min_duty: float = 0.01, brightness: float = 0
    ) -> None:
        super().__init__(en, frequency, min_duty, brightness)


class NCP5604B(NCP5604A):
    """The NCP5604A with three outputs."""


def _checked(name: str, value: float, low: float, high: float, kind: str = "a number") -> float:
    try:
        if low <= value <= high:
            return float(value)
        if low - 2e-5 <= value <= high + 2e-5:  # ten steps of 0.1 can miss an end by this much
            return float(low if value < low else high)
    except TypeError:
        pass
    error = ValueError if isinstance(value, (int, float)) else TypeError
    raise error("%s must be %s from %g to %g, not %r" % (name, kind, low, high, value))


if _IS_MICROPYTHON:

    class _Pin:
        """EN as a steady level or as PWM, on MicroPython."""

        def __init__(self, pin: object) -> None:
            self._pin = Pin(pin)
            self._pwm: PWM | None = None
            self._hz = _MIN_HZ

        def steady(self, level: int) -> None:
            self._stop_pwm(level)
            self._pin.init(Pin.OUT, value=level)
            if sys.platform == "esp32":  # there a held pin ignores all writes
                self._pin.init(hold=False)  # type: ignore[call-arg]  # not in the stubs

        def pulse(self, duty_u16: int, hz: int) -> None:
            if self._pwm is not None:
                self._pwm.duty_u16(duty_u16)
            else:
                self.steady(0)  # making a PWM can be slow, which at full current would be a flash
                self._hz = hz
                self._pwm = PWM(self._pin, freq=hz, duty_u16=duty_u16)

        def try_frequency(self, hz: int) -> None:
            """On an ESP32 this also frees a PWM that another driver left."""
            self.steady(0)
            if sys.platform == "rp2":  # it takes any frequency, and a trial retunes a neighbour
                return
            try:
                if sys.platform == "esp32":  # a hold keeps the trial from the chip
                    self._pin.init(hold=True)  # type: ignore[call-arg]
                self._hz = hz
                self._pwm = PWM(self._pin, freq=hz, duty_u16=0)
                if abs(self._pwm.freq() - hz) > hz // 20:  # an ESP8266 silently stops at 1 kHz
                    raise ValueError(
                        "frequency=%d gave %d Hz on this port" % (hz, self._pwm.freq())
                    )
            finally:
                self.steady(0)

        def release(self) -> None:
            """A pin has no owner here, so it goes on driving low."""
            if self._pwm is not None:
                self.steady(0)

        def _stop_pwm(self, level: int) -> None:
            if self._pwm is None:
                return
            try:
                self._pwm.duty_u16(0)  # the next PWM may show this duty for its first period
            except RuntimeError:
                pass  # Ctrl-C came as it was being freed
            if sys.platform != "rp2":  # there deinit() would stop the neighbouring pin too
                # On a classic ESP32, a duty that has yet to load can hang the channel's next user.
                self._pin.init(Pin.OUT, value=level)
                sleep_us(1_010_000 // self._hz + _SPARE_US)
                self._pwm.deinit()
            self._pwm = None

else:

    class _Pin:
        """The same on CircuitPython and Blinka, where a pin has one owner at a time."""

        def __init__(self, pin: object) -> None:
            if isinstance(pin, int):
                gpios = microcontroller.pin  # type: ignore[attr-defined]  # not in the stubs
                pin = getattr(gpios, "GPIO%d" % pin, None) or getattr(gpios, "D%d" % pin, pin)
            self._pin: microcontroller.Pin = pin  # type: ignore[assignment]  # steady() checks it
            self._owner: DigitalInOut | PWMOut | None = None
            self.steady(0)

        def steady(self, level: int) -> None:
            if level and _IS_BLINKA and isinstance(self._owner, PWMOut):
                self._owner.duty_cycle = _FULL  # release() is slow there, and would be a blink
            else:
                self.release()
                self._owner = DigitalInOut(self._pin)
                self._owner.switch_to_output(value=bool(level))

        def pulse(self, duty_u16: int, hz: int) -> None:
            if isinstance(self._owner, PWMOut):
                self._owner.duty_cycle = duty_u16
            else:
                self.steady(0)
                self.release()
                hz = max(hz, _MIN_HZ + 1)  # as the firmware may round it down
                self._owner = PWMOut(self._pin, duty_cycle=duty_u16, frequency=hz)

        def try_frequency(self, hz: int) -> None:
            self.steady(0)
            self.pulse(0, hz)

        def release(self) -> None:
            if self._owner is not None:
                self._owner.deinit()
            if _IS_BLINKA and isinstance(self._owner, PWMOut):
                sleep_us(20_000)  # a Pi's PWM writes a last 0 some time after it has stopped
            self._owner = None
