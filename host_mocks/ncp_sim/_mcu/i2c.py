"""An I2C bus, by the message. Where a test has put no device, it reads zeros."""

from typing import Any

from .._clock import SECOND, US
from .buffers import as_bytes
from .mcu import SETUP_NS, Mcu, Pad


class Registers:
    """The first byte of a write picks the register, and each byte moves on to the next."""

    def __init__(self, content: bytearray) -> None:
        self._content, self._at = content, 0

    def write(self, data: bytes) -> None:
        if data:
            self._at = data[0]
        for byte in data[1:]:
            self._content[self._step()] = byte

    def read(self, count: int) -> bytes:
        return bytes(self._content[self._step()] for _ in range(count))

    def _step(self) -> int:
        self._at += 1
        return (self._at - 1) % len(self._content)


def attach(mcu: Mcu, address: int, device: Any) -> None:
    if not isinstance(address, int) or not 0 <= address < 128:
        raise ValueError(f"address must be from 0 to 127, not {address!r}")
    if isinstance(device, bytearray) and device:
        device = Registers(device)
    if not hasattr(device, "read") and not hasattr(device, "write"):
        raise TypeError(f"device must be a bytearray of registers, or have read(), not {device!r}")
    mcu.i2c_devices[address] = device


class Bus:
    def __init__(self, mcu: Mcu, hz: int, *pads: Pad) -> None:
        self._mcu, self._hz = mcu, hz
        with mcu.operation(SETUP_NS):
            for pad in pads:
                pad.as_gpio(False, 1)

    def scan(self) -> list[int]:
        self._mcu.clock.advance(112 * 9 * SECOND // self._hz)
        return sorted(self._mcu.i2c_devices)

    def write(self, address: int, data: Any) -> int:
        sent = bytes(as_bytes(data))
        device = self._address(address, len(sent))
        if hasattr(device, "write"):
            device.write(sent)
        return len(sent)

    def read(self, address: int, count: int) -> bytes:
        device = self._address(address, count)
        if device is None and count:
            self._mcu.empty_i2c_reads[address] = None
        data = bytes(device.read(count)) if hasattr(device, "read") else b""
        return data[:count].ljust(count, b"\0")

    def read_into(self, address: int, buffer: Any) -> None:
        view = as_bytes(buffer)
        view[:] = self.read(address, len(view))

    def _address(self, address: int, count: int) -> Any:
        self._mcu.clock.advance(20 * US + 9 * (count + 1) * SECOND // self._hz)
        if address not in self._mcu.i2c_devices:
            self._mcu.note_skipped(f"I2C device {address:#04x}")
        return self._mcu.i2c_devices.get(address)
