"""Finds PWM among a wire's edges, so that a model sees a frequency and a duty, as in a run."""

from collections.abc import Iterator, Sequence

from .._chips.chip import FEWEST_PERIODS, SLOWEST_PWM
from .._wire import HIGH, LOW, Signal

JITTER = 0.1  # software makes uneven periods
STEADY = LOW, HIGH


class Pulses:
    """A wire's edges, as pulses away from its idle level."""

    def __init__(
        self, first: int, edges: Sequence[float], end: float, idle: int, sample_ns: float
    ) -> None:
        self._first, self._edges, self._end, self._idle = first, edges, end, idle
        self._blur = 1.01 * sample_ns + 2  # one sample, and the rounding of a file's times

    def signals(self, find_pwm: bool) -> Iterator[tuple[float, Signal]]:
        """What is on the wire from time 0. Of two at one time, the later counts."""
        edges, done = self._edges, 0
        yield 0, STEADY[self._first]
        for first, last in self._trains() if find_pwm else ():
            period = (edges[last] - edges[first]) / ((last - first) // 2)
            # What comes just before and just after is a part of a period, if it fits in one.
            longest, start, before = period * (1 + JITTER) + self._blur, edges[first], first
            if start <= longest and first <= 1:
                start, before = 0, 0
            elif first > done and start - edges[first - 1] <= period:
                start, before = edges[first - 1], first - 1
            yield from self._plain(done, before)
            for when, signal in self._duties(first, last, period):
                yield start if when == edges[first] else when, signal
            done = last
            if self._at(last + 1) - edges[last] < period:
                done = min(last + 2, len(edges))
                if self._end - edges[last] > longest and self._at(done) > edges[last] + longest:
                    yield edges[last] + period, STEADY[self._idle]
                elif done < len(edges) and self._at(done) - edges[last] < period * (1 - JITTER):
                    done = last  # something faster follows
        yield from self._plain(done, len(edges))

    def _at(self, index: int) -> float:
        return self._edges[index] if index < len(self._edges) else self._end

    def _plain(self, first: int, stop: int) -> Iterator[tuple[float, Signal]]:
        for index in range(first, stop):
            yield self._edges[index], STEADY[(self._first + index + 1) % 2]

    def _trains(self) -> Iterator[tuple[int, int]]:
        """The indexes of the edges that begin the first pulse and the last, of even pulses."""
        edges = self._edges
        first = last = int(self._first != self._idle)
        while last < len(edges):
            period = edges[last + 2] - edges[last] if last + 2 < len(edges) else SLOWEST_PWM
            count = (last - first) // 2
            mean = (edges[last] - edges[first]) / count if count else period
            if 0 < period < SLOWEST_PWM and abs(period - mean) <= JITTER * mean + self._blur:
                last += 2
            elif count >= FEWEST_PERIODS:
                yield first, last
                first = last = last + 2
            else:
                first = last = first + 2

    def _duties(self, first: int, last: int, period: float) -> Iterator[tuple[float, Signal]]:
        """Pulses that differ by no more than a sample have one duty: their mean."""
        edges = self._edges
        while first < last:
            stop, total = first, 0.0
            least = most = edges[first + 1] - edges[first]
            while stop < last:
                width = edges[stop + 1] - edges[stop]
                least, most = min(least, width), max(most, width)
                if most - least > self._blur:
                    break
                stop, total = stop + 2, total + width
            share = min(max(total / ((stop - first) // 2) / period, 1e-6), 1 - 1e-6)
            if self._idle:
                yield edges[first], Signal(1 - share, period, edges[first] + share * period)
            else:
                yield edges[first], Signal(share, period, edges[first])
            first = stop
