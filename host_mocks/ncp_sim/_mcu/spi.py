"""Bytes on an SPI bus, bit by bit."""

from typing import Any

from .._clock import SECOND, US
from .buffers import as_bytes
from .mcu import SETUP_NS, Mcu, Pad

CALL_NS = 15 * US
REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def shift_out(mcu: Mcu, sck: Pad, mosi: Pad | None, hz: int, polarity: int, data: bytes) -> None:
    start, half = mcu.clock.now, SECOND / hz / 2
    for index in range(8 * len(data)):
        if mosi:
            mosi.write(data[index >> 3] >> 7 - (index & 7) & 1)
        for step, level in (1, not polarity), (2, polarity):
            mcu.clock.advance(max(0, round(start + (2 * index + step) * half) - mcu.clock.now))
            sck.write(level)


def reversed_bits(data: Any) -> bytes:
    return bytes(as_bytes(data)).translate(REVERSED)


def send(mcu: Mcu, sck: Pad, mosi: Pad | None, hz: int, polarity: int, data: Any) -> None:
    with mcu.operation():
        wires = [pad.wire for pad in (sck, mosi) if pad and pad.wire.listeners]
        if wires and (len(as_bytes(data)) <= 8 or any(wire.is_heeded() for wire in wires)):
            shift_out(mcu, sck, mosi, hz, polarity, bytes(as_bytes(data)))
        else:  # no chip is selected, and a display's frame has a million bits
            mcu.note_skipped("SPI devices")
            mcu.clock.advance(CALL_NS + 8 * len(as_bytes(data)) * SECOND // hz)


def take(mcu: Mcu, sck: Pad, mosi: Pad | None) -> None:
    with mcu.operation(SETUP_NS):
        for pad in filter(None, (sck, mosi)):
            pad.as_gpio(True)


def check_bits(mcu: Mcu, bits: int) -> None:
    if bits != 8:
        mcu.warn(f"An SPI bus was set to words of {bits} bits, but sends 8 here.")


def real_hz(mcu: Mcu, asked: int) -> int:
    """The fastest speed that the divider gives without passing the one asked for."""
    source = mcu.hz // 2 if mcu.is_rp2 else 80_000_000
    return source // -(-source // asked)
