"""What is on each pad: the GPIO matrix, the IO multiplexer and the LED PWM controller."""

from collections import defaultdict
from dataclasses import dataclass

from ncp_sim._wire import HIGH, LOW, Signal

from .bus import Peripheral, field
from .cpu import HZ
from .system import Interrupts

GPIOS = range(11)  # the rest go to the flash, USB and the console
LEVELS = LOW, HIGH


def inverted(signal):
    share, period, origin = signal
    return Signal(1 - share, period, origin + share * period)


class Pads:
    """Each pad's (signal or None, pull or None), and who is told when that changes."""

    def __init__(self, chip):
        self.chip = chip
        self.states = dict.fromkeys(GPIOS, (None, None))
        self.listeners = defaultdict(list)
        self.inputs = {}  # levels that come from outside
        self.changed_at = 0

    def level(self, gpio):
        signal, pull = self.states[gpio]
        return signal.level_at(self.chip.nanos) if signal else self.inputs.get(gpio, pull or 0)

    def update(self):
        chip = self.chip
        for gpio in GPIOS:
            if chip.rtc.holds(gpio):
                signal, pull = self.states[gpio]
                state = signal and LEVELS[self.level(gpio)], pull
            elif chip.rtc.is_in_deep_sleep or (chip.cpu.is_asleep and chip.mux.isolates(gpio)):
                state = None, None
            else:
                state = chip.gpio.output(gpio), chip.mux.pull(gpio)
            if state != self.states[gpio]:
                self.states[gpio], self.changed_at = state, chip.cpu.now
                for listener in self.listeners[gpio]:
                    listener(*state)
        chip.gpio.look_for_edges()


class Multiplexer(Peripheral):
    GPIO0 = 4
    SLEEP_OUTPUT, SLEEP_SELECT, PULL_DOWN, PULL_UP, INPUT_ENABLE = 1, 2, 1 << 7, 1 << 8, 1 << 9
    GPIO_FUNCTION, ALSO_ON_FUNCTION_0 = 1, (0, 1, 2, 3, 8, 9, 10)
    AT_RESET = dict.fromkeys(range(GPIO0, GPIO0 + 4 * 22, 4), 0xA00)

    def write(self, offset, value):
        super().write(offset, value)
        self.chip.pads.update()

    def _setting(self, gpio):
        return self.registers[self.GPIO0 + 4 * gpio]

    def is_on_matrix(self, gpio):
        function = field(self._setting(gpio), 12, 3)
        return function == self.GPIO_FUNCTION or (not function and gpio in self.ALSO_ON_FUNCTION_0)

    def isolates(self, gpio):
        return self._setting(gpio) & (self.SLEEP_SELECT | self.SLEEP_OUTPUT) == self.SLEEP_SELECT

    def pull(self, gpio):
        setting = self._setting(gpio)
        return 1 if setting & self.PULL_UP else 0 if setting & self.PULL_DOWN else None

    def reads(self, gpio):
        return self._setting(gpio) & self.INPUT_ENABLE


class Gpio(Peripheral):
    OUT, ENABLE, STRAP, IN, STATUS, CPU_INT, PIN0, OUT_SEL0 = 4, 32, 56, 60, 68, 92, 116, 0x554
    SET, CLEAR = 4, 8  # how far after OUT, ENABLE or STATUS these are
    PLAIN_OUTPUT, LEDC_OUTPUTS = 128, range(45, 51)
    INVERT, ENABLED_BY_REGISTER, INVERT_ENABLE = 1 << 8, 1 << 9, 1 << 10
    RISING, FALLING, EITHER = 1, 2, 3
    BOOT_FROM_FLASH = 0xC
    AT_RESET = {
        STRAP: BOOT_FROM_FLASH,
        **dict.fromkeys(range(OUT_SEL0, OUT_SEL0 + 4 * 22, 4), PLAIN_OUTPUT),
    }
    _levels = 0

    def read(self, offset):
        if offset == self.IN:
            return sum(self.chip.pads.level(n) << n for n in GPIOS if self.chip.mux.reads(n))
        return super().read(self.STATUS if offset == self.CPU_INT else offset)

    def write(self, offset, value):
        if offset - self.SET in (self.OUT, self.ENABLE, self.STATUS):
            self.registers[offset - self.SET] |= value
        elif offset - self.CLEAR in (self.OUT, self.ENABLE, self.STATUS):
            self.registers[offset - self.CLEAR] &= ~value
        else:
            super().write(offset, value)
        self.chip.pads.update()

    def output(self, gpio):
        choice = self.registers[self.OUT_SEL0 + 4 * gpio]
        source, is_enabled = field(choice, 0, 8), field(self.registers[self.ENABLE], gpio)
        if not self.chip.mux.is_on_matrix(gpio) or choice & self.INVERT_ENABLE:
            return None
        if source == self.PLAIN_OUTPUT and is_enabled:
            signal = LEVELS[field(self.registers[self.OUT], gpio)]
        elif source in self.LEDC_OUTPUTS and (is_enabled or not choice & self.ENABLED_BY_REGISTER):
            signal = self.chip.ledc.output(self.LEDC_OUTPUTS.index(source))
        else:
            return None
        return inverted(signal) if choice & self.INVERT else signal

    def look_for_edges(self):
        levels = self.read(self.IN)
        changed, self._levels = levels ^ self._levels, levels
        for gpio in GPIOS if changed else ():
            setting = self.registers[self.PIN0 + 4 * gpio]
            trigger, is_enabled = field(setting, 7, 3), field(setting, 13, 5)
            edge = self.RISING if field(levels, gpio) else self.FALLING
            if field(changed, gpio) and is_enabled and trigger in (edge, self.EITHER):
                self.registers[self.STATUS] |= 1 << gpio
        self.chip.interrupts.set(Interrupts.GPIO, self.registers[self.STATUS])


