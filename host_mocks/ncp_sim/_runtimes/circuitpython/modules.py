"""CircuitPython's modules."""

import struct
import time
from collections.abc import Callable
from functools import partial
from types import ModuleType, SimpleNamespace
from typing import Any

from ..._clock import MS, US
from ..._mcu import board_pins, power
from ..._mcu.mcu import Mcu, Pad
from ..catalogue import unknown_pin_cure
from ..common import inert
from ..common.modules import module
from ..common.wall_clock import WallClock, rtc_class
from ..strict import Peripheral, whole
from . import alarm, busio, displays, inputs, pin_owners as io
from .pwmout import PWMOut
from .settings import get_setting

AUDIO = "busio", "core", "io", "mixer", "mp3", "pwmio"
STEP_HZ = 20_000_000  # each speed of an ESP32 is a multiple of this


class BoardObjects(dict[str, Any]):
    """Such as board.DISPLAY, by name."""


class Processor(Peripheral):
    temperature, voltage, uid = 27.0, None, bytearray(range(8))

    @property
    def frequency(self) -> int:
        return self._mcu.hz

    @frequency.setter
    def frequency(self, hz: int) -> None:
        mcu = self._mcu
        if not mcu.is_rp2:  # it takes the next speed down
            hz = next(
                (n for n in range(hz - hz % STEP_HZ, 0, -STEP_HZ) if mcu.facts.can_run_at(n)), 0
            )
            if mcu.version < (10, 0):
                mcu.warn("Before CircuitPython 10, many ESP32 boards cannot set cpu.frequency.")
        if not mcu.facts.can_run_at(hz):
            raise ValueError("Invalid frequency")
        mcu.set_hz(hz)


def time_module(mcu: Mcu, wall: WallClock) -> ModuleType:
    def sleep(seconds: float, /) -> None:
        if int(seconds * 1000 + 0.5) < 0:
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
        time=wall.time,
        localtime=wall.localtime,
        mktime=wall.mktime,
        struct_time=time.struct_time,
    )


class UnknownPin(io.Pin, inert.Anything):
    """A name in `board` that is being ignored. It serves as a pin, or as anything else."""


def unknown_pin(mcu: Mcu, name: str) -> UnknownPin:
    return UnknownPin(board_pins.find(mcu, name) or board_pins.add(mcu, name))


def board_module(mcu: Mcu, pins: dict[Pad, io.Pin], buses: ModuleType) -> ModuleType:
    def pin(name: str) -> io.Pin:
        is_a_boards_name = name.isupper() and not name.startswith("IO" if mcu.is_rp2 else "GP")
        pad = board_pins.find(mcu, name) if is_a_boards_name or name.startswith("GPIO") else None
        if pad is None:
            message = f"'module' object has no attribute {name!r}"
            raise AttributeError(message + unknown_pin_cure(name) if name.isupper() else message)
        return pins.setdefault(pad, io.Pin(pad))

    def shared(name: str, make: Callable[[], Any]) -> Any:
        made = mcu.statics.of(BoardObjects)
        if name not in made or getattr(made[name], "_pads", None) == ():
            made[name] = make()
        return made[name]

    def bus(kind: str, *names: str) -> Callable[[], Any]:
        return lambda: shared(kind, lambda: getattr(buses, kind)(*map(pin, names)))

    def built_in_display() -> Any:
        display = displays.BusDisplay._on(mcu)
        return display(None, width=320, height=240, backlight_pin=pin(board_pins.DISPLAY_BACKLIGHT))

    return module(
        "board",
        **{pad.wire.name: each for pad, each in pins.items()},
        board_id="raspberry_pi_pico" if mcu.is_rp2 else mcu.kind,
        I2C=bus("I2C", "SCL", "SDA"),
        STEMMA_I2C=bus("I2C", "SCL", "SDA"),
        SPI=bus("SPI", "SCK", "MOSI", "MISO"),
        UART=bus("UART", "TX", "RX"),
        __getattr__=lambda name: shared(name, built_in_display) if name == "DISPLAY" else pin(name),
    )


def modules(mcu: Mcu) -> dict[str, ModuleType]:
    pins = {pad: io.Pin(pad) for pad in mcu.pads.values()}
    wall, buses = WallClock(mcu), busio.modules(mcu)
    made = (
        time_module(mcu, wall),
        *buses,
        *alarm.modules(mcu, wall),
        *displays.modules(mcu),
        *inputs.modules(mcu),
        board_module(mcu, pins, buses[0]),
        module(
            "microcontroller",
            Pin=io.Pin,
            pin=SimpleNamespace(**{f"GPIO{pad.number}": pin for pad, pin in pins.items()}),
            cpu=Processor._on(mcu)(),
            nvm=alarm.nvm(mcu),
            reset=lambda: power.restart(mcu, "reset", "microcontroller.reset()"),
            delay_us=lambda us, /: mcu.clock.advance(whole(us) * US),
        ),
        module(
            "supervisor",
            ticks_ms=lambda: inputs.ticks_ms(mcu),
            reload=lambda: power.reload(mcu),
            **({"get_setting": partial(get_setting, mcu)} if mcu.version >= (10, 2) else {}),
            runtime=inert.Thing(serial_connected=True, usb_connected=True),
            status_bar=inert.Thing(),
        ),
        module("rtc", RTC=rtc_class(mcu, wall)),
        *map(inert.open_module, ("storage", "touchio", "neopixel_write", "synthio")),
        *(inert.open_module(f"audio{part}") for part in AUDIO),
        module(
            "digitalio",
            DigitalInOut=io.DigitalInOut._on(mcu),
            Direction=io.Direction,
            Pull=io.Pull,
            DriveMode=io.DriveMode,
        ),
        module("pwmio", PWMOut=PWMOut._on(mcu)),
        module("analogio", AnalogIn=io.AnalogIn._on(mcu), AnalogOut=io.AnalogOut._on(mcu)),
    )
    return {each.__name__: each for each in made}
