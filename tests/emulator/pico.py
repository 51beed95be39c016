"""Official firmware on an emulated Pico, stepped from this thread so that runs repeat exactly."""

import dataclasses
import os
import socket
import subprocess
import tempfile
import textwrap
import time
from pathlib import Path

from rp2040py.boards import BOARDS, resolve_layout
from rp2040py.device.mp_device import MicroPythonDevice
from rp2040py.execute_batch import execute_batch
from rp2040py.memory_map import FLASH_START_ADDRESS

from . import images

PATIENCE_S = 1200
PATIENT_MPREMOTE = {"PYTHONPATH": str(Path(__file__).with_name("patient"))}
RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"


class BoardError(Exception):
    """The code on the board raised. The message is its traceback."""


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


class Pico:
    def __init__(self, runtime, files=None, image=None):
        self.runtime = runtime
        layout = resolve_layout(BOARDS["pico"], runtime)
        firmware = images.firmware(image or runtime)
        spec = dataclasses.replace(BOARDS["pico"], image=firmware, layout=layout)
        self._device = device = MicroPythonDevice(board=spec)
        self.mcu, self.clock = device.mcu, device.simulator.clock
        files = files or {}
        disk = images.littlefs(files, layout) if runtime == "micropython" else images.fat12(files)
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

    def exec(self, source, interrupt_after_ms=None):
        """Run `source` at the REPL and return what it printed."""
        self._from_board.clear()
        self._to_board += textwrap.dedent(source).encode() + b"\x04"
        if interrupt_after_ms is not None:
            self._run_until(lambda: self._from_board.startswith(b"OK"))
            self.advance(interrupt_after_ms * 1e6)
            self._to_board += b"\x03"
        self._run_until(lambda: self._from_board.endswith(b"\x04>"))
        output, error, _ = self._from_board[2:].decode().replace("\r\n", "\n").split("\x04")
        if error:
            raise BoardError(error)
        return output

    def type(self, keys, until):
        """Type at the ordinary prompt, and return what it showed up to a little after `until`."""
        self._from_board.clear()
        self._to_board += b"\x02"
        self._run_until(lambda: self._from_board.endswith(b">>> "))
        self._to_board += keys.encode()
        self._run_until(lambda: until.encode() in self._from_board)
        self.advance(1e8)
        shown = self._from_board.decode()
        self._enter_raw_repl()
        return shown

    def soft_reset(self):
        self._from_board.clear()
        self._to_board += b"\x04"
        self._run_until(lambda: b"soft reboot" in self._from_board)
        self._enter_raw_repl()

    def serve(self, command, **options):
        """Run `command(port)` on the PC with this board at `port`. Returns status and output."""
        with socket.create_server(("127.0.0.1", 0)) as server, tempfile.TemporaryFile() as log:
            server.setblocking(False)
            port = f"socket://127.0.0.1:{server.getsockname()[1]}"
            env = os.environ | PATIENT_MPREMOTE
            process = subprocess.Popen(command(port), stdout=log, stderr=log, env=env, **options)
            try:
                self._relay(server, process)
            finally:
                process.kill()
            log.seek(0)
            result = process.wait(), log.read().decode()
        self._enter_raw_repl()
        return result

    def _relay(self, server, process):
        client = None

        def relay_until_exit():
            nonlocal client
            try:
                if client is None:
                    client, _ = server.accept()
                    client.setblocking(False)
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._from_board.clear()
                del self._from_board[: client.send(self._from_board)]
                received = client.recv(4096)
                if not received:
                    raise ConnectionResetError
                self._to_board += received
            except BlockingIOError:
                pass
            except ConnectionError:
                client.close()
                client = None
            return process.poll() is not None

        self._run_until(relay_until_exit)
        if client:
            client.close()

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

    def _enter_raw_repl(self):
        self._from_board.clear()
        for _ in range(200):
            self._to_board += b"\r\x03\x01"
            self.advance(4e7)
            if self._from_board.endswith(RAW_PROMPT):
                return self.advance(2e7)
        raise TimeoutError(f"no prompt after {bytes(self._from_board)!r}")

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
            while not due:
                simulator.stopped = False
                execute_batch(simulator, 1)
            if time.monotonic() > deadline:
                raise TimeoutError(f"the board went quiet after {bytes(self._from_board)!r}")
