"""The NCP9003, NCP5604A and NCP5604B backlight chips, for MicroPython, CircuitPython and Blinka.

Wire a GPIO to EN, with 4.7 k from there to ground. For 3.3 V logic, Vbat is 3.3 to 5.5 V.

    from ncp_pwm import NCP5604A  # or from ncp_backlight, which adds fades and more
    bl = NCP5604A(en=4)
    bl.brightness = 0.5
"""

import sys

_IS_MICROPYTHON = sys.implementation.name == "micropython"
if _IS_MICROPYTHON:
    from time import sleep_us  # type: ignore[attr-defined]

    from machine import PWM, Pin
else:
    from digitalio import DigitalInOut
    from microcontroller import delay_us as sleep_us
    from microcontroller import pin as gpios
    from pwmio import PWMOut

_IS_BLINKA = sys.implementation.name == "cpython"
_FULL = 65535


def _checked(name: str, value: float, low: float, high: float, kind: str = "a number") -> float:
    is_number = isinstance(value, (int, float))
    if is_number and low - 2e-5 <= value <= high + 2e-5:  # a sum of steps can miss by this much
        return min(max(value, low), high)
    error = ValueError if is_number else TypeError
    raise error("%s must be %s from %g to %g, not %r" % (name, kind, low, high, value))


