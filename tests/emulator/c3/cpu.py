"""The RISC-V core and its memory, on unicorn. Time is counted in instructions, one cycle each."""

import ctypes

import unicorn
from unicorn import riscv_const as riscv

from ..counter import EmulatorError, find_counter

HZ = 160_000_000
ROM, ROM_DATA, ROM_DATA_OFFSET = 0x40000000, 0x3FF00000, 0x40000
IRAM, DRAM, RAM_SIZE, DRAM_OFFSET = 0x4037C000, 0x3FC80000, 0x64000, 0x4000
FLASH_CODE, FLASH_DATA, FLASH_WINDOW_SIZE = 0x42000000, 0x3C000000, 0x800000
RTC_RAM, RTC_RAM_SIZE = 0x50000000, 0x2000
PERIPHERALS, PERIPHERALS_SIZE = 0x60000000, 0x100000

MSTATUS_MIE, MSTATUS_FROM_MACHINE_MODE = 1 << 3, 0x1880
ILLEGAL_INSTRUCTION, SYSTEM_OPCODE = 2, 0x73
CYCLE_COUNTERS = 0x7E2, 0x802  # Espressif's own CSRs, which unicorn lacks
WFI, JUMP_TO_SELF = b"\x73\x00\x50\x10", b"\x6f\x00\x00\x00"
LONGEST_RUN, RUN_WHILE_MASKED = 400_000, 300


class Cpu:
    def __init__(self, rom, bus):
        self._core = core = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
        core.mem_map(ROM, len(rom))
        core.mem_write(ROM, rom)
        core.mem_map(ROM_DATA, len(rom) - ROM_DATA_OFFSET, unicorn.UC_PROT_READ)
        core.mem_write(ROM_DATA, rom[ROM_DATA_OFFSET:])
        # RAM and flash each show at two addresses, one for code and one for data.
        self._ram = (ctypes.c_char * RAM_SIZE)()
        self.flash_window = (ctypes.c_char * FLASH_WINDOW_SIZE)()
        ram, window = ctypes.addressof(self._ram), ctypes.addressof(self.flash_window)
        read, write, run = unicorn.UC_PROT_READ, unicorn.UC_PROT_WRITE, unicorn.UC_PROT_EXEC
        core.mem_map_ptr(IRAM, RAM_SIZE, read | write | run, ram)
        core.mem_map_ptr(DRAM, RAM_SIZE - DRAM_OFFSET, read | write, ram + DRAM_OFFSET)
        core.mem_map_ptr(FLASH_CODE, FLASH_WINDOW_SIZE, read | run, window)
        core.mem_map_ptr(FLASH_DATA, FLASH_WINDOW_SIZE, read, window)
        core.mem_map(RTC_RAM, RTC_RAM_SIZE)
        core.mmio_map(PERIPHERALS, PERIPHERALS_SIZE, bus.read, None, bus.write, None)
        core.hook_add(unicorn.UC_HOOK_INTR, self._trap)
        self._counter = find_counter(core, RTC_RAM, JUMP_TO_SELF)
        self._cycles = self._run_ends_at = 0  # before the present run, and when it should end
        self.reset()

    def reset(self):
        self._pc, self._is_waiting, self._code_is_stale = ROM, False, True
        self._events = {}
        self.interrupt = None  # the most urgent one that is pending
        self.is_asleep = False
        self._core.reg_write(riscv.UC_RISCV_REG_MSTATUS, 0)

    @property
    def now(self):
        return self._cycles + self._counter[0]

    def stall(self, cycles):
        self._cycles += cycles
        if self.now >= self._run_ends_at:  # or else an event would wait for the count to run out
            self.pause()

    def pause(self):
        """End the present run after this instruction."""
        self._counter[1] = max(self._counter[0], 1)

    def forget_code(self):
        self._code_is_stale = True
        self.pause()

    def at(self, key, cycle, action):
        """A later call with the same key takes this one's place."""
        self._events[key] = cycle, action
        self.pause()

    def cancel(self, key):
        return self._events.pop(key, None) is not None

    def run_to(self, end):
        while self._cycles < end:
            for key, (cycle, action) in list(self._events.items()):
                if cycle <= self._cycles and self._events.get(key) == (cycle, action):
                    del self._events[key]
                    action()
            self._run_ends_at = stop = min([end, *(cycle for cycle, _ in self._events.values())])
            count = min(max(stop - self._cycles, 1), LONGEST_RUN)
            if self.interrupt and not self.is_asleep:
                self._take_interrupt()
                count = min(count, RUN_WHILE_MASKED)
            if self._is_waiting or self.is_asleep:
                self._cycles = max(stop, self._cycles)
            else:
                self._run(count)

    def _run(self, count):
        core, counter = self._core, self._counter
        if self._code_is_stale:
            self._code_is_stale = False
            core.ctl_flush_tb()
        try:
            core.emu_start(self._pc, 0, count=count)
        except unicorn.UcError as error:
            raise EmulatorError(f"{error} at {core.reg_read(riscv.UC_RISCV_REG_PC):#x}") from None
        self._pc = core.reg_read(riscv.UC_RISCV_REG_PC)
        self._is_waiting = counter[0] <= counter[1] and core.mem_read(self._pc - 4, 4) == WFI
        self._cycles += counter[0]
        counter[0] = 0

    def _take_interrupt(self):
        core, self._is_waiting = self._core, False
        status = core.reg_read(riscv.UC_RISCV_REG_MSTATUS)
        if status & MSTATUS_MIE:
            status = status & ~MSTATUS_MIE | MSTATUS_FROM_MACHINE_MODE
            core.reg_write(riscv.UC_RISCV_REG_MSTATUS, status)
            core.reg_write(riscv.UC_RISCV_REG_MEPC, self._pc)
            core.reg_write(riscv.UC_RISCV_REG_MCAUSE, 1 << 31 | self.interrupt)
            self._pc = (core.reg_read(riscv.UC_RISCV_REG_MTVEC) & ~3) + 4 * self.interrupt

    def _trap(self, core, cause, _):
        """Stands in for the CSRs that only this chip has. Any other trap is a crash."""
        pc = core.reg_read(riscv.UC_RISCV_REG_PC) - 4
        word = int.from_bytes(core.mem_read(pc, 4), "little")
        opcode, target, function, csr = word & 0x7F, word >> 7 & 31, word >> 12 & 3, word >> 20
        if cause != ILLEGAL_INSTRUCTION or opcode != SYSTEM_OPCODE or not function:
            raise EmulatorError(f"the CPU took trap {cause} at {pc:#x}")
        value = 0
        if csr in CYCLE_COUNTERS:
            self.stall(40)  # a busy wait then takes fewer turns
            value = self.now & 0xFFFFFFFF
        if target:
            core.reg_write(riscv.UC_RISCV_REG_X0 + target, value)
