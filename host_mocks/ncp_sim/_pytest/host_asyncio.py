"""Puts a test's own event loop on the board's clock, whoever made that loop."""

import asyncio
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest import mock

from .._board import Board
from .._clock import SECOND, US

REAL_WAIT = 0.01


class Waiter:
    """Takes the place of the loop's selector for one turn."""

    def __init__(self, board: Board, loop: Any) -> None:
        self._board, self._loop, self._real = board, loop, loop._selector

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def select(self, timeout: float | None = None) -> Any:
        board, clock = self._board, self._board._clock
        seconds = 1.0 if timeout is None else timeout
        # A real socket or thread needs real time, so then the two clocks keep pace.
        files: Any = getattr(self._real, "get_map", dict)()
        is_real = len(files) > 1 or self._loop._default_executor
        if is_real:
            seconds = min(seconds, REAL_WAIT)
        events = self._real.select(seconds if is_real else 0)
        if timeout == 0:
            clock.poll() if not board.running else board._run_to(clock.now + 100 * US)
        elif not events:
            end = clock.now + math.ceil(seconds * SECOND) + US
            board._run_to(max(min(end, clock._next_stop()), clock.now + 1))
        return events


@contextmanager
def on_virtual_time(board: Board) -> Iterator[None]:
    base: Any = asyncio.BaseEventLoop
    real_time, real_turn = base.time, base._run_once
    tests_thread, offset = threading.current_thread(), time.monotonic() - board.now

    def is_the_tests(loop: Any) -> bool:
        return threading.current_thread() is tests_thread and type(loop).time is loop_time

    def loop_time(loop: Any) -> Any:
        return offset + board.now if is_the_tests(loop) else real_time(loop)

    def run_once(loop: Any) -> Any:
        if not is_the_tests(loop):
            return real_turn(loop)
        selector, loop._selector = loop._selector, Waiter(board, loop)
        try:
            return real_turn(loop)
        finally:
            loop._selector = selector

    with mock.patch.multiple(base, time=loop_time, _run_once=run_once):
        yield
