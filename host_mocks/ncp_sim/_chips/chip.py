"""What every chip model has: pins, a light with a past, and the rules that were broken."""

import bisect
import copy
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from .._clock import MS, SECOND, Clock
from .._wire import LOW, Signal, Wire
from .rules import Margin, Violation, marked, show

SAMPLES_NEEDED = 4  # within a time that a capture is to judge
FEWEST_PERIODS = 3  # that make PWM, where fewer may be a blink or the cut end of one
SLOWEST_PWM = 50 * MS  # a longer period is a blink
Reader = Callable[[str], float]  # a pin's name -> the share of time that it is high


@dataclass(frozen=True)
class Record:
    """All that a report needs to know of a chip, beyond its public members."""

    wires: dict[str, Wire]
    pwm_pins: tuple[str, ...]
    known_from: float  # a capture may begin after the light was set
    name_level: Callable[[float], str]  # at that time, such as "step 3"
    has_rules: bool
    margins: dict[str, Margin]
    undecided: dict[str, str]  # rules that could not be decided, and what would decide them
    doubts: list[str]  # the notes that make a pass misleading
    when_released: str | None  # what the light would do if the board let go of its pins

    @property
    def undriven(self) -> list[str]:
        return [f"{pin} ({wire.name})" for pin, wire in self.wires.items() if not wire.was_driven]


