"""Official firmware on a Pico that rp2040py emulates."""

import dataclasses
import time

from rp2040py.boards import BOARDS, resolve_layout
from rp2040py.device.mp_device import MicroPythonDevice
from rp2040py.execute_batch import execute_batch
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.memory_map import FLASH_START_ADDRESS

from ncp_sim._wire import HIGH, LOW

from . import images
from .quick_core import QuickCore
from .repl import PATIENCE_S, Repl

DRIVEN = {GPIOPinState.LOW: LOW, GPIOPinState.HIGH: HIGH}


def compare_on_enable(pwm_slice):
    """The chip compares counter and duty all the time. The emulator waits for the next wrap."""
    update_enable, running = pwm_slice.update_enable, False

    def update_and_compare():
        nonlocal running
        update_enable()
        was_running, running = running, pwm_slice.csr & 1
        if running and not was_running:
            pwm_slice.set_a(pwm_slice.timer.counter < pwm_slice.alarm_a.target)
            pwm_slice.set_b(pwm_slice.timer.counter < pwm_slice.alarm_b.target)

    pwm_slice.update_enable = update_and_compare


class Pico(Repl):
    def __init__(self, image, files=None):
        self.image = image
        self.runtime = runtime = images.IMAGES[image].runtime
        layout = resolve_layout(BOARDS["pico"], runtime)
        firmware = images.firmware(image)
        spec = dataclasses.replace(BOARDS["pico"], image=firmware, layout=layout)
        self._device = device = MicroPythonDevice(board=spec)
        self.mcu, self.clock = device.mcu, device.simulator.clock
        self.counts_cycles = False  # True is exact, and many times slower
        self._quick_core = QuickCore(self.mcu)
        files = files or {}
        if runtime == "micropython":
            disk = images.littlefs(files, layout.fs_blocksize, layout.fs_blockcount, 256)
        else:
            disk = images.fat12(files, 1 << 20)
        self.mcu.flash[layout.fs_start : layout.fs_start + len(disk)] = disk

        self._to_board, self._from_board, connected = bytearray(), bytearray(), []
        device.cdc.on_serial_data = self._from_board.extend
        device.cdc.on_device_connected = lambda: connected.append(True)
        self._answer_read, self._open_reads = device.cdc.usb.on_endpoint_read, {}
        device.cdc.usb.on_endpoint_read = self._hold_read
        for pwm_slice in self.mcu.pwm.channels:
            compare_on_enable(pwm_slice)
        self.mcu.core.pc = FLASH_START_ADDRESS
        if runtime == "circuitpython":
            self._skip_safe_mode_wait()
        self._run_until(lambda: connected)
        self._enter_raw_repl()

    @property
    def now(self):
        return round(self.clock.nanos)

    def listen(self, gpio, listener):
        """Tell it the pin's (signal, pull) now and at each change."""
        pin = self.mcu.gpio[gpio]
        listener(DRIVEN.get(pin.value), None)
        pin.add_listener(lambda state, old: listener(DRIVEN.get(state), None))

    def set_input(self, gpio, level):
        self.mcu.gpio[gpio].set_input_value(bool(level))

    def _hold_read(self, endpoint, size):
        # The emulator would answer with an empty packet every 10 us. No real host does, and the
        # firmware would spend most of its time on them.
        if endpoint == 0 or not self._device.cdc.tx_fifo.empty:
            self._answer_read(endpoint, size)
        else:
            self._open_reads[endpoint] = size

    def _skip_safe_mode_wait(self):
        # CircuitPython spins for a second at boot, which is slow to emulate.
        while self.clock.nanos < 1.25e9:
            self.advance(2e5)
            self.clock.tick(1e7)

    def advance(self, nanos):
        done = []
        self.clock.create_alarm(lambda: (done.append(True), self._device.stop())).schedule(nanos)
        self._run_until(lambda: done)

    def _run_until(self, condition):
        simulator, cdc = self._device.simulator, self._device.cdc
        # Batches end on the host's clock. The serial line moves on the emulated one.
        poll = self.clock.create_alarm(lambda: (simulator.stop(), due.append(True)))
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            while self._to_board and not cdc.tx_fifo.full:
                cdc.send_serial_byte(self._to_board.pop(0))
            for endpoint in list(self._open_reads):
                self._hold_read(endpoint, self._open_reads.pop(endpoint))
            due = []
            poll.schedule(5e5)
            if not self.counts_cycles:
                self._quick_core.run_until(due.__len__)
            while not due:
                simulator.stopped = False
                execute_batch(simulator, 1)
            if time.monotonic() > deadline:
                raise TimeoutError(f"the board went quiet after {bytes(self._from_board)!r}")
