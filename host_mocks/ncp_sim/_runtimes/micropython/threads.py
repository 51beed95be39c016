"""MicroPython's _thread. Threads take turns on the virtual clock, and never run at once."""

import threading
from collections import deque
from collections.abc import Callable
from types import ModuleType
from typing import Any

from ..._clock import NEVER, SECOND, PoweredOff
from ..._mcu.mcu import Mcu
from ..common.modules import module


class Thread:
    """Runs inside an event of the clock's, until it has to wait."""

    def __init__(self, mcu: Mcu, work: Callable[[], object]) -> None:
        self.is_stopped = False
        self._mcu, self._work = mcu, work
        self._pace: tuple[int | None, int] = None, 0
        self._its_turn, self._hosts_turn = threading.Semaphore(0), threading.Semaphore(0)
        thread = threading.Thread(target=self._main, name="ncp-sim thread", daemon=True)
        thread.start()
        self.ident = thread.ident
        mcu.threads[self] = None
        mcu.clock.at(mcu.clock.now, self._wake)

    def resume(self) -> None:
        clock = self._mcu.clock
        clock.guest, hosts_pace = self._wait_until, clock.swap_pace(self._pace)
        self._its_turn.release()
        try:
            self._hosts_turn.acquire()
        finally:
            clock.guest, self._pace = None, clock.swap_pace(hosts_pace)

    def _wake(self) -> None:
        if not self.is_stopped:
            self.resume()

    def _wait_until(self, when: int) -> None:
        self._mcu.clock.at(when, self._wake)
        self._hosts_turn.release()
        self._its_turn.acquire()
        if self.is_stopped:
            raise PoweredOff

    def _main(self) -> None:
        self._its_turn.acquire()
        try:
            if not self.is_stopped:
                self._work()
        except SystemExit:
            pass
        except BaseException as error:
            if not self.is_stopped:
                self._mcu.note_crash("a thread", error)
        self.is_stopped = True
        self._mcu.threads.pop(self, None)
        self._hosts_turn.release()


def end_all(mcu: Mcu) -> None:
    with mcu.clock.halted():
        for thread in list(mcu.threads):
            thread.is_stopped = True
            for _ in range(100):  # a thread that catches every one of these stays paused
                if thread in mcu.threads:
                    thread.resume()
    mcu.threads.clear()


class Lock:
    """Those who wait get it in turn."""

    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu
        self._queue: deque[object] = deque()  # the holder first

    def acquire(self, waitflag: int = 1, _timeout: float = -1, /) -> bool:
        """MicroPython takes a timeout, and does not use it."""
        if self._queue and not waitflag:
            return False
        clock, ticket = self._mcu.clock, object()
        self._queue.append(ticket)
        gives_up = clock.now + 60 * SECOND if clock.limit is None and not clock.guest else NEVER
        while self._queue[0] is not ticket:
            clock.poll()
            if clock.now > gives_up:
                raise RuntimeError("the lock was not released in 60 s")
        return True

    def release(self) -> None:
        if not self._queue:
            raise RuntimeError
        self._queue.popleft()

    def locked(self) -> bool:
        return bool(self._queue)

    __enter__ = acquire

    def __exit__(self, *args: object) -> None:
        self.release()


def thread_module(mcu: Mcu) -> ModuleType:
    def start_new_thread(function: Any, args: Any, kwargs: Any = None) -> int | None:
        if not isinstance(args, tuple | list):
            raise TypeError(f"object '{type(args).__name__}' isn't a tuple or list")
        if mcu.is_rp2 and mcu.threads:
            raise OSError("core1 in use")
        return Thread(mcu, lambda: function(*args, **(kwargs or {}))).ident

    def exit() -> None:
        raise SystemExit

    return module(
        "_thread",
        start_new_thread=start_new_thread,
        allocate_lock=lambda: Lock(mcu),
        LockType=Lock,
        get_ident=threading.get_ident,
        stack_size=lambda _size=0, /: 0,
        exit=exit,
    )
