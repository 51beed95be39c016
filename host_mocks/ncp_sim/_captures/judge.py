"""Plays a capture to a chip's model."""

import heapq
import itertools
from array import array
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from .._chips.chip import Chip
from .._clock import SECOND, Clock
from .._wire import Signal, Wire
from .capture import FLOATING, LONGEST_NS, Capture, Channel, Trace, Unreadable
from .pwm import Pulses

MOST_CHANGES = 1_000_000  # each costs the model memory, where steady PWM costs none
STEPS = 1, 1.2, 1.25, 1.5, 1.6, 2, 2.4, 2.5, 3, 4, 4.8, 5, 6, 6.25, 8
USUAL_RATES = [step * 10.0**power for power in range(4, 9) for step in STEPS]
ROUNDING_NS = 1.5


class Verdict(NamedTuple):
    chip: Chip
    rate: float
    seconds: float


class Glitches:
    """Notes a pulse of one sample that the chip would heed, and that is no part of a PWM."""

    def __init__(self, chip: Chip, sample_ns: float) -> None:
        self._chip, self._longest = chip, sample_ns + 2 * ROUNDING_NS
        self._moved_at: dict[str, int] = {}

    def look(self, pin: str, new: Signal) -> None:
        wire = self._chip._wires[pin]
        now, since = wire.clock.now, self._moved_at.pop(pin, None)
        if new.period or not wire.signal or wire.signal.period or new == wire.signal:
            return
        self._moved_at[pin] = now
        if since is not None and now - since <= self._longest and wire.is_heeded():
            self._chip._note(
                f"{pin} has a pulse of one sample, which may be ringing in the probe's leads"
                " and not the board's. It is judged as real: shorten the leads and record again"
            )


def likely_rate(times: list[Iterable[float]], count: int) -> float:
    """The lowest usual rate that has a sample at each of these times."""
    origin = next(itertools.chain(*times), 0.0)
    for rate in USUAL_RATES:
        period = SECOND / rate
        misses = ((when - origin + ROUNDING_NS) % period for when in itertools.chain(*times))
        # A few edges may fit a low rate by chance.
        if (rate >= 1e6 or count > 20) and all(miss <= 2 * ROUNDING_NS for miss in misses):
            return rate
    return 1e9


def edges_of(trace: Trace, start: float, idle: int) -> tuple[int, "array[float]"]:
    """The first level, and the times of its changes. A floating wire goes to its resistor."""
    levels = trace.levels.replace(bytes([FLOATING]), bytes([idle]))
    first, edges = levels[0], array("d")
    for when, level, was in zip(trace.times[1:], levels[1:], levels, strict=False):
        if level == was:
            continue
        if when <= start:
            first = level
        elif edges and edges[-1] == when - start:
            edges.pop()  # two edges at the same time cancel
        else:
            edges.append(when - start)
    return first, edges


def judge(
    capture: Capture, model: type[Chip], channels: dict[str, Channel], parts: dict[str, Any]
) -> Verdict:
    capture.prepare(list(channels.values()))
    traces: dict[str, Trace] = {}
    for pin in sorted(channels, key=lambda pin: pin == "clock"):
        traces[pin] = capture.trace(channels[pin], traces.get("cs") if pin == "clock" else None)
    for pin, trace in traces.items():
        if not trace.levels:
            raise Unreadable(f"{channels[pin].name} has no samples")
    end = capture.end - capture.start
    if not 0 < end <= LONGEST_NS:
        raise Unreadable(f"it lasts {end / SECOND:g} s: is it cut short, or are its times wrong?")
    times: list[Iterable[float]] = [capture.stamps, *(each.times[1:] for each in traces.values())]
    count = max(len(capture.stamps), *(len(each.times) for each in traces.values()))
    rate = capture.rate or likely_rate(times, count)

    def changes(pin: str) -> Iterator[tuple[int, int, str, Signal]]:
        idle = model._dark_level(pin, parts) or 0
        pulses = Pulses(*edges_of(traces[pin], capture.start, idle), end, idle, SECOND / rate)
        found = pulses.signals(pin in model._PWM_PINS)
        for when, at_once in itertools.groupby(found, key=lambda change: round(change[0])):
            *_, (_, signal) = at_once
            # Of changes in one sample, CS falling comes first and CS rising comes last.
            yield when, (2 if signal.share else 0) if pin == "cs" else 1, pin, signal

    if sum(len(each.times) for each in traces.values()) > MOST_CHANGES:
        # Counting is far quicker than judging, so it comes first.
        every_change = itertools.chain.from_iterable(map(changes, channels))
        if any(itertools.islice(every_change, MOST_CHANGES + len(channels), None)):
            raise Unreadable(
                f"it has over {MOST_CHANGES:,} edges that are no steady PWM: record less"
            )

    clock, streams = Clock(), [changes(pin) for pin in channels]
    wires = {pin: Wire(clock, channel.name) for pin, channel in channels.items()}
    for _, _, pin, signal in map(next, streams):
        wires[pin].drive(signal)
    chip = model(clock, wires, **parts)
    chip._join(SECOND / rate)
    glitches = Glitches(chip, SECOND / rate)
    for when, _, pin, signal in heapq.merge(*streams):
        clock.advance(when - clock.now)
        glitches.look(pin, signal)
        wires[pin].drive(signal)
    clock.advance(max(round(end) - clock.now, 0))
    return Verdict(chip, rate, max(clock.now, 1) / SECOND)
