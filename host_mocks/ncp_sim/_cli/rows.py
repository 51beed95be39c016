"""Sums up the light's history as steady levels and ramps, and folds what repeats."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from .._chips.chip import FEWEST_PERIODS, SLOWEST_PWM
from .._clock import SECOND

BLIP_S = 500e-6  # the eye sees nothing shorter, such as the pulse that starts a chip
STEADY_S = 0.15  # a level that lasts this long is no part of a quick fade
SMALL_STEP, JUMP = 0.03, 0.12  # in lightness
SAME_DUTY = 0.01  # periods of PWM that is made in software differ by about this much
JITTER = 0.0025  # of a duty that is meant to be steady
FEWEST_IN_A_RAMP = 4
LONGEST_PATTERN = 32
MOST_IN_A_PERIOD = 4


@dataclass
class Row:
    since: float
    seconds: float
    light: float
    name: str = ""
    ramp_from: float | None = None  # for a ramp, which ends at `light`
    is_switched: bool = False  # the mean of a light that goes on and off quickly

    @property
    def until(self) -> float:
        return self.since + self.seconds


@dataclass
class Repeats:
    rows: int
    times: int
    until: float


def lightness(light: float) -> float:
    """CIE 1976, from 0 to 1."""
    return float(1.16 * light ** (1 / 3) - 0.16 if light > 0.008856 else light * 9.033)


def rows_of(
    history: list[tuple[float, float]],
    end: float,
    name_level: Callable[[float], str],
    two_samples: Callable[[float], float] | None,
    is_final: bool,
) -> list[Row | Repeats]:
    """`two_samples` is for a capture: how far a duty at that time may be out."""
    rows = [
        Row(since, until - since, light, name_level(since))
        for (since, light), (until, _) in pairwise([*history, (max(end, history[-1][0]), 0)])
    ]
    last = rows[-1]
    rows = list(without_blips(list(with_mean_duties(rows)), min(BLIP_S, end / 100)))
    is_still_switched = rows and rows[-1].is_switched and not is_final
    if not is_still_switched and [row.light for row in rows[-1:]] != [last.light]:
        rows.append(last)  # however brief, it is how the light ends
    rows = joined(rows)
    for _ in range(2):  # the second joins what a first stray duty kept apart
        rows = list(without_jitter(rows, two_samples))
    return list(folded(list(with_ramps(rows))))


def mean(rows: list[Row]) -> Row:
    seconds = rows[-1].until - rows[0].since
    if len(rows) == 1 or not any(row.seconds for row in rows):
        return rows[-1]
    light = sum(row.light * row.seconds for row in rows) / sum(row.seconds for row in rows)
    return Row(rows[0].since, seconds, light)


def joined(rows: list[Row]) -> list[Row]:
    """Neighbours with the same light become one."""
    groups = (list(group) for _, group in groupby(rows, key=lambda row: row.light))
    return [
        Row(each[0].since, each[-1].until - each[0].since, each[0].light, each[0].name)
        for each in groups
    ]


def without_jitter(rows: list[Row], two_samples: Callable[[float], float] | None) -> Iterator[Row]:
    """Duties near their mean become one row. In a run they must also waver, as a fade does not."""
    groups: list[list[Row]] = []
    total = seconds = 0.0
    for row in rows:
        is_a_duty = 0 < row.light < 1 and not row.name
        tolerance = max(JITTER, two_samples(row.since)) if two_samples else JITTER
        if is_a_duty and seconds and abs(row.light - total / seconds) <= tolerance:
            groups[-1].append(row)
        else:
            groups.append([row])
            total = seconds = 0.0
        if is_a_duty:
            total, seconds = total + row.light * row.seconds, seconds + row.seconds
    for group in groups:
        wavers = len({later.light > row.light for row, later in pairwise(group)}) > 1
        yield from [mean(group)] if two_samples or wavers else group


def with_mean_duties(rows: list[Row]) -> Iterator[Row]:
    """PWM that is made in software counts as its mean over whole periods."""

    def end_of_period(at: int) -> int | None:
        """A period is one lit row or a few, and then a dark one."""
        for dark in range(at + 1, min(at + MOST_IN_A_PERIOD, len(rows) - 1)):
            if rows[dark - 1].name or rows[dark + 1].since - rows[at].since >= SLOWEST_PWM / SECOND:
                return None
            if rows[dark].light == 0:
                return dark + 1 if rows[at].light else None
        return None

    at = 0
    while at < len(rows):
        stop, periods = at, []
        while end := end_of_period(stop):
            periods.append(mean(rows[stop:end]))
            stop = end
        if len(periods) < FEWEST_PERIODS:
            yield rows[at]
            at += 1
            continue
        alike: list[Row] = []
        for period in periods:
            if alike and abs(period.light - alike[0].light) > SAME_DUTY:
                yield mean(alike)
                alike = []
            alike.append(period)
        last = mean(alike)
        last.is_switched = True
        # What is left may be part of one more period.
        while stop < len(rows) and rows[stop].until <= alike[-1].until + 1.1 * alike[-1].seconds:
            last.seconds += rows[stop].seconds
            stop += 1
        yield last
        at = stop


def without_blips(rows: list[Row], blip_s: float) -> Iterator[Row]:
    """A brief level is left out, unless it is one of many, which then count as their mean."""
    brief: list[Row] = []
    for row in rows:
        if row.seconds >= blip_s or row.name or (row is rows[-1] and not brief):
            brief = []
            yield row
        else:
            brief.append(row)
            if row.until - brief[0].since >= 2 * blip_s:
                yield mean(brief)
                brief = []


def with_ramps(rows: list[Row]) -> Iterator[Row]:
    def rise(at: int) -> float:
        """Into this row, as the eye sees it."""
        return lightness(rows[at].light) - lightness(rows[at - 1].light)

    def is_on_the_way(at: int) -> bool:
        if not 0 < at < len(rows) - 1 or rows[at].name:
            return False
        if rows[at].seconds < STEADY_S:
            return True
        is_a_pause = rows[at].seconds > 4 * min(rows[at - 1].seconds, rows[at + 1].seconds)
        return not is_a_pause and min(abs(rise(at)), abs(rise(at + 1))) < SMALL_STEP

    def is_a_jump(at: int, beside: int) -> bool:
        return abs(rise(at)) > max(JUMP, 4 * abs(rise(beside)))

    def goes_on(at: int) -> bool:
        """Whether the changes into this row and out of it belong to one ramp."""
        is_even = is_on_the_way(at) and not (is_a_jump(at, at + 1) or is_a_jump(at + 1, at))
        return is_even and rise(at) * rise(at + 1) > 0

    # Each run is the places of the rows that one ramp or one jump leads into.
    runs: list[list[int]] = []
    for at in range(1, len(rows)):
        if goes_on(at - 1):
            runs[-1].append(at)
        else:
            runs.append([at])
    is_a_ramp = [len(run) > FEWEST_IN_A_RAMP for run in runs]
    yield rows[0]
    for number, run in enumerate(runs):
        first, last = rows[run[0]], rows[run[-1]]
        if is_a_ramp[number]:
            start = rows[run[0] - 1].light
            yield Row(first.since, last.since - first.since, last.light, ramp_from=start)
        else:
            yield from (rows[at] for at in run[:-1])
        if not (is_on_the_way(run[-1]) and any(is_a_ramp[number : number + 2])):
            yield last


def is_like(one: Row, other: Row) -> bool:
    ends = (one.light, other.light), (one.ramp_from or 0, other.ramp_from or 0)
    return (
        (one.name, one.ramp_from is None) == (other.name, other.ramp_from is None)
        and all(abs(lightness(a) - lightness(b)) < 0.005 for a, b in ends)
        and math.isclose(one.seconds, other.seconds, rel_tol=0.1, abs_tol=0.021)
    )


def folded(rows: list[Row]) -> Iterator[Row | Repeats]:
    """The last row is never folded, because the end of the run cut it short."""

    def repeats(at: int, size: int) -> int:
        count = 0
        while at + size + count < len(rows) - 1:
            if not is_like(rows[at + count % size], rows[at + size + count]):
                break
            count += 1
        return count // size

    at = 0
    while at < len(rows):
        sizes = (size for size in range(2, LONGEST_PATTERN + 1) if repeats(at, size) >= 2)
        size = next(sizes, 1)
        yield from rows[at : at + size]
        times = repeats(at, size) if size > 1 else 0
        at += size * (times + 1)
        if times:
            yield Repeats(size, times, rows[at].since)
