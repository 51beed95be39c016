"""Registers, and the way from an address to its peripheral."""

from collections import defaultdict

from .cpu import PERIPHERALS

PAGE = 0x1000
WORD = 0xFFFFFFFF


def field(value, lowest_bit, bits=1):
    return value >> lowest_bit & (1 << bits) - 1


class Peripheral:
    """One page of registers, each of which keeps what is written unless a subclass knows better."""

    AT_RESET = {}

    def __init__(self, chip):
        self.chip = chip
        self.registers = defaultdict(int, self.AT_RESET)

    def reset(self):
        self.__init__(self.chip)

    def read(self, offset):
        return self.registers[offset]

    def write(self, offset, value):
        self.registers[offset] = value

    def pair(self, high, low):
        return self.registers[high] << 32 | self.registers[low]

    def set_pair(self, high, low, value):
        self.registers[high], self.registers[low] = value >> 32, value & WORD


class Bus:
    def __init__(self, chip):
        self.pages = defaultdict(lambda: Peripheral(chip))

    def read(self, core, address, size, _):
        word = self.pages[PERIPHERALS + address & -PAGE].read(address & PAGE - 4)
        return field(word, 8 * (address & 3), 8 * size)

    def write(self, core, address, size, value, _):
        peripheral, offset = self.pages[PERIPHERALS + address & -PAGE], address & PAGE - 4
        if size < 4:
            shift = 8 * (address & 3)
            value = peripheral.registers[offset] & ~((1 << 8 * size) - 1 << shift) | value << shift
        peripheral.write(offset, value)
