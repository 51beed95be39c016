"""machine.Timer."""

from collections.abc import Callable
from typing import Any

from ..._clock import SECOND
from ..._mcu.mcu import SETUP_NS, Peripheral, whole


class Timer(Peripheral):
    ONE_SHOT, PERIODIC = 0, 1

    def __new__(cls, id: int | None = None, **settings: Any) -> "Timer":
        mcu, timer = cls._mcu, super().__new__(cls)
        if mcu.is_rp2:
            if id not in (None, -1):
                raise ValueError("Timer doesn't exist")
            return timer
        if id is None:
            raise TypeError("function missing 1 required positional arguments")
        if mcu.version >= (1, 25) and not 0 <= whole(id) < mcu.facts.timers:
            raise ValueError("invalid Timer number")
        same: Timer = mcu.notes["timer ids"].setdefault(id % mcu.facts.timers, timer)
        return same

    def __init__(self, id: int | None = None, **settings: Any) -> None:
        if settings:
            self.init(**settings)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        period: int = 1000,
        tick_hz: int = 1000,
        freq: float | None = None,
        callback: Callable[["Timer"], object] | None = None,
        hard: bool = False,
    ) -> None:
        if hard and not self._mcu.is_rp2:
            if self._mcu.version < (1, 27):
                raise TypeError("extra keyword arguments given")
            raise ValueError("hard Timers are not implemented")
        clock, running = self._mcu.clock, self._mcu.notes["timers"]
        ns = max(round(SECOND / freq if freq else period * SECOND / tick_hz), SETUP_NS)
        running[self] = run = object()

        def fire() -> None:
            if running.get(self) is run:
                if mode == self.PERIODIC and callback:
                    clock.at(clock.now + ns, fire)
                else:
                    del running[self]
                if self._mcu.is_rp2 and self._mcu.version >= (1, 26):
                    self._mcu.wake_ups += 1
                if callback:
                    self._mcu.schedule(lambda: callback(self))

        clock.at(clock.now + ns, fire)

    def deinit(self) -> None:
        self._mcu.notes["timers"].pop(self, None)
