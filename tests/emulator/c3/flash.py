"""The flash chip, the window on it, and the hash with which the bootloader checks it."""

import hashlib
import struct

from .bus import Peripheral, field

SIZE, SECTOR, BLOCK = 4 << 20, 4096, 65536
JEDEC_ID = b"\xef\x40\x16"  # a 4 MB Winbond part

# The chip's commands.
WRITE_STATUS, PROGRAM, READ, WRITE_DISABLE, READ_STATUS, WRITE_ENABLE = range(1, 7)
ERASE_SECTOR, ERASE_BLOCK, READ_ID, READ_UNIQUE_ID = 0x20, 0xD8, 0x9F, 0x4B
WRITE_STATUS_2, READ_STATUS_2, READ_STATUS_3, READ_PARAMETERS = 0x31, 0x35, 0x15, 0x5A
PROGRAMS, READS_WITH_MODE_BITS = (PROGRAM, 0x32), (0xBB, 0xEB)
READS = READ, 0x0B, 0x3B, 0x6B, *READS_WITH_MODE_BITS
IS_WRITE_ENABLED = IS_QUAD_ENABLED = 2


def words(peripheral, offset):
    return struct.pack("<16I", *(peripheral.registers[offset + 4 * n] for n in range(16)))


def set_words(peripheral, offset, data):
    for index, (word,) in enumerate(struct.iter_unpack("<I", data)):
        peripheral.registers[offset + 4 * index] = word


class SpiFlash(Peripheral):
    CMD, ADDR, USER1, USER2, MOSI_DLEN, RD_STATUS, W0 = 0, 4, 0x1C, 0x20, 0x24, 0x2C, 0x58
    USER_COMMAND, PAGE_PROGRAM = 1 << 18, 1 << 25
    COMMAND_OF_BIT = {
        **{31: READ, 30: WRITE_ENABLE, 29: WRITE_DISABLE, 28: READ_ID, 27: READ_STATUS},
        **{26: WRITE_STATUS, 25: PROGRAM, 24: ERASE_SECTOR, 23: ERASE_BLOCK},
    }
    AT_RESET = {USER1: 0x5C000007}
    _status = 0

    def write(self, offset, value):
        if offset != self.CMD:
            return super().write(offset, value)
        registers = self.registers
        address, count = registers[self.ADDR], (registers[self.MOSI_DLEN] + 1) // 8
        command = self.COMMAND_OF_BIT.get(value.bit_length() - 1)
        if value & self.PAGE_PROGRAM:
            count = address >> 24
        elif value & self.USER_COMMAND:
            command = field(registers[self.USER2], 0, 8)
            if command in READS_WITH_MODE_BITS:
                address >>= max(field(registers[self.USER1], 26, 6) + 1 - 24, 0)
        self._run(command, address % SIZE, count)

    def _run(self, command, address, count):
        flash = self.chip.flash
        statuses = {READ_STATUS: self._status, READ_STATUS_2: IS_QUAD_ENABLED, READ_STATUS_3: 0}
        statuses |= {READ_PARAMETERS: 0, READ_UNIQUE_ID: 0x5A}
        if command in READS:
            set_words(self, self.W0, flash[address : address + 64].ljust(64, b"\xff"))
        elif command == READ_ID:
            set_words(self, self.W0, JEDEC_ID + b"\0")
        elif command in statuses:
            self.registers[self.RD_STATUS] = statuses[command]
            set_words(self, self.W0, statuses[command].to_bytes(8, "little"))
        elif command in (WRITE_ENABLE, WRITE_DISABLE, WRITE_STATUS, WRITE_STATUS_2):
            self._status = IS_WRITE_ENABLED * (command == WRITE_ENABLE)
        elif command in PROGRAMS:  # which can only clear bits
            pairs = zip(flash[address : address + count], words(self, self.W0), strict=False)
            self._store(address, bytes(old & new for old, new in pairs))
        elif command in (ERASE_SECTOR, ERASE_BLOCK):
            size = SECTOR if command == ERASE_SECTOR else BLOCK
            self._store(address & -size, b"\xff" * size)

    def _store(self, address, data):
        self.chip.flash[address : address + len(data)] = data
        self._status = 0
        self.chip.mmu.show_again(address // BLOCK)


class Mmu(Peripheral):
    """Each entry puts one block of the flash into the CPU's window."""

    ENTRIES, INVALID = 128, 0x100

    def write(self, offset, value):
        super().write(offset, value)
        self._show(offset // 4, value)
        self.chip.cpu.forget_code()

    def show_again(self, block):
        for entry in range(self.ENTRIES):
            if self.registers.get(4 * entry) == block:
                self._show(entry, block)

    def _show(self, entry, block):
        if entry < self.ENTRIES and not block & self.INVALID:
            start = block * BLOCK % SIZE
            content = bytes(self.chip.flash[start : start + BLOCK])
            self.chip.cpu.flash_window[entry * BLOCK : (entry + 1) * BLOCK] = content


class Cache(Peripheral):
    """There is none, so all that is asked of it is done already."""

    LOCK_CTRL, SYNC_CTRL, PRELOAD_CTRL, AUTOLOAD_CTRL = 0x1C, 0x28, 0x34, 0x40
    STATE, FREEZE = 0xB0, 0xCC
    DONE = {LOCK_CTRL: 4, SYNC_CTRL: 2, PRELOAD_CTRL: 2, STATE: 1}
    AUTOLOAD_DONE, FREEZE_ENABLE, FREEZE_DONE = 8, 1, 4

    def read(self, offset):
        value = super().read(offset)
        if offset == self.AUTOLOAD_CTRL:
            return value | self.AUTOLOAD_DONE
        if offset == self.FREEZE:
            return value & ~self.FREEZE_DONE | self.FREEZE_DONE * (value & self.FREEZE_ENABLE)
        return self.DONE.get(offset, value)


class Sha(Peripheral):
    """Gives a SHA-256 once a block ends a message, and no state between blocks."""

    START, CONTINUE, DIGEST, MESSAGE = 0x10, 0x14, 0x40, 0x80

    def write(self, offset, value):
        super().write(offset, value)
        if offset == self.START:
            self._blocks = bytearray()
        if offset in (self.START, self.CONTINUE):
            self._blocks += words(self, self.MESSAGE)
            length = int.from_bytes(self._blocks[-8:], "big") // 8
            if 9 <= len(self._blocks) - length <= 72:  # the size of a message's padding
                set_words(self, self.DIGEST, hashlib.sha256(self._blocks[:length]).digest())
