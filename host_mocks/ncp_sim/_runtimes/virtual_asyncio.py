"""The host's asyncio, on the virtual clock."""

import asyncio as asyncio
import math
import selectors
from collections.abc import Coroutine
from typing import Any

from .._clock import MS, SECOND, Clock
from .mcu import Mcu


class Selector(selectors.SelectSelector):
    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock = clock

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if timeout == 0:
            self._clock.poll()
            return []
        # An event, such as a button press, may make a task ready. So may the end of a pause.
        now = self._clock.now
        waits = [SECOND if timeout is None else math.ceil(timeout * SECOND)]
        for when in self._clock.next_event(), self._clock.limit:
            if when is not None:
                waits.append(when - now if when > now else 1)
        self._clock.advance(min(waits))
        return []


class Loop(asyncio.SelectorEventLoop):
    def __init__(self, clock: Clock) -> None:
        super().__init__(Selector(clock))
        self._virtual = clock
        self._clock_resolution = 1 / MS  # more than a float loses after days of nanoseconds

    def time(self) -> float:
        return self._virtual.now / SECOND


class ThreadSafeFlag(asyncio.Event):
    async def wait(self) -> Any:
        await super().wait()
        self.clear()


def members(mcu: Mcu) -> dict[str, Any]:
    """A board has one loop, which takes tasks before it runs."""

    def get_loop() -> Loop:
        if "asyncio" not in mcu.notes["loops"]:
            mcu.notes["loops"]["asyncio"] = Loop(mcu.clock)
        loop: Loop = mcu.notes["loops"]["asyncio"]
        return loop

    def sleep_ms(ms: int) -> Coroutine[Any, Any, None]:
        return asyncio.sleep(ms / 1000)

    found = {
        "run": lambda main: get_loop().run_until_complete(main),
        "create_task": lambda coroutine: get_loop().create_task(coroutine),
        "get_event_loop": get_loop,
        "new_event_loop": get_loop,
        "sleep_ms": sleep_ms,
        "wait_for_ms": lambda awaitable, ms: asyncio.wait_for(awaitable, ms / 1000),
    }
    return {**found, "ThreadSafeFlag": ThreadSafeFlag} if mcu.runtime == "micropython" else found


def close(mcu: Mcu) -> None:
    for loop in mcu.notes.pop("loops", {}).values():
        loop.set_exception_handler(lambda loop, context: None)
        tasks = asyncio.all_tasks(loop)
        for task in tasks:
            task.cancel()
        if not loop.is_running():
            for _ in range(10):  # a task may refuse to end
                loop.call_soon(loop.stop)
                loop.run_forever()
            loop.close()
