"""machine.Pin, and the peripherals that need little more than a pin."""

from collections.abc import Callable
from typing import Any

from .._clock import MS, SECOND
from . import spi
from .mcu import SETUP_NS, Mcu, Pad, Peripheral, whole


def pad_of(mcu: Mcu, pin: Any) -> Pad:
    if isinstance(pin, Pin):
        return pin._pad
    if pin == "LED" and mcu.is_rp2:
        pin = 25
    if not isinstance(pin, int) or pin not in mcu.pads:
        raise ValueError("invalid pin")
    return mcu.pads[pin]


class Pin(Peripheral):
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8
    _pad: Pad

    def __new__(cls, id: Any, *args: Any, **kwargs: Any) -> "Pin":
        pad = pad_of(cls._mcu, id)
        pin: Pin = cls._mcu.notes["pins"].setdefault(pad.number, super().__new__(cls))
        pin._pad = pad
        return pin

    def __init__(self, id: Any, *args: Any, **kwargs: Any) -> None:
        if args or kwargs:
            self.init(*args, **kwargs)

    def init(self, mode: int | None = None, pull: int | None = None, *, value: Any = None) -> None:
        if mode == self.OPEN_DRAIN:
            raise NotImplementedError("Pin.OPEN_DRAIN is not simulated")
        if mode == self.OUT and self._pad.number >= 34:
            raise ValueError("pin can only be input")
        with self._mcu.operation(SETUP_NS):
            if value is not None:
                self._pad.write(value)
            if mode is not None:
                self._pad.as_gpio(mode == self.OUT, {1: 1, 2: 0}.get(pull or 0))

    def value(self, level: Any = ...) -> int | None:
        if level is ...:
            self._mcu.clock.poll()
            return self._pad.wire.level()
        with self._mcu.operation():
            self._pad.write(level)
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(not self._pad.level)

    def irq(
        self,
        handler: Callable[["Pin"], object] | None = None,
        trigger: int = 12,
        hard: bool = False,
    ) -> None:
        wire, handlers = self._pad.wire, self._mcu.notes["irqs"]
        last = wire.level()

        def on_change() -> None:
            nonlocal last
            was, last = last, wire.level()
            if (
                handler
                and last != was
                and trigger & (self.IRQ_RISING if last else self.IRQ_FALLING)
            ):
                self._mcu.schedule(lambda: handler(self))

        if self in handlers:
            wire.listeners.remove(handlers[self])
        handlers[self] = on_change
        wire.listeners.append(on_change)

    def __repr__(self) -> str:
        pad = self._pad
        if not self._mcu.is_rp2:
            return f"Pin({pad.number})"
        mode = "ALT, alt=PWM" if pad.channel else "OUT" if pad.is_output else "IN"
        return f"Pin(GPIO{pad.number}, mode={mode})"


def read_adc(mcu: Mcu, pad: Pad) -> int:
    mcu.clock.poll()
    code = round(min((pad.wire.volts or 0) / 3.3, 1) * 4095)
    return code << 4 | code >> 8


def has_adc(mcu: Mcu, pad: Pad) -> bool:
    if mcu.is_rp2:
        return pad.number >= 26
    return pad.number >= 25 or pad.number in (0, 2, 4, 12, 13, 14, 15)


class ADC(Peripheral):
    ATTN_11DB = 3

    def __init__(self, pin: Any, *, atten: int | None = None) -> None:
        is_channel = self._mcu.is_rp2 and isinstance(pin, int) and pin < 4
        self._pad = pad_of(self._mcu, pin + 26 if is_channel else pin)
        if not has_adc(self._mcu, self._pad):
            raise ValueError("Pin doesn't have ADC capabilities")

    def atten(self, atten: int) -> None:
        """Full scale is always 3.3 V here."""

    def read_u16(self) -> int:
        return read_adc(self._mcu, self._pad)


class DAC(Peripheral):
    def __init__(self, pin: Any) -> None:
        self._pad = pad_of(self._mcu, pin)
        if self._pad.number not in (25, 26):
            raise ValueError("invalid Pin for DAC")

    def write(self, value: int) -> None:
        if not 0 <= whole(value) <= 255:
            raise ValueError("value out of range")
        with self._mcu.operation():
            self._pad.wire.drive_volts(3.3 * value / 255)


class SPI(Peripheral):
    MSB = 1

    def __init__(
        self,
        id: int = 0,
        baudrate: int = 1_000_000,
        *,
        sck: Any,
        mosi: Any,
        miso: Any = None,
        **mode: int,
    ) -> None:
        self._id, self._sck, self._mosi = id, pad_of(self._mcu, sck), pad_of(self._mcu, mosi)
        self._mode = {"polarity": 0, "phase": 0, "bits": 8}
        self.init(baudrate, **mode)
        spi.take(self._mcu, self._sck, self._mosi)

    def init(self, baudrate: int | None = None, *, firstbit: int = MSB, **mode: int) -> None:
        if not set(mode) <= set(self._mode):
            raise TypeError("extra keyword arguments given")
        self._mode.update(mode)
        if baudrate:
            self._hz = spi.real_hz(self._mcu, baudrate)

    def write(self, data: bytes) -> None:
        spi.send(self._mcu, self._sck, self._mosi, self._hz, self._mode["polarity"], data)

    def __repr__(self) -> str:
        mode = ", ".join(f"{name}={value}" for name, value in self._mode.items())
        return f"SPI({self._id}, baudrate={self._hz}, {mode})"


class Timer(Peripheral):
    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, id: int = -1, **settings: Any) -> None:
        self._run: object = None
        if settings:
            self.init(**settings)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        period: int = 1000,
        freq: float | None = None,
        callback: Callable[["Timer"], object] | None = None,
    ) -> None:
        clock = self._mcu.clock
        ns = max(round(SECOND / freq) if freq else period * MS, SETUP_NS)
        self._run = run = object()

        def fire() -> None:
            if self._run is run and callback:
                if mode == self.PERIODIC:
                    clock.at(clock.now + ns, fire)
                self._mcu.schedule(lambda: callback(self))

        clock.at(clock.now + ns, fire)

    def deinit(self) -> None:
        self._run = None
