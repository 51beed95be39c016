"""The interrupt matrix, and the peripherals of which a boot needs only an answer."""

import random

from ..counter import EmulatorError
from .bus import WORD, Peripheral, field


class Interrupts(Peripheral):
    """Maps sources to the CPU's 31 interrupts. All are taken as levels."""

    GPIO, UART, USB, TIMER_GROUP, SYSTEM_TIMER, FROM_CPU = 16, 21, 26, 32, 37, 50
    STATUS_0, STATUS_1, ENABLE, PRIORITY_0, THRESHOLD = 0xF8, 0xFC, 0x104, 0x114, 0x194

    def __init__(self, chip):
        super().__init__(chip)
        self._raised = set()

    def set(self, source, level):
        if bool(level) != (source in self._raised):
            self._raised ^= {source}
            self._route()

    def read(self, offset):
        if offset in (self.STATUS_0, self.STATUS_1):
            sources = sum(1 << source for source in self._raised)
            return sources >> 8 * (offset - self.STATUS_0) & WORD
        return super().read(offset)

    def write(self, offset, value):
        super().write(offset, value)
        self._route()

    def _route(self):
        registers, cpu = self.registers, self.chip.cpu
        cpu.interrupt, to_beat = None, max(registers[self.THRESHOLD], 1) - 1
        for number in sorted({registers[4 * source] for source in self._raised} - {0}):
            priority = registers[self.PRIORITY_0 + 4 * number]
            if field(registers[self.ENABLE], number) and priority > to_beat:
                cpu.interrupt, to_beat = number, priority
                cpu.pause()


class System(Peripheral):
    PERIP_CLK_EN0, INTR_FROM_CPU_0, RTC_FASTMEM_CONFIG, SYSCLK_CONF = 0x10, 0x28, 0x48, 0x58
    PERIP_RST_EN0, PERIP_RST_EN1 = 0x18, 0x1C
    CRC_FINISHED, FLASH_BUS = 1 << 31, 1 << 1
    ADC = 1 << 28
    AT_RESET = {PERIP_CLK_EN0: 0xF9C1E06F, SYSCLK_CONF: 0xA0001}

    def read(self, offset):
        return super().read(offset) | self.CRC_FINISHED * (offset == self.RTC_FASTMEM_CONFIG)

    def write(self, offset, value):
        if offset in (self.PERIP_RST_EN0, self.PERIP_RST_EN1):
            self._refuse_reset(offset, value & ~self.registers[offset])
        super().write(offset, value)
        number = (offset - self.INTR_FROM_CPU_0) // 4
        if 0 <= number < 4:
            self.chip.interrupts.set(Interrupts.FROM_CPU + number, value & 1)

    def _refuse_reset(self, offset, bits):
        """Start-up code resets peripherals before it uses them. No later reset is modelled."""
        if offset == self.PERIP_RST_EN0 and bits & self.FLASH_BUS:  # a restart begins with this
            self.chip.has_booted = False
        if offset == self.PERIP_RST_EN0:
            bits &= ~self.ADC  # an older ESP-IDF resets it at each reading, and ours has no state
        if bits and self.chip.has_booted:
            raise EmulatorError(f"a peripheral was reset: bits {bits:#x} of register {offset:#x}")


class AnalogMaster(Peripheral):
    """The inner I2C bus to the PLL, which is always idle and calibrated."""

    CONF0, PLL_CALIBRATED = 0x40, 1 << 24

    def read(self, offset):
        return super().read(offset) | self.PLL_CALIBRATED if offset == self.CONF0 else 0xFFFFFF


class Adc(Peripheral):
    """Each conversion is done at once, and gives 0."""

    INT_RAW, BOTH_DONE = 0x44, 3 << 30

    def read(self, offset):
        return self.BOTH_DONE if offset == self.INT_RAW else super().read(offset)


class Random(Peripheral):
    RND_DATA = 0xB0

    def __init__(self, chip):
        super().__init__(chip)
        self._seeded = random.Random(1)

    def read(self, offset):
        return self._seeded.getrandbits(32) if offset == self.RND_DATA else super().read(offset)
