"""Virtual time, in whole nanoseconds."""

import heapq
import itertools
from collections.abc import Callable

US, MS, SECOND = 1_000, 1_000_000, 1_000_000_000


class Clock:
    def __init__(self) -> None:
        self.now = 0
        # Time does not pass `limit` until on_limit() has moved it. This is how a script is paused.
        self.limit: int | None = None
        self.on_limit: Callable[[], None] = lambda: None
        self._events: list[tuple[int, int, Callable[[], object]]] = []
        self._order = itertools.count()
        self._polling_since: int | None = None

    def at(self, when: int, action: Callable[[], object]) -> None:
        heapq.heappush(self._events, (when, next(self._order), action))

    def advance(self, ns: int) -> None:
        self._polling_since = None
        self._run_to(self.now + ns)

    def advance_until(self, end: int, done: Callable[[], bool]) -> None:
        """Let time pass to `end`, or until an event or the end of a pause makes done() true."""
        while self.now < end and not done():
            stops = [end, self.next_event(), self.limit]
            self.advance(max(min(stop for stop in stops if stop is not None) - self.now, 1))

    def poll(self, least_ns: int = 10 * US) -> None:
        """Spend the time of one look at a clock or an input.

        Looks grow coarser while nothing else happens, so that a busy wait ends soon.
        """
        if self._polling_since is None:
            self._polling_since = self.now
        self._run_to(self.now + min(MS, least_ns + (self.now - self._polling_since) // 20))

    def next_event(self) -> int | None:
        return self._events[0][0] if self._events else None

    def _run_to(self, target: int) -> None:
        while True:
            stop = target if self.limit is None else min(target, self.limit)
            if self._events and self._events[0][0] <= stop:
                when, _, action = heapq.heappop(self._events)
                self.now = max(self.now, when)
                action()
                continue
            self.now = max(self.now, stop)
            if self.now >= target:
                return
            self.on_limit()
