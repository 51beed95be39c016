"""Runs an RP2040's instructions on unicorn, which is many times quicker than rp2040py's own core.

The peripherals, the clock and the interrupt controller are still rp2040py's. Every instruction
takes the same time here, so the benchmark measures on rp2040py's core, which counts cycles.
"""

import ctypes
import math

import unicorn
from unicorn import arm_const as arm

from .counter import EmulatorError, find_counter

INSTRUCTION_NS = 12  # one and a half cycles at 125 MHz, which is about MicroPython's mean
ROM, FLASH, FLASH_UNCACHED, RAM = 0, 0x10000000, 0x13000000, 0x20000000
PERIPHERALS = (0x14000000, 0x5000000), (0x40000000, 0x20000000), (0xE000E000, 0x1000)
SIO, DIVIDER = 0xD0000000, range(0x60, 0x7C)
REGISTERS = [getattr(arm, f"UC_ARM_REG_R{number}") for number in range(16)]
JUMP_TO_SELF, WFE, WFI, SEV = b"\xfe\xe7", b"\x20\xbf", b"\x30\xbf", b"\x40\xbf"
THUMB, EXCEPTION_RETURN, WORD = 1, 0xFFFFFFF0, 0xFFFFFFFF
RUN_WHILE_MASKED = 200


class QuickCore:
    def __init__(self, mcu):
        self._mcu, self._core, self._clock = mcu, mcu.core, mcu.clock
        mode = unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS
        self._engine = engine = unicorn.Uc(unicorn.UC_ARCH_ARM, mode)
        engine.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M0)
        memories = {ROM: mcu.bootrom, FLASH: mcu.flash, FLASH_UNCACHED: mcu.flash, RAM: mcu.sram}
        for start, memory in memories.items():
            address = ctypes.addressof(ctypes.c_char.from_buffer(memory))
            engine.mem_map_ptr(start, memory.nbytes, unicorn.UC_PROT_ALL, address)
        for start, size in PERIPHERALS:
            engine.mmio_map(start, size, self._read, start, self._write, start)
        engine.mmio_map(SIO, 0x1000, self._read_sio, SIO, self._write_sio, SIO)
        engine.hook_add(unicorn.UC_HOOK_INTR, lambda *_: engine.emu_stop())
        self._counter = find_counter(engine, RAM, JUMP_TO_SELF, THUMB)
        self._counted = 0  # how many of this run's instructions the clock has been told of
        self._read_divider, self._write_divider = mcu.sio.read_uint32, mcu.sio.write_uint32

    def run_until(self, is_due):
        """Between calls rp2040py's core has the registers, so either core may go on."""
        core, clock = self._core, self._clock
        while not is_due():
            if core.waiting:
                clock.tick(clock.nanos_to_next_alarm)
                continue
            if core.interrupts_updated:
                core.check_for_interrupts()
            self._load_registers()
            self._run()
            while not (is_due() or self._needs_the_core()):
                self._run()
            self._store_registers()
            self._finish_instruction()

    def _run(self):
        engine, counter = self._engine, self._counter
        count = self._instructions_to_next_alarm()
        if self._is_interrupt_pending():
            count = min(count, RUN_WHILE_MASKED)
        try:
            engine.emu_start(self._pc | THUMB, WORD, count=count)
        except unicorn.UcError as error:
            if error.errno != unicorn.UC_ERR_INSN_INVALID:  # which is how it meets a WFE
                raise EmulatorError(f"{error} at {engine.reg_read(REGISTERS[15]):#x}") from None
        self._pc, self._has_trapped = engine.reg_read(REGISTERS[15]), counter[0] <= counter[1]
        self._catch_up()
        counter[0] = self._counted = 0

    def _needs_the_core(self):
        is_interrupted = self._core.interrupts_updated or self._is_interrupt_pending()
        return self._has_trapped or is_interrupted

    def _is_interrupt_pending(self):
        core = self._core
        wanted = core.pending_interrupts & core.enabled_interrupts
        return wanted or core.pending_pend_sv or core.pending_systick

    def _finish_instruction(self):
        """Do what unicorn leaves to a chip: returning from a handler, and waiting."""
        core = self._core
        core.interrupts_updated = True
        if core.pc >= EXCEPTION_RETURN:
            core.exception_return(core.pc | THUMB)
        elif self._has_trapped:
            code = bytes(self._engine.mem_read(core.pc - 4, 4))
            if code[2:] not in (WFE, WFI):
                raise EmulatorError(f"the CPU took a trap at {core.pc:#x}")
            core.event_registered |= code[:2] == SEV
            core.pc -= 2
            core.execute_instruction()

    def _load_registers(self):
        core, write = self._core, self._engine.reg_write
        for register, value in zip(REGISTERS[:15], core.registers, strict=False):
            write(register, value)
        write(arm.UC_ARM_REG_XPSR_NZCVQ, core.x_psr)
        write(arm.UC_ARM_REG_PRIMASK, core.pm)
        self._pc = core.pc

    def _store_registers(self):
        core, read = self._core, self._engine.reg_read
        for number, register in enumerate(REGISTERS):
            core.registers[number] = read(register)
        core.apsr, core.pm = read(arm.UC_ARM_REG_XPSR), read(arm.UC_ARM_REG_PRIMASK)

    def _instructions_to_next_alarm(self):
        return max(math.ceil(self._clock.nanos_to_next_alarm / INSTRUCTION_NS), 1)

    def _catch_up(self):
        count = self._counter[0]
        self._clock.tick((count - self._counted) * INSTRUCTION_NS)
        self._counted = count

    def _read(self, engine, offset, size, start):
        self._catch_up()
        word = self._mcu.read_uint32(start + offset & ~3)
        return word >> 8 * (offset & 3) & (1 << 8 * size) - 1

    def _write(self, engine, offset, size, value, start):
        self._catch_up()
        getattr(self._mcu, f"write_uint{8 * size}")(start + offset, value)
        left = 0 if self._core.interrupts_updated else self._instructions_to_next_alarm()
        self._counter[1] = min(self._counter[1], self._counted + left)

    def _read_sio(self, engine, offset, size, start):
        if offset in DIVIDER:  # which most look-ups of a name use, and which needs no clock
            return int(self._read_divider(offset)) & WORD
        return self._read(engine, offset, size, start)

    def _write_sio(self, engine, offset, size, value, start):
        if offset in DIVIDER:
            return self._write_divider(offset, value)
        return self._write(engine, offset, size, value, start)
