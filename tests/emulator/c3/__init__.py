"""An ESP32-C3 that runs its mask ROM, its bootloader and official firmware, all unchanged.

The peripherals are our reading of ESP-IDF's register maps and drivers, and no chip has confirmed
them. There is no radio, SPI2 or watchdog, the ADC reads 0, and a PWM is a state, not edges.
"""

import struct
import time

from .. import images
from ..repl import Repl
from .chip import Chip
from .cpu import HZ
from .flash import SECTOR

PARTITIONS, PARTITION_MARK, FAT_PARTITION = slice(0x8000, 0x8C00), 0x50AA, (1, 0x81)
MICROPYTHON_FILES = 0x200000, 0x200000  # their start and size
POLL_NS = 500_000
PACKET_GAP_NS = {"micropython": 10_000_000, "circuitpython": 500_000}
PATIENCE_S = 600


class C3(Repl):
    def __init__(self, image, files=None):
        self.image, self.runtime = image, images.IMAGES[image].runtime
        is_circuitpython = self.runtime == "circuitpython"
        rom, firmware = (images.firmware(name).read_bytes() for name in (images.C3_ROM, image))
        self.chip = chip = Chip(rom, firmware, over_usb=is_circuitpython)
        self._to_board, self._from_board, self._next_packet_at = bytearray(), chip.printed, 0
        if is_circuitpython:
            start, size = self._fat_partition()
            disk = images.fat12(files or {}, size)
        else:
            start, size = MICROPYTHON_FILES
            settings = {"read_size": 32, "disk_version": 0x20000}  # 1.21 reads no later version
            disk = images.littlefs(files or {}, SECTOR, size // SECTOR, 32, **settings)
        chip.flash[start : start + size] = disk
        self.reconnect()

    @property
    def now(self):
        return self.chip.nanos

    def reconnect(self):
        """Wait for a boot to reach the REPL."""
        if self.runtime == "circuitpython":
            self._run_until(lambda: self.chip.console.is_listening)
        else:
            self._run_until(lambda: self._from_board.endswith(b">>> "))
        self.chip.has_booted = True
        self._enter_raw_repl()

    def listen(self, gpio, listener):
        pads = self.chip.pads
        pads.listeners[gpio].append(listener)
        listener(*pads.states[gpio])

    def set_input(self, gpio, level):
        self.chip.pads.inputs[gpio] = level
        self.chip.pads.update()

    def advance(self, nanos):
        end = self.now + nanos
        self._run_until(lambda: self.now >= end, end)

    def _fat_partition(self):
        entries = struct.iter_unpack("<HBBII20x", self.chip.flash[PARTITIONS])
        return next(
            (start, size)
            for mark, kind, subkind, start, size in entries
            if mark == PARTITION_MARK and (kind, subkind) == FAT_PARTITION
        )

    def _run_until(self, condition, end=float("inf")):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            if self._to_board and self.now >= self._next_packet_at:  # or its buffer overflows
                self.chip.console.offer(self._to_board)
                if self._to_board:
                    self._next_packet_at = self.now + PACKET_GAP_NS[self.runtime]
            self.chip.cpu.run_to(int(min(self.now + POLL_NS, end)) * HZ // 10**9 + 1)
            if time.monotonic() > deadline:
                raise TimeoutError(f"the board went quiet after {bytes(self._from_board)!r}")
