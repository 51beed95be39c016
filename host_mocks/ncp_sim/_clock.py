"""Virtual time, in whole nanoseconds."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager

US, MS, SECOND = 1_000, 1_000_000, 1_000_000_000
NEVER = 10**9 * SECOND
FREE_TURNS = 100  # turns of a script's loops that take no time, between two waits
SLICE = 200 * US  # how long each of two busy threads runs at a time


class PoweredOff(SystemExit):
    """Unwinds paused board code. As a SystemExit it gets past asyncio and `except Exception`."""


class Reboot(SystemExit):
    """Unwinds a script that is to start again."""


class Clock:
    def __init__(self) -> None:
        self.now = 0
        self.on_limit: Callable[[], None] = lambda: None
        self._halt: type[SystemExit] | None = None
        self.refuse: Callable[[], None] | None = None  # what any use does once the board is gone
        self.guest: Callable[[int], None] | None = None  # how a second thread waits, while one runs
        self._limit: int | None = None
        self._events: list[tuple[int, int, Callable[[], object]]] = []
        self._order = itertools.count()
        self._horizon = 0  # nothing happens before this, so time can simply jump
        self._host_until, self._host_is_busy = 0, False
        self._polling_since: int | None = None
        self._turns = self._last_turn = 0

    @property
    def limit(self) -> int | None:
        """Time does not pass this until on_limit() has moved it. This is how a script is paused."""
        return self._limit

    @limit.setter
    def limit(self, when: int | None) -> None:
        self._limit, self._horizon = when, 0

    def finish(self, refuse: Callable[[], None]) -> None:
        self.refuse, self._horizon = refuse, 0

    def check_in_use(self) -> None:
        if self.refuse:
            self.refuse()

    def halt(self, error: type[SystemExit] | None) -> None:
        """Until this is called with None, whatever board code tries raises that error."""
        self._halt, self._horizon = error, 0

    @contextmanager
    def halted(self) -> Iterator[None]:
        before = self._halt
        self.halt(before or PoweredOff)
        try:
            yield
        finally:
            self.halt(before)

    @property
    def is_halted(self) -> bool:
        return self._halt is not None

    def check_power(self) -> None:
        if self._halt:
            raise self._halt

    def at(self, when: int, action: Callable[[], object]) -> None:
        self.check_in_use()
        heapq.heappush(self._events, (when, next(self._order), action))
        self._horizon = min(self._horizon, when)

    def advance(self, ns: int, busy: bool = False) -> None:
        """With `busy`, the wait grows by one slice if another thread is busy too."""
        self._polling_since = None
        if self.now + ns < self._horizon:
            self.now += ns
        else:
            self._run_to(self.now + ns, busy)

    def advance_to_next_event(self, end: int) -> None:
        stop = min(end, self._next_stop())
        self.advance(max(stop - self.now, 1), busy=True)

    def advance_until(self, end: int, done: Callable[[], bool]) -> None:
        """Let time pass to `end`, or until an event or the end of a pause makes done() true."""
        while self.now < end and not done():
            self.advance_to_next_event(end)

    def poll(self, least_ns: int = 10 * US) -> None:
        """Spend the time of one look at a clock or an input.

        Each look takes longer while nothing else happens, so that a busy wait is quick to simulate.
        """
        if self._polling_since is None:
            self._polling_since = self.now
        self._spend(min(MS, least_ns + (self.now - self._polling_since) // 20))

    def turn(self, ns: int = 0) -> bool:
        """One turn of a loop in board code: `ns` of work, or else a wait for something."""
        if self._halt:
            raise self._halt
        # The first turns are free, so that a missing delay still shows in a short loop.
        if self.now - self._last_turn >= 10 * US:
            self._turns = 0
        elif self._turns < FREE_TURNS:
            self._turns += 1
        elif ns:
            self._spend(ns)
        else:
            self.poll()
        self._last_turn = self.now
        return True

    def swap_pace(self, pace: tuple[int | None, int]) -> tuple[int | None, int]:
        """Each thread keeps its own count of how long it has been polling or looping."""
        mine = self._polling_since, self._turns
        self._polling_since, self._turns = pace
        self._last_turn, self._horizon = self.now, 0
        return mine

    @contextmanager
    def rewound(self) -> Iterator[None]:
        """Goes back to time 0 with no events, and then forward to the present again."""
        now, events = self.now, self._events
        self.now, self._events, self._horizon = 0, [], 0
        try:
            yield
            self.advance(now - self.now)
        finally:
            self.now, self._events, self._horizon = now, sorted(events + self._events), 0

    def _next_stop(self) -> int:
        event = self._events[0][0] if self._events else NEVER
        return event if self._limit is None else min(event, self._limit)

    def _spend(self, ns: int) -> None:
        if self.now + ns < self._horizon:
            self.now += ns
        else:
            self._run_to(self.now + ns, busy=True)

    def _run_to(self, target: int, busy: bool) -> None:
        if self.refuse:
            return self.refuse()
        self.check_power()
        if self.guest:
            self._horizon = min(self._next_stop(), self._host_until)
            if target < self._horizon:
                self.now = target
            else:
                takes_turns = busy and self._host_is_busy and target >= self._host_until
                self.guest(target + SLICE * takes_turns)
            return
        while True:
            stop = target if self._limit is None else min(target, self._limit)
            if self._events and self._events[0][0] <= stop:
                when, _, action = heapq.heappop(self._events)
                self.now = max(self.now, when)
                self._host_until, self._host_is_busy = target + SLICE * busy, busy
                action()
                continue
            self.now = max(self.now, stop)
            if self.now >= target:
                self._horizon = self._next_stop()
                return
            self.on_limit()
