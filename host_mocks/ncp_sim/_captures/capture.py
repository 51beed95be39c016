"""What every format comes down to: named channels, and the times at which each one changes."""

import math
import re
from array import array
from collections.abc import Callable, Iterable
from typing import NamedTuple

from .._clock import SECOND

MOST_BYTES = 8 * 10**9
MOST_EDGES = 5_000_000
LONGEST_NS = 10**6 * SECOND
LEAST_SWING = 0.8  # volts; less is noise on a steady level
FLOATING = 2  # a third level, beside 0 and 1
NUMBERED = re.compile(r"(?:d|ch|chan|channel|probe|digital)?(\d{1,6})v?")
Samples = Iterable[tuple[float, float]]  # nanoseconds, and a level or volts


class Unreadable(Exception):
    """Its message is one line, and follows "cannot read FILE: "."""


def too_large(size: int) -> Unreadable:
    return Unreadable(
        f"it holds {size / 1e9:.1f} GB, and {MOST_BYTES / 1e9:g} GB is the most: record less"
    )


def plain(name: str) -> str:
    return re.sub(r"[\s_]|\(v\)$|\[v\]$", "", name.casefold())


def hertz(text: str) -> float | None:
    """As sigrok writes a rate, where m is mega too."""
    match = re.match(r"(?i)\s*(\d{1,15}(?:[.,]\d*)?(?:e\+?\d\d?)?)\s*([kmg]?)", text)
    if not match:
        return None
    return (
        float(match[1].replace(",", ".")) * 1000.0 ** " kmg".index(match[2].lower() or " ") or None
    )


class Channel(NamedTuple):
    name: str
    place: int  # where the reader finds it
    scope: str = ""

    @property
    def number(self) -> int | None:
        match = NUMBERED.fullmatch(plain(self.name))
        return int(match[1]) if match else None


class Trace:
    """A channel's first level, and each change after it."""

    def __init__(self, samples: Samples = ()) -> None:
        self.times, self.levels = array("d"), bytearray()
        last = None
        for when, level in samples:
            if level != last:
                self.times.append(when)
                self.levels.append(int(level))
                last = level
                if len(self.levels) > MOST_EDGES:
                    raise Unreadable(f"a channel has over {MOST_EDGES:,} edges: record less")


class Capture:
    kind: str
    channels: list[Channel]

    def __init__(self) -> None:
        self.rate: float | None = None  # if the file or the user states it
        self.threshold: float | None = None
        self.start, self.end = math.inf, -math.inf  # in nanoseconds, once a trace has been read
        self.stamps: list[float] = []  # the times of some samples, as clues to the rate
        self.remarks: list[str] = []

    def trace(self, channel: Channel) -> Trace:
        raise NotImplementedError

    def find(self, typed: str) -> list[Channel]:
        """By name, or else by the number in a name, or else by place from 0."""
        names = [(plain(f"{each.scope}.{each.name}"), plain(each.name)) for each in self.channels]
        pairs = zip(self.channels, names, strict=True)
        named = [each for each, both in pairs if plain(typed) in both]
        number = Channel(typed, 0).number
        if named or number is None:
            return named
        found = [each for each in self.channels if each.number == number]
        if found or not typed.strip().isdecimal():
            return found
        return [each for each in self._at_place(number) if each.number is None]

    def _at_place(self, number: int) -> list[Channel]:
        return self.channels[number : number + 1]

    def _remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)

    def _need_rate(self) -> float:
        if not self.rate:
            raise Unreadable("it gives neither times nor a sample rate: add one, as --rate 24MHz")
        return self.rate

    def _from_volts(self, channel: Channel, read: Callable[[], Samples]) -> Trace:
        """Reads twice: for the two levels, and then for the edges."""
        low, high = math.inf, -math.inf
        for _, volts in read():
            if not low <= volts <= high:
                low, high = min(low, volts), max(high, volts)
        if not math.isfinite(high - low):
            raise Unreadable(f"{channel.name} has no samples, or some that are not finite")
        middle = (low + high) / 2 if self.threshold is None else self.threshold
        margin = max(min((high - low) / 10, (middle - low) / 2, (high - middle) / 2), 0)
        span = f"{channel.name} runs from {low:.3g} to {high:.3g} V"
        if self.threshold is None and high - low < LEAST_SWING:
            self._remark(f"{span}, which is taken as steady. --threshold overrides that.")
            middle, margin = LEAST_SWING, math.inf
        else:
            self._remark(f"{span}: the threshold is {middle:.3g} V, give or take {margin:.2g}.")

        def levels() -> Samples:
            level = None
            for when, volts in read():
                if level is None or (volts < middle - margin if level else volts > middle + margin):
                    level = volts > middle
                    yield when, level

        return Trace(levels())
