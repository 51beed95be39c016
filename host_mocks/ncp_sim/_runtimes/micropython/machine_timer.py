"""machine.Timer."""

import weakref
from dataclasses import dataclass
from typing import Any

from ..._clock import MS, NEVER, SECOND
from ..._mcu.mcu import SETUP_NS, Mcu
from ..strict import NOT_GIVEN, Peripheral, whole

RP2_MOST_TIMERS = 16
STARTS_TO_A_RESET = 255  # an 8-bit count, which only a hard reset lowers


class TimersById(dict[int, "Timer"]):
    """An ESP32 has one object for each hardware timer."""


class TimerStarts(dict[int, int]):
    """How often a timer has been started, in each group of an ESP32."""


@dataclass
class Run:
    """A timer from init() on. It does not keep the program's object alive, as an RP2 does not."""

    owner: "weakref.ref[Timer]"
    started_at: int
    period_ns: int


def warn_of_dropped_timers(mcu: Mcu) -> None:
    if any(isinstance(run, Run) and run.owner() is None for run in mcu.timers.values()):
        mcu.warn("gc.collect() may stop a Timer that nothing refers to. Keep it in a variable.")


class Timer(Peripheral):
    ONE_SHOT, PERIODIC = 0, 1

    def __new__(cls, *args: Any, **_: Any) -> "Timer":
        timer = super().__new__(cls)
        if cls._is_the_firmwares() and (number := cls._number(*args[:1])) >= 0:
            return cls._mcu.statics.of(TimersById).setdefault(number, timer)
        return timer

    @classmethod
    def _number(cls, id: int = NOT_GIVEN) -> int:
        """That of a virtual timer is -1."""
        mcu, is_virtual = cls._mcu, id is NOT_GIVEN or whole(id) < 0
        if mcu.is_rp2 and id not in (NOT_GIVEN, -1):
            raise ValueError("Timer doesn't exist")
        if is_virtual and (mcu.is_rp2 or mcu.version >= (1, 29)):
            return -1
        advice = f"On this ESP32, use one of Timer(0) to Timer({mcu.facts.timers - 1})"
        if id is NOT_GIVEN:
            raise TypeError(f"function missing 1 required positional arguments. {advice}")
        if mcu.version >= (1, 25) and not 0 <= id < mcu.facts.timers:
            raise ValueError(f"invalid Timer number. {advice}")
        return id % mcu.facts.timers

    def __init__(self, id: int = NOT_GIVEN, /, **settings: Any) -> None:
        self._id = self._number(id)
        self._key = self._id if self._id >= 0 else object()
        if settings:
            Timer.init(self, **settings)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        period: int = -1,
        tick_hz: int = 1000,
        freq: float | None = None,
        callback: Any = None,
        hard: object = NOT_GIVEN,
    ) -> None:
        """A hard callback runs here as a soft one does."""
        mcu, key, kind, attributes = self._mcu, self._key, type(self), vars(self)
        self._new_in((1, 26) if mcu.is_rp2 else (1, 27), hard)
        if hard is not NOT_GIVEN and hard and not mcu.is_rp2:
            raise ValueError("hard Timers are not implemented")
        if mcu.is_rp2 and len(mcu.timers) >= RP2_MOST_TIMERS and key not in mcu.timers:
            raise OSError(12, "ENOMEM")
        if not mcu.is_rp2 and (1, 26) <= mcu.version <= (1, 28):
            self._count_start()
        count, hz = (period, tick_hz) if freq is None else (1, freq)
        ns = max(round(count * SECOND / hz), SETUP_NS) if count >= 0 and hz > 0 else NEVER
        mcu.timers[key] = run = Run(weakref.ref(self), mcu.clock.now, ns)

        def call_back() -> None:
            if (timer := run.owner()) is None:  # the program has dropped it, so it gets a twin
                timer = object.__new__(kind)
                vars(timer).update(attributes)
            callback(timer)  # a board, too, tries to call None

        def fire() -> None:
            if mcu.timers.get(key) is run:
                if mode and callback:
                    mcu.clock.at(mcu.clock.now + ns, fire)
                else:
                    del mcu.timers[key]
                if mcu.is_rp2 and mcu.version >= (1, 26):
                    mcu.wake_ups += 1
                if callback is not None or mcu.version < ((1, 27) if mcu.is_rp2 else (1, 29)):
                    mcu.schedule(call_back)

        mcu.clock.at(mcu.clock.now + ns, fire)

    def deinit(self) -> None:
        self._mcu.timers.pop(self._key, None)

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
    def value(self) -> int:
        """Milliseconds since it last fired."""
        run = self._mcu.timers.get(self._key)
        if isinstance(run, Run):
            return (self._mcu.clock.now - run.started_at) % run.period_ns // MS
        if (1, 26) <= self._mcu.version <= (1, 28):
            raise ValueError("timer not set")
        return 0
