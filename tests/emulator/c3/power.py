"""The RTC controller: resets, sleep and holds. The fuses share its page."""

from .bus import Peripheral, field
from .cpu import HZ

SLOW_CLOCK_HZ = 136_000
RTC_PADS = range(6)
POWER_ON, SYSTEM_RESET, DEEP_SLEEP, CPU_RESET = 1, 3, 5, 12


class Rtc(Peripheral):
    """Its registers outlast every reset. Only its timer can end a sleep."""

    OPTIONS0, SLP_TIMER0, SLP_TIMER1, TIME_UPDATE, TIME_LOW, TIME_HIGH, STATE0 = range(0, 0x1C, 4)
    RESET_STATE, INT_RAW, INT_CLR, CLK_CONF, DIG_PWC, DIG_ISO = 0x38, 0x44, 0x4C, 0x70, 0x88, 0x8C
    PAD_HOLD, DIG_PAD_HOLD, WAKEUP_CAUSE = 0xD0, 0xD4, 0xF8
    FUSED_MAC, FUSED_REVISION = 0x844, 0x850
    RESET_CPU, RESET_SYSTEM = 1 << 5, 1 << 31
    SLEEP_ENABLE, POWER_DOWN_DIGITAL, HOLD_DIGITAL_PADS_IN_SLEEP = 1 << 31, 1 << 31, 1 << 11
    HAS_WOKEN, BY_TIMER = 1, 8
    AT_RESET = {
        RESET_STATE: POWER_ON,
        CLK_CONF: 0x11583218,
        FUSED_MAC: 0x11223344,
        FUSED_REVISION: 3 << 18,
    }

    def reset(self):
        self.registers[self.STATE0] = self.registers[self.DIG_PWC] = 0

    @property
    def is_in_deep_sleep(self):
        return self.chip.cpu.is_asleep and self.registers[self.DIG_PWC] & self.POWER_DOWN_DIGITAL

    def holds(self, gpio):
        if gpio in RTC_PADS:
            return bool(field(self.registers[self.PAD_HOLD], gpio))
        lasts = self.registers[self.DIG_ISO] & self.HOLD_DIGITAL_PADS_IN_SLEEP
        is_held = field(self.registers[self.DIG_PAD_HOLD], gpio)
        return bool(is_held and (lasts or not self.is_in_deep_sleep))

    def write(self, offset, value):
        cpu = self.chip.cpu
        if offset == self.TIME_UPDATE:
            self.set_pair(self.TIME_HIGH, self.TIME_LOW, cpu.now * SLOW_CLOCK_HZ // HZ)
        elif offset == self.INT_CLR:
            self.registers[self.INT_RAW] &= ~value
        elif offset == self.OPTIONS0 and value & (self.RESET_CPU | self.RESET_SYSTEM):
            cause = SYSTEM_RESET if value & self.RESET_SYSTEM else CPU_RESET
            cpu.at(self, cpu.now, lambda: self._restart(cause))
        else:
            super().write(offset, value)
            if offset == self.STATE0 and value & self.SLEEP_ENABLE:
                self._sleep()
            self.chip.pads.update()

    def _sleep(self):
        cpu, began = self.chip.cpu, self.chip.cpu.now

        def wake():
            if self.is_in_deep_sleep:
                self._restart(DEEP_SLEEP)
            else:
                cpu.is_asleep = False
                self.chip.system_timer.stand_still(cpu.now - began)
            self.registers[self.INT_RAW] |= self.HAS_WOKEN
            self.registers[self.WAKEUP_CAUSE], self.registers[self.STATE0] = self.BY_TIMER, 0
            self.chip.pads.update()

        cpu.is_asleep = True
        self.chip.ledc.freeze()
        slow_ticks = field(self.pair(self.SLP_TIMER1, self.SLP_TIMER0), 0, 48)
        cpu.at(self, slow_ticks * HZ // SLOW_CLOCK_HZ, wake)

    def _restart(self, cause):
        self.registers[self.RESET_STATE] = cause
        self.chip.reset()
