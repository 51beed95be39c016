"""machine.Pin, and the peripherals that need little more than a pin."""

from collections.abc import Callable
from typing import Any

from . import spi
from .mcu import SETUP_NS, Mcu, Pad, Peripheral, whole

Handler = Callable[[Any], object]


def pad_of(mcu: Mcu, pin: Any) -> Pad:
    if isinstance(pin, Pin):
        return pin._pad
    if pin == "LED" and mcu.is_rp2:
        pin = 25
    if not isinstance(pin, int) or pin not in mcu.pads:
        raise ValueError("invalid pin")
    return mcu.pads[pin]


class Pin(Peripheral):
    """What the ports have in common."""

    IN: int
    OUT: int
    OPEN_DRAIN: int
    PULL_UP: int
    PULL_DOWN: int
    IRQ_FALLING: int
    IRQ_RISING: int
    _pad: Pad

    def __new__(cls, id: Any, *args: Any, **kwargs: Any) -> "Pin":
        pad = pad_of(cls._mcu, id)
        pin: Pin = cls._mcu.notes["pins"].setdefault(pad.number, super().__new__(cls))
        pin._pad = pad
        return pin

    def __init__(self, id: Any, *args: Any, **kwargs: Any) -> None:
        if args or kwargs:
            self.init(*args, **kwargs)

    def _configure(self, mode: int | None, pull: int | None, value: Any) -> None:
        if mode == self.OPEN_DRAIN:
            raise NotImplementedError("Pin.OPEN_DRAIN is not simulated")
        if mode == self.OUT and self._pad.number in self._mcu.facts.input_only:
            raise ValueError("pin can only be input")
        if value is not None:
            self._pad.write(value)
        if mode is not None:
            level = {self.PULL_UP: 1, self.PULL_DOWN: 0}.get(pull or 0)
            self._pad.as_gpio(mode == self.OUT, level)

    def init(self, mode: int | None = None, pull: int | None = None, *, value: Any = None) -> None:
        with self._mcu.operation(SETUP_NS):
            self._configure(mode, pull, value)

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

    def _toggle(self) -> None:
        self.value(not self._pad.level)

    def _listen(self, handler: Handler | None, trigger: int | None, wakes: bool) -> None:
        pad, handlers = self._pad, self._mcu.notes["irqs"]
        edges = self.IRQ_RISING | self.IRQ_FALLING if trigger is None else trigger
        last = pad.wire.level()

        def on_change() -> None:
            nonlocal last
            was, last = last, pad.wire.level()
            if handler and last != was and edges & (self.IRQ_RISING if last else self.IRQ_FALLING):
                self._mcu.wake_ups += wakes
                self._mcu.schedule(lambda: handler(self))

        if pad in handlers:
            pad.wire.listeners.remove(handlers.pop(pad))
        if handler:
            handlers[pad] = on_change
            pad.wire.listeners.append(on_change)


class Rp2Pin(Pin):
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8
    high, low, toggle = Pin.on, Pin.off, Pin._toggle

    def irq(
        self, handler: Handler | None = None, trigger: int | None = None, hard: bool = False
    ) -> None:
        self._listen(handler, trigger, wakes=True)

    def __repr__(self) -> str:
        pad = self._pad
        mode = "ALT, alt=PWM" if pad.channel else "OUT" if pad.is_output else "IN"
        return f"Pin(GPIO{pad.number}, mode={mode})"


class Esp32Pin(Pin):
    IN, OUT, OPEN_DRAIN = 1, 3, 7
    PULL_UP, PULL_DOWN = 2, 1
    IRQ_RISING, IRQ_FALLING, WAKE_LOW, WAKE_HIGH = 1, 2, 4, 5
    DRIVE_0, DRIVE_1, DRIVE_2, DRIVE_3 = range(4)

    def init(
        self,
        mode: int | None = None,
        pull: int | None = -1,
        *,
        value: Any = None,
        drive: int | None = None,
        hold: bool | None = None,
    ) -> None:
        if pull == -1:
            pull = {1: self.PULL_UP, 0: self.PULL_DOWN, None: None}[self._pad.pull]
        with self._mcu.operation(SETUP_NS):
            self._configure(mode, pull, value)
            if hold is not None:
                self._pad.hold(False)
                self._pad.hold(bool(hold))

    def irq(
        self, handler: Handler | None = None, trigger: int | None = None, wake: int | None = None
    ) -> None:
        if wake and trigger in (self.WAKE_LOW, self.WAKE_HIGH):
            self._mcu.notes["wake"][self._pad] = int(trigger == self.WAKE_HIGH)
        else:
            self._listen(handler, trigger, wakes=False)

    def __repr__(self) -> str:
        return f"Pin({self._pad.number})"


def pin_class(mcu: Mcu) -> Any:
    made = (Rp2Pin if mcu.is_rp2 else Esp32Pin)._on(mcu, "Pin")
    if mcu.version >= (1, 25):
        made.toggle = Pin._toggle
    return made


def read_adc(mcu: Mcu, pad: Pad) -> int:
    mcu.clock.poll()
    code = round(min((pad.wire.volts or 0) / 3.3, 1) * 4095)
    return code << 4 | code >> 8


class ADC(Peripheral):
    ATTN_11DB = 3

    def __init__(self, pin: Any, *, atten: int | None = None) -> None:
        is_channel = self._mcu.is_rp2 and isinstance(pin, int) and pin < 4
        self._pad = pad_of(self._mcu, pin + 26 if is_channel else pin)
        if self._pad.number not in self._mcu.facts.adc:
            raise ValueError("Pin doesn't have ADC capabilities")

    def atten(self, atten: int) -> None:
        """Full scale is always 3.3 V here."""

    def read_u16(self) -> int:
        return read_adc(self._mcu, self._pad)


class DAC(Peripheral):
    def __init__(self, pin: Any) -> None:
        self._pad = pad_of(self._mcu, pin)
        if self._pad.number not in self._mcu.facts.dac:
            raise ValueError("invalid Pin for DAC")
        taken = self._mcu.notes["dacs"]
        if self._pad in taken and self._mcu.version >= (1, 24):  # until the next hard reset
            raise OSError(-259, "ESP_ERR_INVALID_STATE")
        self._mcu.begin_operation()
        taken[self._pad] = True
        self._pad.wire.drive_volts(0)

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
