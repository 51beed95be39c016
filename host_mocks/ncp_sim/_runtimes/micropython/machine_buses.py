"""machine.SPI, I2C and UART."""

from typing import Any

from ..._mcu import i2c, spi
from ..._mcu.buffers import as_bytes
from ..._mcu.mcu import Pad
from ..strict import NOT_GIVEN, Peripheral, strict
from .machine_pin import pad_of

RP2_SPI_ROLES = {"miso": 0, "sck": 2, "mosi": 3}  # the pin's number, modulo 4
RP2_MISO = 16, 8
RP2_I2C = (5, 4), (7, 6)


class SpiSettings(dict[int, dict[str, Any]]):
    """By the number of the bus."""


class SoftSPI(Peripheral):
    MSB: int
    LSB: int

    def __init__(self, baudrate: int = 500_000, *, bits: int = 8, **settings: Any) -> None:
        if bits != 8:
            raise ValueError("bits must be 8")
        if settings.get("firstbit", self.MSB) != self.MSB and self._mcu.version < (1, 24):
            raise ValueError("firstbit must be MSB")
        if any(settings.get(role) is None for role in RP2_SPI_ROLES):
            raise ValueError("must specify all of sck/mosi/miso")
        self._start("SoftSPI(", {}, baudrate, settings)

    def _start(self, name: str, pads: dict[str, Any], baudrate: int, settings: Any) -> None:
        self._name, self._pads = name, pads
        self._mode = {"polarity": 0, "phase": 0, "bits": 8, "firstbit": self.MSB}
        self._configure(baudrate, **settings)
        self._take_pins()

    def init(self, *args: Any, **settings: Any) -> None:
        self._configure(*args, **settings)

    @strict
    def _configure(
        self,
        baudrate: int = -1,
        *,
        polarity: int = -1,
        phase: int = -1,
        bits: int = -1,
        firstbit: int = -1,
        sck: Any = None,
        mosi: Any = None,
        miso: Any = NOT_GIVEN,
    ) -> None:
        mode = {"polarity": polarity, "phase": phase, "bits": bits, "firstbit": firstbit}
        self._mode.update({name: value for name, value in mode.items() if value != -1})
        if firstbit == self.LSB and self._mcu.is_rp2 and isinstance(self, SPI):
            raise NotImplementedError("LSB")
        spi.check_bits(self._mcu, self._mode["bits"])
        if baudrate > 0:
            self._hz = spi.real_hz(self._mcu, baudrate)
        given = {"sck": sck, "mosi": mosi, "miso": miso}
        pins = {role: pin for role, pin in given.items() if pin not in (None, NOT_GIVEN)}
        self._pads.update({role: self._pad_for(role, pin) for role, pin in pins.items()})
        if miso is None:
            self._pads["miso"] = None
        self._is_stopped = False
        if pins:
            self._take_pins()

    def _pad_for(self, role: str, pin: Any) -> Pad:
        pad = pad_of(self._mcu, pin)
        place = pad.number >> 3 & 1, pad.number & 3
        if self._mcu.is_rp2 and isinstance(self, SPI) and place != (self._id, RP2_SPI_ROLES[role]):
            raise ValueError(f"bad {role.upper()} pin")
        return pad

    def _take_pins(self) -> None:
        spi.take(self._mcu, self._pads["sck"], self._pads["mosi"])
        if self._pads.get("miso"):
            self._pads["miso"].as_gpio(False, self._pads["miso"].pull)

    def deinit(self) -> None:
        """The pins stay as they are."""

    def write(self, data: Any, /) -> None:
        if self._is_stopped:
            raise OSError("transfer on deinitialized SPI")
        if self._mode["firstbit"] == self.LSB:
            data = spi.reversed_bits(data)
        sck, mosi = self._pads["sck"], self._pads["mosi"]
        spi.send(self._mcu, sck, mosi, self._hz, self._mode["polarity"], data)

    def read(self, count: int, write: int = 0, /) -> bytes:
        self.write(bytes([write & 0xFF]) * count)
        return bytes(count)

    def readinto(self, buffer: Any, write: int = 0, /) -> None:
        as_bytes(buffer)[:] = self.read(len(as_bytes(buffer)), write)

    def write_readinto(self, data: Any, buffer: Any, /) -> None:
        if len(as_bytes(data)) != len(as_bytes(buffer)):
            raise ValueError("buffers must be the same length")
        self.write(data)
        as_bytes(buffer)[:] = bytes(len(as_bytes(buffer)))

    def __repr__(self) -> str:
        mode = ", ".join(f"{name}={value}" for name, value in list(self._mode.items())[:3])
        return f"{self._name}baudrate={self._hz}, {mode})"


class SPI(SoftSPI):
    def __init__(self, id: int = 0, baudrate: int = 1_000_000, **settings: Any) -> None:
        mcu, self._id = self._mcu, id
        if id not in range(not mcu.is_rp2, len(mcu.facts.spi)):
            raise ValueError(f"SPI({id}) doesn't exist")
        sck, mosi = (mcu.pads[gpio] for gpio in mcu.facts.spi[id])
        default = {"sck": sck, "mosi": mosi, "miso": mcu.pads[RP2_MISO[id]] if mcu.is_rp2 else None}
        # A bus keeps its pins from one constructor to the next.
        self._start(
            f"SPI({id}, ", mcu.statics.of(SpiSettings).setdefault(id, default), baudrate, settings
        )

    def deinit(self) -> None:
        self._is_stopped = not self._mcu.is_rp2


class SoftI2C(Peripheral):
    """It moves whole messages and no pin, so a timeout or a stop bit changes nothing."""

    def __init__(
        self,
        scl: Any,
        sda: Any,
        *,
        freq: int = 400_000,
        timeout: int = 0,  # noqa: ARG002
    ) -> None:
        self._bus = i2c.Bus(self._mcu, freq, pad_of(self._mcu, scl), pad_of(self._mcu, sda))

    def init(self, *args: Any, **settings: Any) -> None:
        SoftI2C.__init__(self, *args, **settings)

    def scan(self) -> list[int]:
        return self._bus.scan()

    def writeto(self, address: int, data: Any, _stop: bool = True, /) -> int:
        return self._bus.write(address, data)

    def writevto(self, address: int, parts: Any, _stop: bool = True, /) -> int:
        return self._bus.write(address, b"".join(map(as_bytes, parts)))

    def readfrom(self, address: int, count: int, _stop: bool = True, /) -> bytes:
        return self._bus.read(address, count)

    def readfrom_into(self, address: int, buffer: Any, _stop: bool = True, /) -> None:
        self._bus.read_into(address, buffer)

    def writeto_mem(self, address: int, register: int, data: Any, *, addrsize: int = 8) -> None:
        self.writevto(address, [(register % 2**addrsize).to_bytes(addrsize // 8, "big"), data])

    def readfrom_mem(self, address: int, register: int, count: int, *, addrsize: int = 8) -> bytes:
        self.writeto_mem(address, register, b"", addrsize=addrsize)
        return self.readfrom(address, count)

    def readfrom_mem_into(
        self, address: int, register: int, buffer: Any, *, addrsize: int = 8
    ) -> None:
        self.writeto_mem(address, register, b"", addrsize=addrsize)
        self.readfrom_into(address, buffer)


class I2C(SoftI2C):
    def __init__(
        self,
        id: int = 0,
        freq: int = 400_000,
        *,
        scl: Any = None,
        sda: Any = None,
        timeout: int = 0,  # noqa: ARG002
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
        self._bus = i2c.Bus(mcu, freq, *pads)
