"""The REPL of an emulated board, stepped from this thread so that runs repeat exactly."""

import contextlib
import os
import socket
import subprocess
import tempfile
import textwrap
from pathlib import Path

PATIENCE_S = 1200
PATIENT_MPREMOTE = {"PYTHONPATH": str(Path(__file__).with_name("patient"))}
RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"


class BoardError(Exception):
    """The code on the board raised. The message is its traceback."""


class Repl:
    """A board provides the bytes `_to_board` and `_from_board`, advance() and _run_until()."""

    def exec(self, source, interrupt_after_ms=None):
        """Run `source` at the REPL and return what it printed."""
        self.start(source)
        if interrupt_after_ms is not None:
            self.advance(interrupt_after_ms * 1e6)
            self.interrupt()
        return self.finish()

    def start(self, source):
        self._from_board.clear()
        self._to_board += textwrap.dedent(source).encode() + b"\x04"
        self._run_until(lambda: self._from_board.startswith(b"OK"))

    def interrupt(self):
        self._to_board += b"\x03"

    @property
    def is_at_prompt(self):
        return self._from_board.endswith((b"\x04>", RAW_PROMPT))

    @property
    def printed(self):
        return self._from_board.decode(errors="replace")

    def wait_for(self, text):
        self._run_until(lambda: text.encode() in self._from_board)

    def finish(self):
        self._run_until(lambda: self.is_at_prompt)
        output, error, _ = self._from_board[2:].decode().replace("\r\n", "\n").split("\x04")
        if error:
            raise BoardError(error)
        return output

    @contextlib.contextmanager
    def typed(self, keys, until):
        """Type at the ordinary prompt, and give what it showed up to a little after `until`.

        Leaving that prompt resets CircuitPython's pins.
        """
        self._from_board.clear()
        self._to_board += b"\x02"
        self._run_until(lambda: self._from_board.endswith(b">>> "))
        self._to_board += keys.encode()
        self.wait_for(until)
        self.advance(1e8)
        try:
            yield self._from_board.decode()
        finally:
            self._enter_raw_repl()

    def soft_reset(self):
        self._from_board.clear()
        self._to_board += b"\x04"
        self.wait_for("soft reboot")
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

    def _enter_raw_repl(self):
        self._from_board.clear()
        for _ in range(200):
            self._to_board += b"\r\x03\x01"
            self.advance(4e7)
            if self._from_board.endswith(RAW_PROMPT):
                return self.advance(2e7)
        raise TimeoutError(f"no prompt after {bytes(self._from_board)!r}")
