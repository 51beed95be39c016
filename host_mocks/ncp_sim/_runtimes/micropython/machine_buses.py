"""machine.SPI, I2C and UART."""

from typing import Any

from ..._mcu import i2c, spi
from ..._mcu.buffers import as_bytes
from ..._mcu.mcu import Pad, Peripheral
from .machine_pin import pad_of

RP2_SPI_ROLES = {"miso": 0, "sck": 2, "mosi": 3}  # the pin's number, modulo 4
RP2_MISO = 16, 8
RP2_I2C = (5, 4), (7, 6)


class SpiSettings(dict[int, dict[str, Any]]):
    """By the number of the bus."""


class SoftSPI(Peripheral):
    MSB, LSB = 1, 0

    def __init__(self, baudrate: int = 500_000, **settings: Any) -> None:
        if not all(settings.get(role) is not None for role in ("sck", "mosi")):
            raise ValueError("must specify all of sck/mosi/miso")
        self._start("SoftSPI(", {}, baudrate, settings)

    def _start(self, name: str, pads: dict[str, Any], baudrate: int, settings: Any) -> None:
        self._name, self._pads = name, pads
        self._mode = {"polarity": 0, "phase": 0, "bits": 8}
        self.init(baudrate, **settings)
        self._take_pins()

    def init(self, baudrate: int | None = None, *, firstbit: int = MSB, **settings: Any) -> None:
        if not set(settings) <= {*self._mode, *RP2_SPI_ROLES}:
            raise TypeError("extra keyword arguments given")
        self._mode.update({name: settings[name] for name in self._mode if name in settings})
        if baudrate:
            self._hz = spi.real_hz(self._mcu, int(baudrate))
        pins = {role: settings[role] for role in RP2_SPI_ROLES if role in settings}
        for role, pin in pins.items():
            if pin is not None or role == "miso":
                self._pads[role] = None if pin is None else self._pad_for(role, pin)
        if pins:
            self._take_pins()

    def _pad_for(self, role: str, pin: Any) -> Pad:
        return pad_of(self._mcu, pin)

    def _take_pins(self) -> None:
        spi.take(self._mcu, self._pads["sck"], self._pads["mosi"])
        if self._pads.get("miso"):
            self._pads["miso"].as_gpio(False, self._pads["miso"].pull)

    def deinit(self) -> None:
        """The pins stay as they are."""

    def write(self, data: Any) -> None:
        sck, mosi = self._pads["sck"], self._pads["mosi"]
        spi.send(self._mcu, sck, mosi, self._hz, self._mode["polarity"], data)

    def read(self, count: int, write: int = 0) -> bytes:
        self.write(bytes([write & 0xFF]) * count)
        return bytes(count)

    def readinto(self, buffer: Any, write: int = 0) -> None:
        as_bytes(buffer)[:] = self.read(len(as_bytes(buffer)), write)

    def write_readinto(self, data: Any, buffer: Any) -> None:
        if len(as_bytes(data)) != len(as_bytes(buffer)):
            raise ValueError("buffers must be the same length")
        self.write(data)
        as_bytes(buffer)[:] = bytes(len(as_bytes(buffer)))

    def __repr__(self) -> str:
        mode = ", ".join(f"{name}={value}" for name, value in self._mode.items())
        return f"{self._name}baudrate={self._hz}, {mode})"


class SPI(SoftSPI):
    def __init__(self, id: int = 0, baudrate: int = 1_000_000, **settings: Any) -> None:
        mcu, self._id = self._mcu, id
        if id not in range(len(mcu.facts.spi)):
            raise ValueError(f"SPI({id}) doesn't exist")
        sck, mosi = (mcu.pads[gpio] for gpio in mcu.facts.spi[id])
        default = {"sck": sck, "mosi": mosi, "miso": mcu.pads[RP2_MISO[id]] if mcu.is_rp2 else None}
        # A bus keeps its pins from one constructor to the next.
        self._start(
            f"SPI({id}, ", mcu.statics.of(SpiSettings).setdefault(id, default), baudrate, settings
        )

    def _pad_for(self, role: str, pin: Any) -> Pad:
        pad = pad_of(self._mcu, pin)
        wanted = self._id, RP2_SPI_ROLES[role]
        if self._mcu.is_rp2 and (pad.number >> 3 & 1, pad.number & 3) != wanted:
            raise ValueError(f"bad {role.upper()} pin")
        return pad


class SoftI2C(Peripheral):
    def __init__(self, scl: Any, sda: Any, *, freq: int = 400_000, timeout: int = 0) -> None:
        self._bus = i2c.Bus(self._mcu, int(freq), pad_of(self._mcu, scl), pad_of(self._mcu, sda))

    def init(self, *args: Any, **settings: Any) -> None:
        SoftI2C.__init__(self, *args, **settings)

    def scan(self) -> list[int]:
        return self._bus.scan()

    def writeto(self, address: int, data: Any, stop: bool = True) -> int:
        return self._bus.write(address, data)

    def writevto(self, address: int, parts: Any, stop: bool = True) -> int:
        return self._bus.write(address, b"".join(map(as_bytes, parts)))

    def readfrom(self, address: int, count: int, stop: bool = True) -> bytes:
        return self._bus.read(address, count)

    def readfrom_into(self, address: int, buffer: Any, stop: bool = True) -> None:
        self._bus.read_into(address, buffer)

    def writeto_mem(self, address: int, register: int, data: Any, *, addrsize: int = 8) -> None:
        self.writevto(address, [(register % 2**addrsize).to_bytes(addrsize // 8, "big"), data])

    def readfrom_mem(self, address: int, register: int, count: int, *, addrsize: int = 8) -> bytes:
        self.writeto_mem(address, register, b"", addrsize=addrsize)
        return self.readfrom(address, count)

    def readfrom_mem_into(self, address: int, register: int, buffer: Any, **size: int) -> None:
        self.writeto_mem(address, register, b"", **size)
        self.readfrom_into(address, buffer)


class I2C(SoftI2C):
    def __init__(
        self, id: int = 0, freq: int = 400_000, *, scl: Any = None, sda: Any = None, **rest: int
    ) -> None:
        mcu = self._mcu
        if id not in (0, 1) and (mcu.is_rp2 or id != -1):
            raise ValueError(f"I2C({id}) doesn't exist")
        usual = RP2_I2C[id] if mcu.is_rp2 else (None, None)
        given = [usual[0] if scl is None else scl, usual[1] if sda is None else sda]
        pads = [pad_of(mcu, pin) for pin in given if pin is not None]
        for role, pad, odd in zip(("SCL", "SDA"), pads, (1, 0), strict=False):
            if mcu.is_rp2 and pad.number & 3 != 2 * id + odd:
                raise ValueError(f"bad {role} pin")
        self._bus = i2c.Bus(mcu, int(freq), *pads)
