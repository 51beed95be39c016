"""machine.Timer."""

from collections.abc import Callable
from typing import Any

from ..._clock import MS, SECOND
from ..._mcu.mcu import SETUP_NS, Peripheral, whole

STARTS_TO_A_RESET = 255  # an 8-bit count, which only a hard reset lowers


class TimersById(dict[int, "Timer"]):
    """An ESP32 has one object for each hardware timer."""


class TimerStarts(dict[int, int]):
    """How often a timer has been started, in each group of an ESP32."""


class Timer(Peripheral):
    ONE_SHOT, PERIODIC = 0, 1
    _id = -1  # a virtual one

    def __new__(cls, id: int | None = None, **settings: Any) -> "Timer":
        mcu, timer = cls._mcu, super().__new__(cls)
        if mcu.is_rp2:
            if id not in (None, -1):
                raise ValueError("Timer doesn't exist")
            return timer
        if mcu.version >= (1, 29) and (id is None or whole(id) < 0):
            return timer
        advice = f"On this ESP32, use one of Timer(0) to Timer({mcu.facts.timers - 1})"
        if id is None:
            raise TypeError(f"function missing 1 required positional arguments. {advice}")
        if mcu.version >= (1, 25) and not 0 <= whole(id) < mcu.facts.timers:
            raise ValueError(f"invalid Timer number. {advice}")
        timer._id = id % mcu.facts.timers
        return mcu.statics.of(TimersById).setdefault(timer._id, timer)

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
        if not self._mcu.is_rp2 and (1, 26) <= self._mcu.version <= (1, 28):
            self._count_start()
        clock, running = self._mcu.clock, self._mcu.timers
        ns = max(round(SECOND / freq if freq else period * SECOND / tick_hz), SETUP_NS)
        running[self] = run = object()
        self._started_at, self._period_ns = clock.now, ns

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
        self._mcu.timers.pop(self, None)

    def _count_start(self) -> None:
        """The firmware has a slip here: it uses a timer's number in its group as the group's."""
        mcu = self._mcu
        group = self._id % 2 if mcu.facts.timers == 4 else 0
        starts = mcu.statics.of(TimerStarts)
        starts[group] = starts.get(group, 0) + 1
        if starts[group] % 256 == STARTS_TO_A_RESET:
            harm = "resets the timers' hardware"
            if mcu.kind == "esp32" and group == 0:
                mcu.ticks_stopped_at = mcu.ticks_stopped_at or mcu.clock.now
                harm = "stops ticks_ms() for good"
            mcu.warn(
                f"Timer.init() was called {STARTS_TO_A_RESET} times, which on MicroPython 1.26 to"
                f" 1.28 {harm}. Start a timer once, and leave it running."
            )


class Esp32Timer(Timer):
    _started_at, _period_ns = 0, 1

    def value(self) -> int:
        """Milliseconds since it last fired."""
        is_running = self in self._mcu.timers
        if not is_running and (1, 26) <= self._mcu.version <= (1, 28):
            raise ValueError("timer not set")
        return (self._mcu.clock.now - self._started_at) % self._period_ns // MS * is_running
