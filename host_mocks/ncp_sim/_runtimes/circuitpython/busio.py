"""CircuitPython's buses, and the device classes that its firmware has built in."""

from types import ModuleType
from typing import Any

from ..._mcu import i2c, spi
from ..._mcu.buffers import as_bytes
from ..._mcu.mcu import Mcu
from ..common.modules import module
from ..common.uart import uart_class
from ..strict import within
from .pin_owners import Owner, Pin


def both_parts(
    out_buffer: Any,
    in_buffer: Any,
    *,
    out_start: int = 0,
    out_end: int | None = None,
    in_start: int = 0,
    in_end: int | None = None,
) -> tuple[memoryview, memoryview]:
    return as_bytes(out_buffer)[out_start:out_end], as_bytes(in_buffer)[in_start:in_end]


class Bus(Owner):
    _locked = False

    def try_lock(self) -> bool:
        self._check_claimed()
        self._mcu.clock.poll(100)
        was, self._locked = self._locked, True
        return not was

    def unlock(self) -> None:
        self._locked = False

    def _need_lock(self) -> None:
        self._check_claimed()
        if not self._locked:
            raise RuntimeError("Function requires lock")


class SPI(Bus):
    def __init__(
        self,
        clock: Pin,
        MOSI: Pin | None = None,
        MISO: Pin | None = None,
        *,
        half_duplex: bool = False,
    ) -> None:
        if not MOSI and not MISO:
            raise ValueError("Must provide MISO or MOSI pin")
        if half_duplex:
            self._mcu.warn("An SPI bus was made with half_duplex, which changes nothing here.")
        self._claim(*(self._free(pin) for pin in (clock, MOSI, MISO) if pin))
        self._mosi = MOSI._pad if MOSI else None
        self._hz, self._polarity, self._phase = 250_000, 0, 0
        spi.take(self._mcu, self._pad, self._mosi)

    @property
    def frequency(self) -> int:
        return self._hz

    def configure(
        self, *, baudrate: int = 100_000, polarity: int = 0, phase: int = 0, bits: int = 8
    ) -> None:
        self._need_lock()
        self._polarity, self._phase = (
            within("polarity", polarity, 0, 1),
            within("phase", phase, 0, 1),
        )
        spi.check_bits(self._mcu, within("bits", bits, 8, 9))
        self._hz = spi.real_hz(self._mcu, baudrate)

    def write(self, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
        self._need_lock()
        data = as_bytes(buffer)[start:end]
        spi.send(self._mcu, self._pad, self._mosi, self._hz, self._polarity, data)

    def readinto(
        self, buffer: Any, *, start: int = 0, end: int | None = None, write_value: int = 0
    ) -> None:
        view = as_bytes(buffer)[start:end]
        self.write(bytes([write_value]) * len(view))
        view[:] = bytes(len(view))

    def write_readinto(self, out_buffer: Any, in_buffer: Any, **ends: Any) -> None:
        sent, view = both_parts(out_buffer, in_buffer, **ends)
        if len(sent) != len(view):
            raise ValueError("buffer slices must be of equal length")
        self.write(sent)
        view[:] = bytes(len(view))


class I2C(Bus):
    def __init__(
        self,
        scl: Pin,
        sda: Pin,
        *,
        frequency: int = 100_000,
        timeout: int = 255,  # noqa: ARG002  # no device is slow here
    ) -> None:
        self._claim(self._free(scl), self._free(sda))
        self._bus = i2c.Bus(self._mcu, frequency, *self._pads)

    def scan(self) -> list[int]:
        self._need_lock()
        return self._bus.scan()

    def probe(self, address: int) -> bool:
        self.writeto(address, b"")
        return True

    def writeto(self, address: int, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
        self._need_lock()
        self._bus.write(address, as_bytes(buffer)[start:end])

    def readfrom_into(
        self, address: int, buffer: Any, *, start: int = 0, end: int | None = None
    ) -> None:
        self._need_lock()
        self._bus.read_into(address, as_bytes(buffer)[start:end])

    def writeto_then_readfrom(
        self, address: int, out_buffer: Any, in_buffer: Any, **ends: Any
    ) -> None:
        sent, view = both_parts(out_buffer, in_buffer, **ends)
        self.writeto(address, sent)
        self.readfrom_into(address, view)


class Device:
    def __init__(self, bus: Any) -> None:
        self._bus = bus

    def _lock(self) -> None:
        while not self._bus.try_lock():
            pass

    def __exit__(self, *args: object) -> None:
        self._bus.unlock()


class I2CDevice(Device):
    def __init__(self, i2c: Any, device_address: int, probe: bool = True) -> None:  # noqa: ARG002
        """Every address answers here, so there is nothing to probe."""
        super().__init__(i2c)
        self.i2c, self.device_address = i2c, device_address

    def __enter__(self) -> "I2CDevice":
        self._lock()
        return self

    def write(self, buffer: Any, **ends: Any) -> None:
        self._bus.writeto(self.device_address, buffer, **ends)

    def readinto(self, buffer: Any, **ends: Any) -> None:
        self._bus.readfrom_into(self.device_address, buffer, **ends)

    def write_then_readinto(self, out_buffer: Any, in_buffer: Any, **ends: Any) -> None:
        self._bus.writeto_then_readfrom(self.device_address, out_buffer, in_buffer, **ends)


class SPIDevice(Device):
    def __init__(
        self, spi: Any, chip_select: Any = None, *, cs_active_value: bool = False, **mode: int
    ) -> None:
        super().__init__(spi)
        self.spi, self._select, self._active = spi, chip_select, cs_active_value
        self._extra_bytes, self._mode = -(-mode.pop("extra_clocks", 0) // 8), mode
        if chip_select:
            chip_select.switch_to_output(not cs_active_value)

    def __enter__(self) -> Any:
        self._lock()
        self._bus.configure(**self._mode)
        if self._select:
            self._select.value = self._active
        return self._bus

    def __exit__(self, *args: object) -> None:
        if self._select:
            self._select.value = not self._active
        if self._extra_bytes:
            self._bus.write(b"\xff" * self._extra_bytes)
        super().__exit__()


def bus_device() -> ModuleType:
    """A stand-in for adafruit_bus_device, for a PC that lacks it."""
    classes = {"I2CDevice": I2CDevice, "SPIDevice": SPIDevice}
    part = module("adafruit_bus_device", **classes)
    return module("adafruit_bus_device", i2c_device=part, spi_device=part, **classes)


def modules(mcu: Mcu) -> list[ModuleType]:
    buses = {"SPI": SPI._on(mcu), "I2C": I2C._on(mcu)}
    return [module("busio", UART=uart_class(mcu), **buses), module("bitbangio", **buses)]