class NCP9003:
    """PWM of 100 to 200000 Hz on `en`, a GPIO number or a pin. The other arguments are 0 to 1."""

    _START_US = 0  # how long EN must be high before any shorter pulse

    def __init__(
        self, en: object, *, frequency: int = 10_000, min_duty: float = 0.1, brightness: float = 0
    ) -> None:
        self._min_duty = round(_checked("min_duty", min_duty, 0, 1) * _FULL)
        _checked("frequency", frequency, 100, 200_000)
        _checked("brightness", brightness, 0, 1)
        self._now: tuple[int, float | None] | None = 0, None  # duty_u16, and its brightness
        self._last_lit: tuple[int, float | None] = _FULL, None
        self._owner: PWM | DigitalInOut = None  # whichever has the pin
        if isinstance(en, int) and not _IS_MICROPYTHON:
            en = getattr(gpios, "GPIO%d" % en, None) or getattr(gpios, "D%d" % en, en)
        self._pin: Pin = Pin(en, Pin.OUT, value=0) if _IS_MICROPYTHON else en
        if sys.platform == "esp32":  # free an earlier PWM's channel, unseen behind a hold
            self._pin.init(hold=True)
            PWM(self._pin).deinit()
            self._pin.init(Pin.OUT, value=0, hold=False)
        try:
            self.frequency, self.brightness = frequency, brightness
        except BaseException:
            self._let_go()
            raise

    @property
    def brightness(self) -> float:
        """0.0 (off) to 1.0, as the eye sees it. Anything above 0 is lit."""
        duty, brightness = self._showing()
        if brightness is not None or duty in (0, _FULL):
            return duty / _FULL if brightness is None else brightness
        share = max(duty - self._floor, 0.25) / max(_FULL - self._floor, 1)
        return 1.16 * pow(share, 1 / 3) - 0.16 if share > 0.008856 else share * 9.033

    @brightness.setter
    def brightness(self, value: float) -> None:
        if type(value) is not float or not 0 <= value <= 1:  # the usual case skips a slow call
            value = _checked("brightness", value, 0, 1)
        root = (value + 0.16) / 1.16  # CIE 1976: the eye sees about the cube root of the light
        share = root * root * root if value > 0.08 else value / 9.033
        self._show(self._floor + round(share * (_FULL - self._floor)) if value else 0, value)

    @property
    def duty(self) -> float:
        """The share of full current: 0, or from min_duty to 1."""
        return round(self._showing()[0] / _FULL, 4)

    @duty.setter
    def duty(self, value: float) -> None:
        if value != 0:
            value = _checked("duty", value, round(self._floor / _FULL, 4), 1, "0 or a number")
        self._show(max(round(value * _FULL), self._floor) if value else 0, None)

    @property
    def frequency(self) -> int:
        return self._frequency

    @frequency.setter
    def frequency(self, hz: int) -> None:
        duty, brightness = self._showing()
        self._frequency = round(_checked("frequency", hz, 100, 200_000))
        one_count = max(self._frequency // 305, 656 if _IS_BLINKA else 16)  # on the coarsest PWM
        self._floor, self._now = max(self._min_duty, one_count), (0, None)
        self._steady(0)
        self._show(max(duty, self._floor) if duty else 0, brightness)

    @property
    def is_on(self) -> bool:
        return self._showing()[0] > 0

    def on(self) -> None:
        """Return to the last lit level, or to 1.0."""
        self._show(max(self._last_lit[0], self._floor), self._last_lit[1])

    def off(self) -> None:
        self._show(0, None)

    def toggle(self) -> None:
        if self.is_on:
            self.off()
        else:
            self.on()

    def deinit(self) -> None:
        if self._now is not None:
            self.off()
            self._let_go()
            self._now = None

    def __enter__(self) -> "NCP9003":
        return self

    def __exit__(self, *args: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        state = "deinitialized" if self._now is None else "brightness=%.3g" % self.brightness
        return "<%s %s>" % (type(self).__name__, state)

    def _showing(self) -> "tuple[int, float | None]":
        if self._now is None:
            raise RuntimeError("this backlight has been deinitialized")
        return self._now

    def _show(self, duty: int, brightness: "float | None") -> None:
        was = (self._now or self._showing())[0]  # which raises after deinit()
        try:
            if duty != was:
                self._send(duty, was)
            self._now = now = duty, brightness
        except BaseException:  # after Ctrl-C, the pin must agree with what we report
            self._send(self._showing()[0], 0)
            raise
        if duty:
            self._last_lit = now

    def _send(self, duty: int, was: int) -> None:
        if not (0 < duty < _FULL and 0 < was < _FULL):
            if duty and not was and self._START_US:
                self._steady(1)
                sleep_us(self._START_US)
            self._steady(duty // _FULL)  # off and full are steady levels
            if 0 < duty < _FULL and _IS_MICROPYTHON:
                self._owner = PWM(self._pin, freq=self._frequency, duty_u16=duty)
            elif 0 < duty < _FULL:
                self._let_go()
                hz = max(self._frequency, 101)  # which it may round down
                self._owner = PWMOut(self._pin, duty_cycle=duty, frequency=hz)
        elif _IS_MICROPYTHON:
            self._owner.duty_u16(duty)
        else:
            self._owner.duty_cycle = duty

    def _steady(self, level: int) -> None:
        self._let_go()
        if _IS_MICROPYTHON:
            self._pin.init(Pin.OUT, value=level)
        else:
            self._owner = DigitalInOut(self._pin)
            self._owner.switch_to_output(value=bool(level))

    def _let_go(self) -> None:
        if self._owner is not None and sys.platform == "rp2":
            self._owner.duty_u16(0)  # deinit() would stop the neighbouring pin too
        elif self._owner is not None:
            self._owner.deinit()
            if _IS_BLINKA and isinstance(self._owner, PWMOut):
                sleep_us(20_000)  # a Pi's PWM writes a last 0 after it has stopped
        self._owner = None


class NCP5604A(NCP9003):
    """A charge pump with four outputs. It is dimmed in the same way, once it has started."""

    _START_US = 106  # an ESP32's sleep_us() falls 5 us short

    def __init__(
        self, en: object, *, frequency: int = 25_000, min_duty: float = 0.01, brightness: float = 0
    ) -> None:
        super().__init__(en, frequency=frequency, min_duty=min_duty, brightness=brightness)


class NCP5604B(NCP5604A):
    """The NCP5604A with three outputs."""
