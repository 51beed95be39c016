"""What every chip model has: pins, a light with a past, and the rules that were broken."""

import bisect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from quantiphy import Quantity

from .._clock import SECOND, Clock
from .._wire import LOW, Signal, Wire

SAMPLES_NEEDED = 4  # within a time that a capture is to judge
Reader = Callable[[str], float]  # a pin's name -> the share of time that it is high


@dataclass(frozen=True)
class Violation:
    seconds: float
    pin: str
    rule: str
    measured: str
    limit: str

    def __str__(self) -> str:
        return (
            f"{self.seconds:.7f} s, {self.pin}: {self.rule} was {self.measured}, limit {self.limit}"
        )


class BrokenRules(AssertionError):
    """The code broke a rule of the datasheet's, or one of ours."""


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
        if rule in REMEDIES:
            lines.append(f"    Remedy: {REMEDIES[rule]}.")
    return "\n".join(lines)


def show(value: float, unit: str) -> str:
    return str(Quantity(value, unit).render(prec=4))


class Chip:
    """A chip in its circuit. Light is a share of the most that the circuit can give."""

    # Each pin, and the level that the recommended resistor pulls it to.
    _PINS: ClassVar[dict[str, int | None]]
    _OPTIONAL: ClassVar[tuple[str, ...]] = ()
    _BAND_IS_OURS = True  # only the NCP5604's datasheet gives a range for PWM
    _HAS_RULES = True
    _PWM_PINS: ClassVar[tuple[str, ...]] = ()
    _FINEST: ClassVar[dict[str, int]] = {}  # the rules on the shortest times, and those times

    def __init__(self, clock: Clock, wires: dict[str, Wire], invert: bool = False) -> None:
        """`invert` puts an inverting stage before the pin of a chip that has only one."""
        if invert not in (False, True):
            raise ValueError(f"invert must be 0 or 1, not {invert!r}")
        self._inverts = bool(invert)
        self.violations: list[Violation] = []
        self.notes: list[str] = []
        """What is worth knowing, but breaks no rule."""
        self.history: list[tuple[float, float]] = [(clock.now / SECOND, 0.0)]
        """Each change of the light, as (seconds, light). PWM counts as its mean."""
        self._clock, self._wires = clock, wires
        self._signals = {pin: self._at_chip(wire.signal) or LOW for pin, wire in wires.items()}
        self._string_open = False
        self._known_from = 0.0  # a capture may begin after the light was set
        self._blur_ns = 0.0  # how far a time in a capture may be out
        self._undecided: dict[str, str] = {}  # rules that it cannot decide, and what would
        for pin, wire in wires.items():
            wire.listeners.append(partial(self._notice, pin))
            wire.on_freeze.append(partial(self._explain_freeze, pin))

    @property
    def light(self) -> float:
        """The light that the pins ask for, once start-up, filter and PWM period have passed."""
        return self._settled(lambda pin: self._due(pin).share)

    def light_at(self, seconds: float) -> float:
        index = bisect.bisect_right(self.history, seconds, key=lambda entry: entry[0])
        return self.history[max(index - 1, 0)][1]

    def mean_light(self, start: float, end: float) -> float:
        if not start < end:
            raise ValueError(f"end must be after start, not {start} to {end}")
        return sum(light * length for light, length in self._spans(start, end)) / (end - start)

    def levels(self, since: float = 0.0, at_least: float = 50e-6) -> list[float]:
        """The levels shown since then, in order, without those too brief to count."""
        levels: list[float] = []
        spans = list(self._spans(since, float("inf")))
        for light, length in spans:
            if length >= at_least and levels[-1:] != [light]:
                levels.append(light)
        return levels

    def open_string(self) -> None:
        """Break the wire to the LEDs."""
        self._string_open = True
        self._update()

    def close_string(self) -> None:
        """Mend it."""
        self._string_open = False
        self._update()

    def _spans(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        first = max(bisect.bisect_right(self.history, start, key=lambda entry: entry[0]) - 1, 0)
        for index in range(first, len(self.history)):
            since, light = self.history[index]
            if since >= end:
                return
            until = self.history[index + 1][0] if index + 1 < len(self.history) else end
            yield light, min(until, end) - max(since, start)

    def _join(self, sample_ns: float) -> None:
        """Start in the middle of things, as a capture does. Its past broke no rule."""
        self._blur_ns = sample_ns
        for rule, ns in self._FINEST.items():
            if sample_ns > 1.001 * ns / SAMPLES_NEEDED:
                self._cannot_decide(rule, ns)
        for pin, signal in self._signals.items():
            if signal.period:
                self._changed(pin, signal, signal)
        self._update()

    def _cannot_decide(self, rule: str, ns: float) -> None:
        needed = ns / SAMPLES_NEEDED
        if needed >= self._blur_ns:
            cure = f"too near its limit to tell; try {show(4 * SECOND / self._blur_ns, 'Hz')}"
        else:
            cure = f"{show(ns / SECOND, 's')} needs {show(SECOND / needed, 'Hz')} or more"
        self._undecided.setdefault(rule, cure)

    def _is_under(self, rule: str, ns: float, least_ns: float, blur_ns: float) -> bool:
        """Only if no error of measurement could explain it."""
        if abs(ns - least_ns) < blur_ns:
            self._cannot_decide(rule, least_ns)
            return False
        return ns < least_ns

    def _name_level(self, seconds: float) -> str:
        return ""

    @classmethod
    def _dark_level(cls, pin: str, parts: dict[str, Any]) -> int | None:
        """On the board's side of any inverter."""
        return 1 if parts.get("invert") else cls._PINS[pin]

    def _at_chip(self, signal: Signal | None) -> Signal | None:
        return signal.inverted() if signal and self._inverts else signal

    def _due(self, pin: str) -> Signal:
        """What the pin will have once a duty has loaded."""
        return self._at_chip(self._wires[pin].due) or self._signals[pin]

    def _notice(self, pin: str) -> None:
        # At an undefined level an input is taken to keep its last state.
        old = self._signals[pin]
        self._signals[pin] = new = self._at_chip(self._wires[pin].signal) or old
        if new != old:
            self._changed(pin, old, new)
        self._update()

    def _explain_freeze(self, pin: str, level: int, cause: str) -> None:
        if self.light:
            self._note(f"{pin} stays {'high' if level else 'low'}, as {cause}")

    def _now(self, pin: str) -> float:
        return self._signals[pin].share

    def _update(self) -> None:
        now, light = self._clock.now / SECOND, self._showing()
        if self.history[-1][0] == now and len(self.history) > 1:
            self.history.pop()
        if light != self.history[-1][1]:
            self.history.append((now, light))

    def _note(self, text: str) -> None:
        if not any(note.endswith(text) for note in self.notes):
            self.notes.append(f"{self._clock.now / SECOND:.7f} s: {text}")

    def _break(self, pin: str, rule: str, measured: str, limit: str, ours: bool = False) -> None:
        """`ours` marks a limit that is our reading, and not a figure of the datasheet's."""
        limit += " (our rule)" * ours
        name = f"{pin} ({self._wires[pin].name})" if pin in self._wires else pin
        self.violations.append(Violation(self._clock.now / SECOND, name, rule, measured, limit))

    def _at_least(self, pin: str, rule: str, ns: float, least_ns: int, ours: bool = False) -> bool:
        is_broken = self._is_under(f"{pin} {rule}", ns, least_ns, self._blur_ns)
        if is_broken:
            limit = f"at least {show(least_ns / SECOND, 's')}"
            self._break(pin, rule, show(ns / SECOND, "s"), limit, ours)
        return not is_broken

    def _in_band(self, pin: str, period_ns: float, low_hz: int, high_hz: int) -> None:
        hz = SECOND / period_ns
        # A crystal is no better than this, and a capture has been through two.
        slack, rule = 0.001 if self._blur_ns else 0.0001, f"{pin} PWM frequency"
        shortest, longest = SECOND / high_hz / (1 + slack), SECOND / low_hz / (1 - slack)
        blur = self._blur_ns / 3  # it is the mean of three periods or more
        if self._is_under(rule, period_ns, shortest, blur) or period_ns > longest + blur:
            band = f"{show(low_hz, 'Hz')} to {show(high_hz, 'Hz')}"
            self._break(pin, "PWM frequency", show(hz, "Hz"), band, self._BAND_IS_OURS)

    def _changed(self, pin: str, old: Signal, new: Signal) -> None:
        raise NotImplementedError

    def _settled(self, read: Reader) -> float:
        raise NotImplementedError

    def _showing(self) -> float:
        return self._settled(self._now)


def in_range(name: str, value: float, low: float, high: float) -> float:
    if not isinstance(value, int | float) or not low <= value <= high:
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
    return value
