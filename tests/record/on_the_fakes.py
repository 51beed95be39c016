"""Runs a snippet in the simulator."""

import contextlib
import io

from ncp_sim import Board

from .observing import ADC_VOLTS, BUTTON, WATCHED, observe
from .snippets import HEADERS


class Fakes:
    def __init__(self, board, header, folder):
        self.board, self.header, self.script = board, header, folder / "main.py"
        self.printed, self.error = io.StringIO(), None
        self.changes = {gpio: self._watch(board._wire(gpio)) for gpio in WATCHED}
        if board._mcu.is_rp2:
            board.set_adc(26, ADC_VOLTS)

    def _watch(self, wire):
        changes, settle = [], wire._settle

        def note():
            settle()
            changes.append((self.now(), wire._driven, wire._pulls.get("pad", [None])[0]))

        wire._settle = note
        note()
        return changes

    def _attempt(self, action, *args):
        with contextlib.redirect_stdout(self.printed):
            try:
                action(*args)
            except Exception as error:
                self.error = self.error or error

    def hold_button(self, level):
        self._attempt(self.board.set_input, BUTTON, level)

    def start(self, code):
        self.script.write_text(f"{self.header}\n{code}\n")
        self._attempt(self.board.run, self.script, 1e-6)

    def is_running(self):
        return self.board.running

    def has_reset(self):
        return bool(self.board._mcu.restarts)

    def now(self):
        return self.board._clock.now

    def advance(self, ms):
        self._attempt(self.board.advance, ms / 1000)

    def outcome(self):
        name = type(self.error).__name__.replace("ModuleNotFound", "Import") if self.error else ""
        return self.printed.getvalue(), name, str(self.error or "")


def on_the_fakes(row, folder):
    """The result, and the warnings."""
    runtime, mcu, version = row.board
    with Board(runtime, mcu, version=version) as board:
        if volts := row.note("volts"):
            board.set_adc(4, float(volts))
        return observe(Fakes(board, HEADERS[runtime], folder), row), board.warnings
