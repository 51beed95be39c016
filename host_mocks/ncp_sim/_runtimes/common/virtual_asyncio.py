"""The host's asyncio, on the virtual clock."""

import asyncio
import contextlib
import math
import selectors
import sys
from collections.abc import Coroutine
from types import SimpleNamespace
from typing import Any

from ..._clock import MS, SECOND
from ..._mcu.mcu import Mcu
from ..strict import BOARD_CODE, is_the_programs_call, real, whole

ESP32_TICK_NS = 10 * MS  # an idle loop wakes at the next of these, or at an interrupt
# What a board's asyncio has, beside the names that members() gives.
IN_THE_MODULE = {
    *("CancelledError", "Event", "Lock", "StreamReader", "StreamWriter", "Task", "TimeoutError"),
    *("current_task", "gather", "open_connection", "start_server", "wait_for"),
}
IN_A_LOOP = (
    *("create_task", "run_forever", "run_until_complete", "stop", "call_exception_handler"),
    *("default_exception_handler", "get_exception_handler", "set_exception_handler"),
)


class Selector(selectors.SelectSelector):
    def __init__(self, mcu: Mcu, loop: Any, has_ticks: bool) -> None:
        super().__init__()
        self._mcu, self._loop, self._has_ticks = mcu, loop, has_ticks

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        mcu, clock = self._mcu, self._mcu.clock
        if clock.is_halted:  # the tasks are being ended, which takes no time
            return []
        if timeout == 0:
            clock.poll()
            return []
        end = clock.now + (SECOND if timeout is None else math.ceil(timeout * SECOND))
        if self._has_ticks:
            # As recorded, a wait of 10 ms takes one tick on 1.21, and just misses it on 1.27.
            early, interrupts = MS * (mcu.version < (1, 22)), mcu.interrupts
            end = max(end, ((end - early) // ESP32_TICK_NS + 1) * ESP32_TICK_NS)
            clock.advance_until(end, lambda: self._loop._ready or mcu.interrupts != interrupts)
        else:  # an event, such as a button press, may make a task ready. So may the end of a pause.
            clock.advance_to_next_event(end)
        return []


def only_on_a_pc(name: str) -> Any:
    def find(task: Any) -> Any:
        if BOARD_CODE in sys._getframe(1).f_builtins:
            raise AttributeError(f"a board's Task has no attribute {name!r}")
        return getattr(super(Task, task), name)

    return property(find)


class Task(asyncio.Task[Any]):
    result, exception, cancelled = map(only_on_a_pc, ("result", "exception", "cancelled"))
    add_done_callback, get_name = map(only_on_a_pc, ("add_done_callback", "get_name"))

    def cancel(self, msg: Any = None) -> bool:
        if self is asyncio.current_task(self.get_loop()):
            raise RuntimeError("can't cancel self")
        return super().cancel(msg)


class Loop(asyncio.SelectorEventLoop):
    def __init__(self, mcu: Mcu, has_ticks: bool = False) -> None:
        super().__init__(Selector(mcu, self, has_ticks))
        self._mcu = mcu
        self.set_task_factory(lambda loop, coro, **options: Task(coro, loop=loop, **options))
        self._clock_resolution = 1 / MS  # above a float's rounding error, even after days

    def time(self) -> float:
        return self._mcu.clock.now / SECOND

    def _check_running(self) -> None:
        """A board's loop may be run again from one of its own tasks."""
        if not self.is_running():
            super()._check_running()  # type: ignore[misc]

    def run_forever(self) -> None:
        if not self.is_running():
            return super().run_forever()
        inside: Any = self
        task, outer_turns = asyncio.current_task(self), len(inside._ready)
        if task:
            asyncio.tasks._leave_task(self, task)
        try:
            while not inside._stopping:
                inside._run_once()
        finally:
            inside._stopping = False
            for _ in range(outer_turns):  # the outer run expects this many callbacks to be waiting
                self.call_soon(int)
            if task:
                asyncio.tasks._enter_task(self, task)

    def create_task(self, coro: Any, **kwargs: Any) -> asyncio.Task[Any]:
        return watched(self._mcu, super().create_task(coro, **kwargs))


class Tasks:
    """They outlast a reset, as the PC has then yet to end them."""

    def __init__(self) -> None:
        self.loop: Loop | None = None
        self.waiting: dict[asyncio.Task[Any], None] = {}
        self.failed: dict[asyncio.Task[Any], None] = {}


def tasks_of(mcu: Mcu) -> Tasks:
    return mcu.lasting_statics.of(Tasks)


def watched(mcu: Mcu, task: asyncio.Task[Any]) -> asyncio.Task[Any]:
    """Notes a task's exception at once. Python would report it only when the task is collected."""

    def tell_the_handler() -> None:
        loop = task.get_loop()
        if loop.get_exception_handler() and is_unheard(task):
            collect_crashes(mcu)
            message = "Task exception wasn't retrieved"
            loop.call_exception_handler(
                {"message": message, "exception": task.exception(), "future": task}
            )

    def on_done(_: object) -> None:
        if is_unheard(task):
            tasks_of(mcu).failed[task] = None
            task.get_loop().call_soon(tell_the_handler)  # after any task that awaits it

    task.add_done_callback(on_done)
    tasks_of(mcu).waiting[task] = None  # the PC's loop would let a waiting task be collected
    task.add_done_callback(lambda _: tasks_of(mcu).waiting.pop(task, None))
    return task


def is_unheard(task: Any) -> bool:
    return bool(task._log_traceback)  # asking for the exception would count as hearing it


def collect_crashes(mcu: Mcu) -> None:
    failed, tasks_of(mcu).failed = tasks_of(mcu).failed, {}
    ended = [task for task in tasks_of(mcu).waiting if task.done()]  # just as the loop stopped
    for task in failed | dict.fromkeys(ended):
        if is_unheard(task) and isinstance(error := task.exception(), Exception):
            mcu.note_crash("a task", error)


class ThreadSafeFlag(asyncio.Event):
    async def wait(self) -> Any:
        await super().wait()
        self.clear()


def members(mcu: Mcu) -> dict[str, Any]:
    """A board has one loop, which takes tasks before it runs."""

    def get_loop() -> asyncio.AbstractEventLoop:
        if running := asyncio._get_running_loop():  # which may be a test's
            return running
        tasks = tasks_of(mcu)
        if tasks.loop is None:
            tasks.loop = Loop(mcu, has_ticks=mcu.runtime == "micropython" and not mcu.is_rp2)
        return tasks.loop

    def create_task(coroutine: Any) -> asyncio.Task[Any]:
        loop = get_loop()
        if isinstance(loop, Loop):
            return loop.create_task(coroutine)
        return watched(mcu, Task(coroutine, loop=loop))

    def boards_loop(*_queue_lengths: object) -> SimpleNamespace:
        methods = {name: getattr(get_loop(), name) for name in IN_A_LOOP}
        return SimpleNamespace(**methods, close=lambda: None)

    def sleep_ms(t: Any) -> Coroutine[Any, Any, None]:
        check = whole if mcu.runtime == "micropython" else real
        return asyncio.sleep(check(max(0, t)) / 1000)

    def from_the_pc(name: str) -> Any:
        if name not in IN_THE_MODULE and not name.startswith("_") and is_the_programs_call():
            raise AttributeError(f"a board's asyncio has no {name}")
        return getattr(asyncio, name)

    found = {
        "__getattr__": from_the_pc,
        "sleep": lambda t: sleep_ms(int(t * 1000 + 1e-6)),  # whole milliseconds, rounded down
        "run": lambda main: get_loop().run_until_complete(main),
        "create_task": create_task,
        "get_event_loop": boards_loop,
        "new_event_loop": boards_loop,
        "sleep_ms": sleep_ms,
        "wait_for_ms": lambda awaitable, ms: asyncio.wait_for(awaitable, ms / 1000),
    }
    return {**found, "ThreadSafeFlag": ThreadSafeFlag} if mcu.runtime == "micropython" else found


def close(mcu: Mcu) -> None:
    collect_crashes(mcu)
    loop, tasks_of(mcu).loop = tasks_of(mcu).loop, None
    if loop is not None:
        loop.set_exception_handler(lambda *_: None)
        tasks = asyncio.all_tasks(loop)
        for task in tasks:
            asyncio.Task.cancel(task)  # even the one that made the reset
        if not loop.is_running():
            for _ in range(10 + len(tasks)):  # a task may refuse to end, or end the turn
                loop.call_soon(loop.stop)
                with mcu.clock.halted(), contextlib.suppress(SystemExit):
                    loop.run_forever()
            loop.close()
    tasks_of(mcu).waiting.clear()
