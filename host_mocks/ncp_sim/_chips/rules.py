"""How a rule was broken, or by how much it was kept."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from quantiphy import Quantity


@dataclass(frozen=True)
class Violation:
    """One broken rule: when in `seconds`, on which `pin`, what was `measured`, and the `limit`."""

    seconds: float
    pin: str
    rule: str
    measured: str
    limit: str
    _remedy: str = field(default="", compare=False, repr=False)  # in place of the usual one

    def __str__(self) -> str:
        return (
            f"{self.seconds:.7f} s, {self.pin}: {self.rule} was {self.measured}, limit {self.limit}"
        )


class BrokenRules(AssertionError):
    """The code broke a rule of the datasheet, or one that is marked "our rule" in the manual."""


REMEDIES = {
    "first pulse after off": "hold EN high for 100 us before PWM starts",
    "PWM frequency": "choose a frequency in that range",
    "lit pulse": "lower the frequency, or raise the lowest duty",
    "low time": "wait 1 us before CS rises",
    "time from CS falling": "wait 1 us after CS falls",
    "frequency": "wait 1 us after each CLOCK edge",
    "settling time before the next frame": "wait 100 us after each frame",
    "time since power-on": "wait 100 us before the first frame",
    "pulses in a frame": "send 0 pulses for off, and 1 to 7 for a step",
    "Iref": "lower the DAC's voltage, or take CS high for off",
}


def describe(violations: Iterable[Violation]) -> str:
    """Each cause once, at the first time that it happened."""
    causes: dict[tuple[str, str], list[Violation]] = {}
    for violation in sorted(violations, key=lambda violation: violation.seconds):
        causes.setdefault((violation.pin, violation.rule), []).append(violation)
    lines = [f"Broken rules: {sum(map(len, causes.values()))}"]
    for (_, rule), (first, *rest) in causes.items():
        lines.append(f"  {first}")
        if rest:
            lines.append(f"    {len(rest) + 1} times, the last at {rest[-1].seconds:.7f} s")
        if remedy := first._remedy or REMEDIES.get(rule):
            lines.append(f"    Remedy: {remedy}.")
    return "\n".join(lines)


def show(value: float, unit: str) -> str:
    return str(Quantity(value, unit).render(prec=4))


def marked(limit: str, is_our_rule: bool) -> str:
    """`is_our_rule` is for a limit that is not from the datasheet."""
    return f"{limit} (our rule)" if is_our_rule else limit


@dataclass
class Margin:
    """The extremes that were measured for one rule, in seconds or in hertz."""

    unit: str
    least_allowed: float | None
    most_allowed: float | None
    is_our_rule: bool
    lowest: float = math.inf
    highest: float = 0.0

    def add(self, value: float) -> None:
        self.lowest, self.highest = min(self.lowest, value), max(self.highest, value)

    def __str__(self) -> str:
        lowest, highest = show(self.lowest, self.unit), show(self.highest, self.unit)
        least, most = (
            show(each or 0, self.unit) for each in (self.least_allowed, self.most_allowed)
        )
        if self.most_allowed is None:
            return marked(f"shortest {lowest}, limit {least}", self.is_our_rule)
        if self.least_allowed is None:
            return marked(f"fastest {highest}, limit {most}", self.is_our_rule)
        measured = lowest if lowest == highest else f"{lowest} to {highest}"
        return marked(f"{measured}, limit {least} to {most}", self.is_our_rule)
