"""The system timer, which keeps the firmware's time, and the two behind machine.Timer."""

from .bus import Peripheral, field
from .cpu import HZ
from .power import SLOW_CLOCK_HZ
from .system import Interrupts


class SystemTimer(Peripheral):
    """Two counters at 16 MHz, and three alarms."""

    CONF, UNIT_OP, UNIT_LOAD_HI, TARGET_HI, TARGET_CONF = 0, 4, 0xC, 0x1C, 0x34
    UNIT_VALUE_HI, COMP_LOAD, UNIT_LOAD = 0x40, 0x50, 0x5C
    INT_ENA, INT_RAW, INT_CLR, INT_ST = 0x64, 0x68, 0x6C, 0x70
    VALUE_VALID, ALARM_0_ENABLE_BIT = 1 << 29, 24
    CYCLES_A_TICK = 10
    AT_RESET = {CONF: 0x46000000}

    def __init__(self, chip):
        super().__init__(chip)
        self._ahead = [-self._ticks()] * 2  # of the CPU's time, for each counter

    def stand_still(self, cycles):
        self._ahead = [ticks - cycles // self.CYCLES_A_TICK for ticks in self._ahead]

    def read(self, offset):
        if offset in (self.UNIT_OP, self.UNIT_OP + 4):
            return self.VALUE_VALID
        if offset == self.INT_ST:
            return self.registers[self.INT_RAW] & self.registers[self.INT_ENA]
        return self.registers[offset]

    def write(self, offset, value):
        if offset in (self.UNIT_OP, self.UNIT_OP + 4):
            unit = (offset - self.UNIT_OP) // 4
            high = self.UNIT_VALUE_HI + 8 * unit
            self.set_pair(high, high + 4, self._ticks() + self._ahead[unit])
            return self._take_time_to_read()
        if offset == self.INT_CLR:  # it must read 0, as ESP-IDF clears one alarm with |=
            self.registers[self.INT_RAW] &= ~value
            return self._interrupt()
        changed, self.registers[offset] = value ^ self.registers[offset], value
        is_load = offset in (self.UNIT_LOAD, self.UNIT_LOAD + 4)
        if is_load:
            unit = (offset - self.UNIT_LOAD) // 4
            high = self.UNIT_LOAD_HI + 8 * unit
            self._ahead[unit] = self.pair(high, high + 4) - self._ticks()
        for alarm in range(3):
            is_switched = offset == self.CONF and field(changed, self.ALARM_0_ENABLE_BIT - alarm)
            is_set = offset - 4 * alarm in (self.COMP_LOAD, self.TARGET_CONF)
            if is_switched or is_set or (is_load and self.chip.cpu.cancel((self, alarm))):
                self._arm(alarm)
        self._interrupt()

    def _take_time_to_read(self):
        """A busy wait is slow to emulate. Once the pins have rested for 1 ms it may be coarse."""
        cpu = self.chip.cpu
        cpu.stall(HZ // 20_000 if cpu.now - self.chip.pads.changed_at > HZ // 1000 else 100)

    def _ticks(self):
        return self.chip.cpu.now // self.CYCLES_A_TICK

    def _arm(self, alarm):
        cpu, conf = self.chip.cpu, self.registers[self.TARGET_CONF + 4 * alarm]
        period = field(conf, 0, 26) * self.CYCLES_A_TICK * field(conf, 30)
        high = self.TARGET_HI + 8 * alarm
        target = (self.pair(high, high + 4) - self._ahead[field(conf, 31)]) * self.CYCLES_A_TICK

        def ring_at(cycle):
            def ring():
                self.registers[self.INT_RAW] |= 1 << alarm
                self._interrupt()
                if period:
                    ring_at(cycle + period)

            cpu.at((self, alarm), cycle, ring)

        cpu.cancel((self, alarm))
        if field(self.registers[self.CONF], self.ALARM_0_ENABLE_BIT - alarm):
            ring_at(cpu.now + period if period else target)

    def _interrupt(self):
        status = self.read(self.INT_ST)
        for alarm in range(3):
            self.chip.interrupts.set(Interrupts.SYSTEM_TIMER + alarm, field(status, alarm))


class TimerGroup(Peripheral):
    """One timer that counts up, and the measuring of the slow clocks. Its watchdog never bites."""

    CONFIG, LO, HI, UPDATE, ALARM_LO, ALARM_HI, LOAD_LO, LOAD_HI, LOAD = range(0, 0x24, 4)
    CALIBRATE, CALIBRATED, INT_ENA, INT_RAW, INT_ST, INT_CLR = range(0x68, 0x80, 4)
    USE_CRYSTAL, ALARM_ENABLE, AUTORELOAD, ENABLE = 1 << 9, 1 << 10, 1 << 29, 1 << 31
    CALIBRATION_READY = 1 << 15
    CALIBRATED_CLOCKS = SLOW_CLOCK_HZ, 17_500_000 // 256, 32_768, 1
    SOURCE = Interrupts.TIMER_GROUP

    def __init__(self, chip):
        super().__init__(chip)
        self._count, self._counted_to = 0, chip.cpu.now

    def read(self, offset):
        registers = self.registers
        if offset == self.CALIBRATE:
            return registers[offset] | self.CALIBRATION_READY
        if offset == self.CALIBRATED:  # the crystal's cycles in so many of the slow clock's
            settings = registers[self.CALIBRATE]
            hz = self.CALIBRATED_CLOCKS[field(settings, 13, 2)]
            return field(settings, 16, 15) * 40_000_000 // hz << 7
        if offset == self.INT_ST:
            return registers[self.INT_RAW] & registers[self.INT_ENA]
        return registers[offset]

    def write(self, offset, value):
        self._catch_up()
        if offset == self.UPDATE:
            self.set_pair(self.HI, self.LO, self._count)
        elif offset == self.LOAD:
            self._count = self.pair(self.LOAD_HI, self.LOAD_LO)
        elif offset == self.INT_CLR:
            self.registers[self.INT_RAW] &= ~value
        else:
            super().write(offset, value)
        self._arm()

    def _cycles_a_count(self):
        config = self.registers[self.CONFIG]
        return (field(config, 13, 16) or 65536) * (4 if config & self.USE_CRYSTAL else 2)

    def _catch_up(self):
        counts = (self.chip.cpu.now - self._counted_to) // self._cycles_a_count()
        self._counted_to += counts * self._cycles_a_count()
        if self.registers[self.CONFIG] & self.ENABLE:
            self._count += counts

    def _arm(self):
        config, cpu = self.registers[self.CONFIG], self.chip.cpu
        cpu.cancel(self)
        if config & self.ENABLE and config & self.ALARM_ENABLE:
            counts = self.pair(self.ALARM_HI, self.ALARM_LO) - self._count
            cpu.at(self, self._counted_to + counts * self._cycles_a_count(), self._ring)
        self.chip.interrupts.set(self.SOURCE, self.read(self.INT_ST) & 1)

    def _ring(self):
        self._catch_up()
        self.registers[self.CONFIG] &= ~self.ALARM_ENABLE
        self.registers[self.INT_RAW] |= 1
        if self.registers[self.CONFIG] & self.AUTORELOAD:
            self._count = self.pair(self.LOAD_HI, self.LOAD_LO)
        self._arm()


class SecondTimerGroup(TimerGroup):
    SOURCE = Interrupts.TIMER_GROUP + 2
