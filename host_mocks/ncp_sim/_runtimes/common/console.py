"""What is typed at a board: the lines that are piped to the simulator, and then nothing."""

import os
import select
import sys
from contextlib import suppress
from typing import Any

from ..._clock import MS, NEVER
from ..._mcu.mcu import Mcu

TYPING_NS = 100 * MS  # for each line, so that what it does has time to show
PIPE_PATIENCE_S = 2  # of real time, for a pipe that is open and empty


def piped_line() -> str:
    """Empty if there is none. Simulated time cannot wait for someone at a terminal."""
    line = b""
    with suppress(OSError, ValueError, AttributeError):  # it is closed, or pytest has captured it
        if sys.stdin.isatty():
            return ""
        if os.name != "posix" or sys.stdin is not sys.__stdin__:
            return sys.stdin.readline()
        while not line.endswith(b"\n") and select.select([0], [], [], PIPE_PATIENCE_S)[0]:
            if not (byte := os.read(0, 1)):
                break
            line += byte
    return line.decode(errors="replace")


class Console:
    """It is sys.stdin. With no script running it is the PC's, as nothing could end a wait."""

    def __init__(self, mcu: Mcu) -> None:
        self._mcu, self._typed = mcu, ""

    def input(self, prompt: object = "", /) -> str:
        if self._mcu.clock.limit is None:
            return input(prompt)
        if prompt:
            print(prompt)  # on a line of its own, as a report may come next
        return self.readline()[:-1]

    def readline(self) -> str:
        if self._mcu.clock.limit is None:
            return sys.stdin.readline()
        self._wait_for_a_line()
        line, self._typed = self._typed, ""
        return line

    def read(self, count: int = -1, /) -> str:
        if self._mcu.clock.limit is None:
            return sys.stdin.read(count)
        text = ""
        while len(text) != count:
            self._wait_for_a_line()
            text, self._typed = text + self._typed[0], self._typed[1:]
        return text

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stdin, name)

    def _wait_for_a_line(self) -> None:
        if self._typed:
            return
        if line := piped_line():
            self._typed = line.lstrip("\ufeff").rstrip("\r\n") + "\n"
            return self._mcu.clock.advance(TYPING_NS)
        self._mcu.awaits_input = True
        try:
            self._mcu.clock.advance(NEVER)
        finally:
            self._mcu.awaits_input = False
