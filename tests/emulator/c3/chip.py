"""The parts of the chip, and where each is on the bus."""

from . import console, flash, pads, power, system, timers
from .bus import Bus
from .cpu import HZ, Cpu


class Chip:
    def __init__(self, rom, firmware, over_usb):
        self.flash = bytearray(firmware.ljust(flash.SIZE, b"\xff"))
        self.printed = bytearray()
        self.has_booted = False
        self._bus = Bus(self)
        self.cpu = Cpu(rom, self._bus)
        self.pads = pads.Pads(self)
        self.interrupts = self._add(0x600C2000, system.Interrupts)
        self.mmu = self._add(0x600C5000, flash.Mmu)
        self.rtc = self._add(0x60008000, power.Rtc)
        self.system_timer = self._add(0x60023000, timers.SystemTimer)
        self.gpio = self._add(0x60004000, pads.Gpio)
        self.mux = self._add(0x60009000, pads.Multiplexer)
        self.ledc = self._add(0x60019000, pads.Ledc)
        uart, usb = self._add(0x60000000, console.Uart), self._add(0x60043000, console.UsbSerial)
        self.console = usb if over_usb else uart
        self._add(0x60002000, flash.SpiFlash)
        self._add(0x60003000, flash.SpiFlash)
        self._add(0x6000E000, system.AnalogMaster)
        self._add(0x6001F000, timers.TimerGroup)
        self._add(0x60020000, timers.SecondTimerGroup)
        self._add(0x60026000, system.Random)
        self._add(0x6003B000, flash.Sha)
        self._add(0x60040000, system.Adc)
        self._add(0x600C0000, system.System)
        self._add(0x600C4000, flash.Cache)

    @property
    def nanos(self):
        return self.cpu.now * 10**9 // HZ

    def reset(self):
        self.has_booted = False
        self.cpu.reset()
        for peripheral in self._bus.pages.values():
            peripheral.reset()
        self.pads.update()

    def _add(self, address, kind):
        self._bus.pages[address] = kind(self)
        return self._bus.pages[address]
