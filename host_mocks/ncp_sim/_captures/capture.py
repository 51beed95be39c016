"""What every format comes down to: named channels, and the times at which each one changes."""

import itertools
import math
import os
import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO, NamedTuple

import numpy as np

from .._clock import SECOND
from .volts import SMOOTH_SHARE, Chunks, find_levels, to_levels

MOST_BYTES = 8 * 10**9
MOST_EDGES = 5_000_000
LONGEST_NS = 10**6 * SECOND
BUSY_EDGES = 100_000  # a CLOCK with more is on a bus that something else uses
FLOATING = 2  # a third level, beside 0 and 1
NUMBERED = re.compile(r"(?:d|ch|chan|channel|probe|digital)?(\d{1,6})v?")
Samples = Iterable[tuple[float, float]]  # nanoseconds, and a level or volts


class Unreadable(Exception):
    """Its message is one line, and follows "cannot read FILE: "."""


class TooManyEdges(Unreadable):
    pass


def too_large(size: int) -> Unreadable:
    return Unreadable(
        f"it holds {size / 1e9:.1f} GB, and {MOST_BYTES / 1e9:g} GB is the most: record less"
    )


def check_limit(count: int, most: int, what: str) -> None:
    if count > most:
        raise Unreadable(f"it has over {most:,} {what}: export only the channels that you need")


def share_read(file: IO[str]) -> float:
    return os.lseek(file.fileno(), 0, os.SEEK_CUR) / os.fstat(file.fileno()).st_size


def plain(name: str) -> str:
    return re.sub(r"[\s_]|\(m?v\)$|\[m?v\]$", "", name.casefold())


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

    def __init__(self, chunks: Chunks, most: int) -> None:
        self.times, self.levels = array("d"), bytearray()
        for times, levels in changes(chunks):
            self.times.frombytes(times.astype("d").tobytes())
            self.levels += levels.astype("B").tobytes()
            if len(self.levels) > most:
                raise TooManyEdges(f"a channel has over {most:,} edges: record less")


def changes(chunks: Chunks) -> Chunks:
    last = -1
    for times, levels in chunks:
        if len(levels):
            is_new = np.concatenate(([levels[0] != last], levels[1:] != levels[:-1]))
            last = levels[-1]
            yield times[is_new], levels[is_new]


def while_low(select: Trace, chunks: Chunks) -> Chunks:
    """The changes that come while `select` is low, and the last before each time that it falls."""
    moves, is_low = np.array(select.times), np.concatenate(([False], np.array(select.levels) == 0))
    for times, levels in changes(chunks):
        before, after = np.searchsorted(moves, times), np.searchsorted(moves, times, "right")
        is_kept = is_low[before] | is_low[after]
        is_kept[:-1] |= after[:-1] != after[1:]
        is_kept[:1] = is_kept[-1:] = True
        yield times[is_kept], levels[is_kept]


def in_chunks(samples: Samples) -> Chunks:
    rest: Iterator[tuple[float, float]] = iter(samples)
    while some := list(itertools.islice(rest, 1 << 16)):
        both = np.array(some, float)
        yield both[:, 0], both[:, 1]


class Capture:
    kind: str
    channels: list[Channel]

    def __init__(self) -> None:
        self.rate: float | None = None  # if the file or the user states it
        self.threshold: float | None = None
        self.start, self.end = math.inf, -math.inf  # in nanoseconds, once a trace has been read
        self.stamps: list[float] = []  # the times of some samples, as clues to the rate
        self.remarks: list[str] = []
        self.share_read = 0.0  # of the present pass through the file

    def prepare(self, channels: Sequence[Channel]) -> None:
        """For a format that is quicker to read for all of them at once."""

    def trace(self, channel: Channel, select: Trace | None = None) -> Trace:
        """`select` is for a wire that matters only while that one is low."""
        try:
            return Trace(
                self._levels(channel), min(BUSY_EDGES, MOST_EDGES) if select else MOST_EDGES
            )
        except TooManyEdges:
            if select is None:
                raise
        self._remark(
            f"{channel.name} is busy with other traffic, so it is read only while CS is low."
        )
        return Trace(while_low(select, self._levels(channel)), MOST_EDGES)

    def _levels(self, channel: Channel) -> Chunks:
        raise NotImplementedError

    def find(self, typed: str) -> list[Channel]:
        """By name, or else by the number in a name, or else by place from 0."""
        wanted = plain(typed)
        named = [
            each
            for each in self.channels
            if wanted in (plain(f"{each.scope}.{each.name}"), plain(each.name))
        ]
        named = named or [
            each for each in self.channels if plain(each.name) == plain("channel" + typed)
        ]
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

    def _need_rate(self, cause: str | None = None) -> float:
        if not self.rate:
            cause = cause or "it gives neither times nor a sample rate"
            raise Unreadable(f"{cause}: add one, as --rate 24MHz")
        return self.rate

    def _from_volts(self, channel: Channel, read: Callable[[], Chunks]) -> Chunks:
        """Reads twice: for the two levels, and then for the edges."""
        found = find_levels(read())
        if found is None:
            raise Unreadable(f"{channel.name} has no samples, or some that are not finite")
        span = f"{channel.name} runs from {found.least:.3g} to {found.most:.3g} V"
        middle, margin = found.threshold(self.threshold)
        if math.isinf(middle):
            level = "high" if middle < 0 else "low"
            self._remark(f"{span}, which is taken as steady {level}. --threshold overrides that.")
        else:
            self._remark(f"{span}: the threshold is {middle:.3g} V, give or take {margin:.2g}.")
        if found.share_between > SMOOTH_SHARE and found.least < middle < found.most:
            self._remark(
                f"{channel.name} is no logic signal: it is between its two levels for"
                f" {found.share_between:.0%} of the time. So any PWM that is reported is only where"
                " it crosses the threshold. Check the probe, and that it is on the chip's pin."
            )
        return to_levels(read(), middle, margin)
