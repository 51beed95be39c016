"""Finds PWM among a wire's edges, so that a model sees a frequency and a duty, as in a run."""

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

from .._chips.chip import FEWEST_PERIODS, SLOWEST_PWM
from .._clock import MS
from .._wire import HIGH, LOW, Signal

JITTER = 0.1  # software makes uneven periods
STEADY = LOW, HIGH


class Duty(NamedTuple):
    start: float
    share: float  # away from the idle level
    period: float


class Pulses:
    """A wire's edges, as pulses away from its idle level."""

    def __init__(
        self, first: int, edges: Sequence[float], end: float, idle: int, sample_ns: float
    ) -> None:
        self._first, self._edges, self._end, self._idle = first, edges, end, idle
        self._blur = 1.01 * sample_ns + 2  # one sample, and the rounding of a file's times

    def signals(self, find_pwm: bool) -> Iterator[tuple[float, Signal]]:
        """What is on the wire from time 0. Of two at one time, the later counts.

        PWM has the lit time of the pulses that it stands for, but for the two periods that the
        capture's ends cut.
        """
        edges, done = self._edges, 0
        yield 0, STEADY[self._first]
        for first, last in self._trains() if find_pwm else ():
            period = (edges[last] - edges[first]) / ((last - first) // 2)
            duties = self._duties(first, last, period)
            duty = next(duties)
            start, before = self._start_of(duty, first, done)
            yield from self._plain(done, before)
            yield start, self._signal(duty)
            for duty in duties:
                yield duty.start, self._signal(duty)
            done = yield from self._last_pulse(duty._replace(period=period), last)
        yield from self._plain(done, len(edges))

    def _start_of(self, duty: Duty, first: int, done: int) -> tuple[float, int]:
        """When the PWM starts, and how many edges come before that."""
        edges = self._edges
        longest = self._longest(duty.period)
        is_a_cut_period = not first or (
            first == 1 and edges[0] <= duty.share * longest + self._blur
        )
        if is_a_cut_period and duty.start <= longest:
            return 0, 0
        if first > done and (gap := duty.start - edges[first - 1]) <= duty.period:
            # After a steady level, the end of that level serves as the pulse before this gap.
            start = duty.start - gap / (1 - duty.share)
            if start - (edges[first - 2] if first > 1 else 0) > max(duty.period, MS):
                return start, first - 1
        return duty.start, first

    def _last_pulse(self, duty: Duty, last: int) -> Generator[tuple[float, Signal], None, int]:
        """No pulse follows it after a period. Returns the first edge that is left to tell."""
        start, width = self._edges[last], self._at(last + 1) - self._edges[last]
        is_wider = width > duty.share * duty.period + 2 * self._blur
        end = start + (duty.period if is_wider else width / duty.share)
        is_cut = last + 2 >= len(self._edges) and self._end <= start + self._longest(duty.period)
        if width >= duty.period or (end > self._at(last + 2) and not is_cut):
            return last
        if is_wider:
            yield start, self._signal(Duty(start, width / duty.period, duty.period))
        if not is_cut:
            yield end, STEADY[self._idle]
        return min(last + 2, len(self._edges))

    def _longest(self, period: float) -> float:
        return period * (1 + JITTER) + self._blur

    def _signal(self, duty: Duty) -> Signal:
        start, share, period = duty
        if self._idle:
            return Signal(1 - share, period, start + share * period)
        return Signal(share, period, start)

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

    def _duties(self, first: int, last: int, period: float) -> Iterator[Duty]:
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
            count, length = (stop - first) // 2, edges[stop] - edges[first]
            own = period if abs(length - count * period) <= self._blur else length / count
            yield Duty(edges[first], min(max(total / count / own, 1e-9), 1 - 1e-9), own)
            first = stop
