"""From a scope's volts to logic levels."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Chunks = Iterable[tuple[Array, Array]]  # nanoseconds, and levels or volts

HIGHEST_LOW = 0.8  # volts
LEAST_SWING = 0.8  # less is noise on a steady level
FULL_SWING = 3.3  # a wider swing earns no more weight
SMOOTH_SHARE = 0.15  # a sine spends 23 % of its time between its levels, and a triangle 25 %
FEWEST_SAMPLES = 20  # in which a signal can be said to dwell
BINS_A_VOLT, MOST_VOLTS = 100, 50


class Levels(NamedTuple):
    least: float
    most: float
    low: float  # where it dwells. The two are the same for a steady signal.
    high: float
    share_between: float = 0  # of the samples, in the middle half of its swing

    def threshold(self, given: float | None) -> tuple[float, float]:
        """The middle, and the hysteresis either side. A steady signal never crosses it."""
        is_steady = self.low == self.high
        if given is None and is_steady:
            return (-math.inf if self.low > HIGHEST_LOW else math.inf), 0
        low, high = (self.least, self.most) if is_steady else (self.low, self.high)
        middle = (low + high) / 2 if given is None else given
        return middle, max(min((high - low) / 10, (middle - low) / 2, (high - middle) / 2), 0)


def find_levels(chunks: Chunks) -> Levels | None:
    """None if there are no samples, or some that are not finite."""
    counts = np.zeros(2 * MOST_VOLTS * BINS_A_VOLT + 1, int)
    least, most = math.inf, -math.inf
    for _, volts in chunks:
        if not np.isfinite(volts).all():
            return None
        least, most = min(least, float(volts.min())), max(most, float(volts.max()))
        bins = np.rint((volts.clip(-MOST_VOLTS, MOST_VOLTS) + MOST_VOLTS) * BINS_A_VOLT)
        counts += np.bincount(bins.astype(int), minlength=len(counts))
    if not counts.any():
        return None
    if counts.sum() < FEWEST_SAMPLES and are_logic_levels(least, most):
        return Levels(least, most, least, most)
    low, high = dwelling_levels(counts)
    bottom, top = (least, most) if low == high else (low, high)
    volts = np.arange(len(counts)) / BINS_A_VOLT - MOST_VOLTS
    is_between = abs(volts - (bottom + top) / 2) < (top - bottom) / 4
    return Levels(least, most, low, high, float(counts[is_between].sum() / counts.sum()))


def are_logic_levels(low: Any, high: Any) -> Any:
    return (low <= HIGHEST_LOW) & (high > HIGHEST_LOW) & (high - low >= LEAST_SWING)


def dwelling_levels(counts: Array) -> tuple[float, float]:
    """Tries each place to split the samples in two, and takes the median of either side.

    The best split has many samples on its smaller side, and a wide gap. So neither a spike nor
    ringing outweighs the pulses of a 1 % duty.
    """
    running = counts.cumsum()
    total = running[-1]

    def volts_of(rank: Any) -> Any:
        return np.searchsorted(running, rank) / BINS_A_VOLT - MOST_VOLTS

    below = np.unique(running[(running > 0) & (running < total)])
    low, high = volts_of((below + 1) // 2), volts_of((below + total + 1) // 2)
    fewer = np.minimum(below, total - below)
    merit = are_logic_levels(low, high) * fewer * np.minimum(high - low, FULL_SWING) ** 2
    if not merit.any():
        steady = float(volts_of((total + 1) // 2))
        return steady, steady
    return float(low[merit.argmax()]), float(high[merit.argmax()])


def to_levels(chunks: Chunks, middle: float, margin: float) -> Chunks:
    """Samples within the hysteresis are left out, but for the first."""
    is_first = True
    for times, volts in chunks:
        is_clear = (volts > middle + margin) | (volts < middle - margin)
        is_clear[0] |= is_first
        is_first = False
        yield times[is_clear], volts[is_clear] > middle
