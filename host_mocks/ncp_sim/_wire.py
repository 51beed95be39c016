"""A wire and its past. PWM is one entry however long it runs."""

import bisect
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ._clock import Clock


class Signal(NamedTuple):
    """High for `share` of each period, starting high at `origin`. A steady level has no period."""

    share: float
    period: float = 0.0
    origin: float = 0.0

    def level_at(self, when: float) -> int:
        if not self.period:
            return int(self.share)
        return int((when - self.origin) % self.period < self.share * self.period)

    def inverted(self) -> "Signal":
        return Signal(1 - self.share, self.period, self.origin + self.share * self.period)


class Change(NamedTuple):
    when: int
    signal: Signal | None
    due: Signal | None
    due_at: int
    volts: float | None


LOW, HIGH = Signal(0), Signal(1)
MOST_KEPT = 10_000  # changes of a wire that no chip listens to


class Wire:
    def __init__(self, clock: Clock, name: str) -> None:
        self.clock, self.name = clock, name
        self.history: list[tuple[int, Signal | None]] = [(clock.now, None)]  # None: undefined
        self.due: Signal | None = None  # a PWM duty that loads when the period ends
        self.due_at = 0
        self.volts: float | None = None  # from a DAC, or for an ADC
        self.thresholds = 0.3, 0.7  # the highest low and the lowest high, as shares of the supply
        self.listeners: list[Callable[[], None]] = []
        self.on_freeze: list[Callable[[int, str], None]] = []  # given the level, and the cause
        self.on_lost_duty: list[Callable[[], None]] = []
        self.is_heeded: Callable[[], bool] = lambda: True  # false for a chip that is not selected
        self.was_driven = False
        self.past: list[Change] | None = None
        """What drove it and when, if that is being kept for a chip that is wired later."""
        self._driven: Signal | None = None
        self._pulls: dict[str, tuple[int, float]] = {}

    @property
    def signal(self) -> Signal | None:
        return self.history[-1][1]

    def level(self) -> int:
        return self.signal.level_at(self.clock.now) if self.signal else 0

    def drive(self, signal: Signal | None, due: Signal | None = None, due_at: int = 0) -> None:
        self._driven, self.due, self.due_at = signal, due, due_at
        self.was_driven = self.was_driven or signal is not None
        if self.past is not None:
            self._keep()
        self._settle()

    def drive_volts(self, volts: float) -> None:
        self.volts, self.was_driven = volts, True
        if self.past is not None:
            self._keep()
        self._notify()

    def pull(self, owner: str, level: int | None, ohms: float = 50e3) -> None:
        """Fit `owner`'s resistor to the supply (1) or to ground (0), or remove it (None)."""
        if level is None:
            self._pulls.pop(owner, None)
        else:
            self._pulls[owner] = level, ohms
        self._settle()

    def is_pulled_only_by(self, owner: str) -> bool:
        return self._driven is None and set(self._pulls) == {owner}

    def unplug(self) -> None:
        self.listeners.clear()

    def rewind(self) -> None:
        self.history, self.past, self.volts = [(self.clock.now, None)], None, None
        self.drive(None)

    def _keep(self) -> None:
        if self.past is not None and len(self.past) < MOST_KEPT:
            self.past.append(
                Change(self.clock.now, self._driven, self.due, self.due_at, self.volts)
            )
        else:
            self.past = None

    def _settle(self) -> None:
        signal = self._driven
        if signal is None and self._pulls:
            pulls = self._pulls.values()
            share = sum(level / ohms for level, ohms in pulls) / sum(1 / ohms for _, ohms in pulls)
            low, high = self.thresholds
            signal = LOW if share <= low else HIGH if share >= high else None
        if signal != self.history[-1][1]:
            self.history.append((self.clock.now, signal))
            if self.listeners:
                self._notify()
            elif len(self.history) > MOST_KEPT:
                del self.history[: MOST_KEPT // 2]

    def _notify(self) -> None:
        for listener in self.listeners:
            listener()

    def segments(self, start: int, end: int) -> Iterator[tuple[int, int, Signal | None]]:
        first = max(0, bisect.bisect_right(self.history, start, key=lambda entry: entry[0]) - 1)
        for index in range(first, len(self.history)):
            since, signal = self.history[index]
            until = self.history[index + 1][0] if index + 1 < len(self.history) else math.inf
            if since > end:
                return
            if until > since:
                yield max(since, start), int(min(until, end)), signal

    def count_edges(self, start: int, end: int) -> int:
        """About how many edges() there are, without making them."""
        return sum(
            1 + (int(2 * (until - since) / signal.period) if signal and signal.period else 0)
            for since, until, signal in self.segments(start, end)
        )

    def edges(self, start: int, end: int) -> Iterator[tuple[float, int | None]]:
        """The level at `start`, and each one after it. A level may repeat."""
        for since, until, signal in self.segments(start, end):
            yield since, signal.level_at(since) if signal else None
            if signal and signal.period:
                share, period, origin = signal
                for cycle in range(
                    int((since - origin) // period), int((until - origin) // period) + 1
                ):
                    for level, phase in (1, 0), (0, share):
                        when = origin + (cycle + phase) * period
                        if since < when < until:
                            yield when, level
