"""CircuitPython's modules."""

import struct
from types import ModuleType, SimpleNamespace

from .._clock import MS, SECOND, US
from . import alarm, power
from . import circuitpython_io as io
from .common import module, not_simulated
from .mcu import Mcu, whole

TICKS = 1 << 29
FIRST_TICK = 0x1FFF0000  # so that the first wrap comes 65 s after power-on


class Processor:
    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu

    @property
    def frequency(self) -> int:
        return self._mcu.hz

    @frequency.setter
    def frequency(self, hz: int) -> None:
        self._mcu.set_hz(whole(hz))


def time_module(mcu: Mcu) -> ModuleType:
    def sleep(seconds: float) -> None:
        if seconds < 0:
            raise ValueError("sleep length must be non-negative")
        mcu.clock.advance(int(seconds * 1000 + 0.5) * MS)

    def monotonic() -> float:
        # A float is single precision, less the two bits that tag it.
        (bits,) = struct.unpack("I", struct.pack("f", mcu.elapsed(MS) / 1000))
        return float(struct.unpack("f", struct.pack("I", bits & ~3))[0])

    return module(
        "time",
        sleep=sleep,
        monotonic=monotonic,
        monotonic_ns=lambda: mcu.elapsed(US) * US,
        time=lambda: mcu.elapsed(SECOND),
        **not_simulated("time", "localtime mktime"),
    )


def modules(mcu: Mcu) -> dict[str, ModuleType]:
    pins = {number: io.Pin(pad) for number, pad in mcu.pads.items()}
    names = {pin._pad.wire.name: pin for pin in pins.values()}
    if mcu.is_rp2:
        names |= {"LED": pins[25], **{f"A{channel}": pins[26 + channel] for channel in range(4)}}
    made = (
        time_module(mcu),
        *alarm.modules(mcu),
        module("board", **names, **not_simulated("board", "I2C SPI UART STEMMA_I2C")),
        module(
            "microcontroller",
            Pin=io.Pin,
            pin=SimpleNamespace(**{f"GPIO{number}": pin for number, pin in pins.items()}),
            cpu=Processor(mcu),
            nvm=alarm.nvm(mcu),
            reset=lambda: power.restart(mcu, "reset"),
            delay_us=lambda us: mcu.clock.advance(whole(us) * US),
        ),
        module("supervisor", ticks_ms=lambda: (FIRST_TICK + mcu.elapsed(MS)) % TICKS),
        module(
            "digitalio",
            DigitalInOut=io.DigitalInOut._on(mcu),
            Direction=io.Direction,
            Pull=io.Pull,
            DriveMode=io.DriveMode,
        ),
        module("pwmio", PWMOut=io.PWMOut._on(mcu)),
        module("analogio", AnalogIn=io.AnalogIn._on(mcu), AnalogOut=io.AnalogOut._on(mcu)),
        module("busio", SPI=io.SPI._on(mcu), **not_simulated("busio", "I2C UART")),
    )
    return {each.__name__: each for each in made}