@dataclass
class LedcTimer:
    bits: int = 0
    divider_256ths: int = 0
    is_running: bool = False
    began: int = 0


@dataclass
class LedcChannel:
    timer: int = 0
    is_enabled: bool = False
    duty_16ths: int = 0


class Ledc(Peripheral):
    """A channel takes new settings when its timer's period ends, as ESP-IDF's ledc.h says.

    Until then one that was stopped shows its idle level.
    """

    CONF0, DUTY, CONF1, DUTY_NOW, CHANNEL_SIZE = 0, 8, 0xC, 0x10, 0x14
    TIMER0_CONF, TIMER_SIZE, CLOCK_CONF = 0xA0, 8, 0xD0
    OUTPUT_ENABLE, IDLE_LEVEL_BIT, UPDATE_CHANNEL, DUTY_START = 1 << 2, 3, 1 << 4, 1 << 31
    PAUSE, RESET, UPDATE_TIMER = 1 << 22, 1 << 23, 1 << 25
    CLOCKS_HZ = 0, 80e6, 17.5e6, 40e6

    def __init__(self, chip):
        super().__init__(chip)
        self._timers = [LedcTimer() for _ in range(4)]
        self._channels = [LedcChannel() for _ in range(6)]
        self._frozen_at = 0

    def freeze(self):
        self._frozen_at = self.chip.nanos

    def output(self, number):
        channel = self._channels[number]
        if not channel.is_enabled:
            return LEVELS[field(self.registers[number * self.CHANNEL_SIZE], self.IDLE_LEVEL_BIT)]
        timer = self._timers[channel.timer]
        share, period = min(channel.duty_16ths / (16 << timer.bits), 1), self._period(timer)
        if share in (0, 1) or not period:
            return LEVELS[share == 1]
        signal = Signal(share, period * 1e9 / HZ, timer.began * 1e9 / HZ)
        return LEVELS[signal.level_at(self._frozen_at)] if self.chip.cpu.is_asleep else signal

    def read(self, offset):
        number, register = divmod(offset, self.CHANNEL_SIZE)
        if number < len(self._channels) and register == self.DUTY_NOW:
            return self._channels[number].duty_16ths
        return super().read(offset)

    def write(self, offset, value):
        before, self.registers[offset] = self.registers[offset], value
        channel, register = divmod(offset, self.CHANNEL_SIZE)
        if channel < len(self._channels) and register == self.CONF0 and value & self.UPDATE_CHANNEL:
            self.registers[offset] &= ~self.UPDATE_CHANNEL
            self._update_channel(channel, value)
        timer, register = divmod(offset - self.TIMER0_CONF, self.TIMER_SIZE)
        if 0 <= timer < len(self._timers) and not register:
            self.registers[offset] &= ~self.UPDATE_TIMER
            self._update_timer(self._timers[timer], value, before)
        self.chip.pads.update()

    def _period(self, timer):
        """In the CPU's cycles, or 0 if it stands still."""
        clock_hz = self.CLOCKS_HZ[field(self.registers[self.CLOCK_CONF], 0, 2)]
        if not clock_hz or not timer.is_running:
            return 0
        return (timer.divider_256ths << timer.bits) / 256 * HZ / clock_hz

    def _update_timer(self, timer, conf, before):
        if conf & self.UPDATE_TIMER:
            timer.bits, timer.divider_256ths = field(conf, 0, 4), field(conf, 4, 18)
        timer.is_running = not conf & (self.PAUSE | self.RESET)
        if before & self.RESET:
            timer.began = self.chip.cpu.now

    def _update_channel(self, number, conf):
        cpu, start = self.chip.cpu, number * self.CHANNEL_SIZE

        def latch():
            settings, duty = self.registers[start], self.registers[start + self.DUTY]
            is_enabled = bool(settings & self.OUTPUT_ENABLE)
            self._channels[number] = LedcChannel(field(settings, 0, 2), is_enabled, duty)
            self.registers[start + self.CONF1] &= ~self.DUTY_START
            self.chip.pads.update()

        timer = self._timers[field(conf, 0, 2)]
        period = self._period(timer)
        if period and conf & self.OUTPUT_ENABLE:
            left = period - (cpu.now - timer.began) % period
            cpu.at((self, number), cpu.now + round(left), latch)
        else:
            latch()