class Chip:
    """The base of the chip models, which Board.wire() makes.

    A light is a share of the most current that the circuit can give, from 0 to 1.
    """

    # Each pin, and the level that the recommended resistor pulls it to.
    _PINS: ClassVar[dict[str, int | None]]
    _OPTIONAL: ClassVar[tuple[str, ...]] = ()
    _BAND_IS_OUR_RULE = True  # only the NCP5604's datasheet gives a range for PWM
    _HAS_RULES = True
    _PWM_PINS: ClassVar[tuple[str, ...]] = ()
    _FINEST: ClassVar[dict[str, int]] = {}  # the rules on the shortest times, and those times

    def __init__(self, clock: Clock, wires: dict[str, Wire], invert: bool = False) -> None:
        """`invert` puts an inverting stage before the pin of a chip that has only one."""
        if invert not in (False, True):
            raise ValueError(f"invert must be 0 or 1, not {invert!r}")
        self._inverts = bool(invert)
        self._violations: list[Violation] = []
        self._foreseen: set[Violation] = set()  # those that a duty will break when it loads
        self._margins: dict[str, Margin] = {}
        self._doubts: dict[str, str] = {}  # by subject
        self._slow_periods = 0  # in a row, in a run
        self._odd_periods = 0  # in a row, of a pin that is switched outside the band for PWM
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
            wire.on_lost_duty.append(partial(self._explain_lost_duty, pin))

    def __repr__(self) -> str:
        pins = ", ".join(f"{pin} on {wire.name}" for pin, wire in self._wires.items())
        return f"<{type(self).__name__} with {pins}: {self._describe()}>"

    def _describe(self) -> str:
        return f"light={self.light:.4g}"

    @property
    def violations(self) -> list[Violation]:
        """The rules that the pins have broken, or will once a duty has loaded."""
        self._foresee()
        return self._violations

    @violations.setter
    def violations(self, violations: list[Violation]) -> None:
        self._foresee()
        self._violations = violations

    @property
    def light(self) -> float:
        """The share of full current, 0 to 1, that the pins ask for once the chip has settled."""
        return self._settled(lambda pin: self._due(pin).share)

    def light_at(self, seconds: float) -> float:
        """The light that showed at one time, 0 to 1.

        seconds: that time, counted as Board.now is.
        """
        index = bisect.bisect_right(self.history, seconds, key=lambda entry: entry[0])
        return self.history[max(index - 1, 0)][1]

    def mean_light(self, start: float, end: float) -> float:
        """The mean light over a span of time, 0 to 1.

        start, end: seconds, counted as Board.now is. The end must be after the start.
        """
        if not start < end:
            raise ValueError(f"end must be after start, not {start} to {end}")
        return sum(light * length for light, length in self._spans(start, end)) / (end - start)

    def levels(self, since: float = 0.0, at_least: float = 50e-6) -> list[float]:
        """The lights that showed, in order, each from 0 to 1.

        since: the time to begin at, in seconds, counted as Board.now is.
        at_least: the seconds for which a light must have shown to be listed.
        """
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
        """Mend the wire to the LEDs, after open_string()."""
        self._string_open = False
        self._update()

    def _lose_power(self) -> None:
        """An input that nothing drives no longer keeps its last state."""
        for pin, wire in self._wires.items():
            self._receive(pin, wire.signal or LOW)

    def _record(self) -> Record:
        self._foresee()
        return Record(
            self._wires,
            self._PWM_PINS,
            self._known_from,
            self._name_level,
            self._HAS_RULES,
            self._margins,
            self._undecided,
            list(self._doubts.values()),
            self._when_released(),
        )

    def _foresee(self) -> None:
        """Show each duty that is waiting to a copy of the chip, at the time when it will load."""
        waiting = [pin for pin, wire in self._wires.items() if wire.due and wire.listeners]
        if not waiting:
            return
        clock = Clock()
        stand_ins = {id(self._clock): clock, id(self.history): self.history[-1:]}
        shared = self._wires, self._margins, self._violations, self._foreseen, self.notes
        ahead = copy.deepcopy(self, stand_ins | {id(each): each for each in shared})
        count = len(self._violations)
        for pin in sorted(waiting, key=lambda pin: self._wires[pin].due_at):
            clock.now = max(self._wires[pin].due_at, self._clock.now)
            ahead._receive(pin, self._wires[pin].due)
        self._foreseen.update(self._violations[count:])

    def _spans(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        first = max(bisect.bisect_right(self.history, start, key=lambda entry: entry[0]) - 1, 0)
        for index in range(first, len(self.history)):
            since, light = self.history[index]
            if since >= end:
                return
            until = self.history[index + 1][0] if index + 1 < len(self.history) else end
            yield light, min(until, end) - max(since, start)

    def _join(self, sample_ns: float) -> None:
        """Start with the pins already moving, as a capture does. Nothing earlier is judged."""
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
        """Whether it is below the limit by more than the error of measurement."""
        if abs(ns - least_ns) < blur_ns:
            self._cannot_decide(rule, least_ns)
            return False
        return ns < least_ns

    def _when_released(self) -> str | None:
        return "goes dark" if self.light else None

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
        wire = self._wires[pin]
        share = None if wire.volts is None else self._share_for(pin, wire.volts)
        self._receive(pin, wire.signal if share is None else Signal(share))

    def _share_for(self, pin: str, volts: float) -> float | None:
        """The duty that a DAC's voltage stands for, on a pin that has a filter."""
        return None

    def _receive(self, pin: str, signal: Signal | None) -> None:
        # At an undefined level an input is taken to keep its last state.
        old = self._signals[pin]
        self._signals[pin] = new = self._at_chip(signal) or old
        if new != old:
            self._changed(pin, old, new)
        self._update()

    def _explain_freeze(self, pin: str, level: int, cause: str) -> None:
        if self.light:
            self._note(f"{pin} stays {'high' if level else 'low'}, as {cause}")

    def _explain_lost_duty(self, pin: str) -> None:
        text = (
            f"a duty was set that does not reach {pin}, as Pin(n, Pin.OUT) or the like has taken"
            f" {self._wires[pin].name} from the PWM. Make the PWM after that, or call bl.resync()"
        )
        self._doubt(pin, text)

    def _doubt(self, subject: str, text: str) -> None:
        self._note(text)
        self._doubts[subject] = f"Note: {text}."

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

    def _break(
        self, pin: str, rule: str, measured: str, limit: str, is_our_rule: bool = False
    ) -> None:
        name = f"{pin} ({self._wires[pin].name})" if pin in self._wires else pin
        violation = Violation(
            self._clock.now / SECOND, name, rule, measured, marked(limit, is_our_rule)
        )
        if violation not in self._foreseen:
            self._violations.append(violation)

    def _measure(self, pin: str, rule: str, value: float, margin: Margin) -> None:
        if value < math.inf:  # or else there was no earlier edge to measure from
            name = f"{pin.upper()} {rule.removesuffix(' time')}"
            self._margins.setdefault(name, margin).add(value)

    def _at_least(
        self, pin: str, rule: str, ns: float, least_ns: int, is_our_rule: bool = False
    ) -> bool:
        self._measure(pin, rule, ns / SECOND, Margin("s", least_ns / SECOND, None, is_our_rule))
        is_broken = self._is_under(f"{pin} {rule}", ns, least_ns, self._blur_ns)
        if is_broken:
            limit = f"at least {show(least_ns / SECOND, 's')}"
            self._break(pin, rule, show(ns / SECOND, "s"), limit, is_our_rule)
        return not is_broken

    def _in_band(self, pin: str, period_ns: float, low_hz: int, high_hz: int) -> None:
        hz, self._slow_periods = SECOND / period_ns, 0
        self._measure(
            pin, "PWM frequency", hz, Margin("Hz", low_hz, high_hz, self._BAND_IS_OUR_RULE)
        )
        # This allows for a crystal's error. A capture has both the board's and the analyser's.
        slack, rule = 0.001 if self._blur_ns else 0.0001, f"{pin} PWM frequency"
        shortest, longest = SECOND / high_hz / (1 + slack), SECOND / low_hz / (1 - slack)
        blur = self._blur_ns / FEWEST_PERIODS  # the period is a mean of at least that many
        if self._is_under(rule, period_ns, shortest, blur) or period_ns > longest + blur:
            band = f"{show(low_hz, 'Hz')} to {show(high_hz, 'Hz')}"
            self._break(pin, "PWM frequency", show(hz, "Hz"), band, self._BAND_IS_OUR_RULE)
            if self._undecided.get(rule, "").startswith("it was switched"):
                del self._undecided[rule]

    def _switched(self, pin: str, period_ns: float, low_hz: int, high_hz: int) -> None:
        """Judge one period of a pin that is written by hand, or that a capture has few of."""
        if not self._blur_ns:
            self._doubt_if_slow(pin, period_ns, low_hz)
        is_fast = period_ns + self._blur_ns < 0.998 * SECOND / high_hz
        # In a run, slow edges are a blink. In a capture they may be all that it has of a PWM.
        is_slow = self._blur_ns > 0 and 1.1 * SECOND / low_hz < period_ns < SLOWEST_PWM
        self._odd_periods = self._odd_periods + 1 if is_fast or is_slow else 0
        if is_fast and self._odd_periods == FEWEST_PERIODS:
            self._in_band(pin, max(period_ns, 1), low_hz, high_hz)
        elif self._odd_periods == (1 if is_fast else 2):
            self._undecided.setdefault(
                f"{pin} PWM frequency",
                f"it was switched at {show(SECOND / max(period_ns, 1), 'Hz')}, which is outside the"
                f" limits, but for fewer than {FEWEST_PERIODS} even periods",
            )

    def _doubt_if_slow(self, pin: str, period_ns: float, low_hz: int) -> None:
        """A run cannot tell whether this was meant as PWM or as a quick blink."""
        is_slow = 1.01 * SECOND / low_hz < period_ns < SLOWEST_PWM
        self._slow_periods = self._slow_periods + 1 if is_slow else 0
        if self._slow_periods == FEWEST_PERIODS and "slow PWM" not in self._doubts:
            self._doubt(
                "slow PWM",
                f"{pin} is switched at {SECOND / period_ns:.3g} Hz. If that is meant as PWM, it is"
                f" below the limit of {low_hz} Hz and may flicker: raise the frequency",
            )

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
