"""From a level, which is what the eye sees, to the raw value that a circuit sends, and back.

A level is a brightness_u16. A raw value is a step or a duty_u16. Both are 0 for dark.
"""

from math import ceil

from .._ports.output import FULL


def to_level(brightness: float) -> int:
    return ceil(brightness * FULL)  # anything above 0 is lit


class Setting:
    """One amount of light, kept as it was given so that it reads back the same."""

    def __init__(
        self, level: "int | None", brightness: "float | None" = None, raw: int = 0
    ) -> None:
        self.level = level  # None if it was given as a step or a duty, which is then lit
        self.brightness = brightness  # None unless it was given as one
        self.raw = raw  # that step or duty


class Curve:
    """Spreads the lit levels over the raw values from `low` to `high`. It never changes.

    It also keeps the duties and the frequency that it was made for, and the driver reads those
    back from here. So a callback never sees a new max_duty with an old `high`.
    """

    def __init__(
        self,
        low: int,
        high: int,
        linear: bool,
        min_duty: float = 0,
        max_duty: float = 1,
        frequency: "int | None" = None,
    ) -> None:
        self.low, self.high, self.linear = low, high, linear
        self.min_duty, self.max_duty, self.frequency = min_duty, max_duty, frequency
        # The raw value at every 1024th level, in 256ths: on a board each float is an allocation.
        self._table = [256 * low] * 65
        for point in range(65):
            share = point / 64
            if not linear:  # CIE 1976: the eye sees about the cube root of the light
                root = (share + 0.16) / 1.16
                share = root * root * root if share > 0.08 else share / 9.033
            self._table[point] += int(256 * (high - low) * share)

    def raw(self, level: "int | None", given: int = 0) -> int:
        """The raw value for a level. With no level, the nearest to a given step or duty."""
        if level is None:
            if given > self.high:
                return self.high
            return self.low if given < self.low else given
        if 0 < level < FULL:
            below = self._table[level // 1024]
            above = self._table[level // 1024 + 1]
            between = below + (above - below) * (level % 1024) // 1024
            return (between + 128) // 256
        return self.high if level else 0

    def is_below(self, cap: Setting, wanted: Setting) -> bool:
        cap_level, level = cap.level or 0, wanted.level
        if level is None:
            return self.raw(cap_level) < self.raw(None, wanted.raw)
        return cap_level < level

    def level(self, setting: Setting) -> int:
        """A setting's level, or one that agrees with its step or duty."""
        level, raw = setting.level, setting.raw
        if level is not None:
            return level
        if max(raw, self.low) >= self.high:
            return FULL
        # The lowest raw value stands for a band of levels, so pick one inside it.
        share = max(raw - self.low, 0.25) / (self.high - self.low)
        if not self.linear:
            share = 1.16 * pow(share, 1 / 3) - 0.16 if share > 0.008856 else share * 9.033
        return max(1, round(share * FULL))
