"""The light and the wires, as text."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from .._chips.chip import Chip, describe, show
from .._clock import SECOND
from .._undriven import undriven_pins
from .._wire import HIGH, LOW, Signal, Wire

ROWS = 24
WIDTH = 32
MOST_RATES = 4
MOST_FRAMES = 30


def lightness(light: float) -> float:
    """CIE 1976, from 0 to 1."""
    return float(1.16 * light ** (1 / 3) - 0.16 if light > 0.008856 else light * 9.033)


def bar(light: float) -> str:
    filled = max(round(lightness(light) * WIDTH), light > 0)
    return f"|{'#' * filled:{WIDTH}}| {light:7.2%}"


def light_over_time(chip: Chip, end: float) -> list[str]:
    start, digits = chip._known_from, 3 if end >= 0.1 else 6
    lines = ["Light (the bar as the eye sees it, the figure as a share of full current)"]
    if start:
        span = f"until {start:.{digits}f} s" if start <= end else "throughout"
        lines.append(f"  unknown {span}: the chip keeps its step, and no whole frame had come")
    if start > end:
        return lines
    history = [(start, chip.light_at(start)), *(each for each in chip.history if each[0] > start)]
    rows: list[tuple[float, float]] = []
    for (since, light), (until, _) in zip(history, [*history[1:], (math.inf, 0)], strict=True):
        counts = until - since >= min(500e-6, end / 100) or chip._name_level(since)
        if counts and (not rows or light != rows[-1][1]):
            rows.append((since, light))
    names = [chip._name_level(since) for since, _ in rows]
    if (len(rows) > 2 * ROWS or len(history) > 50 * ROWS) and start < end:
        lines.append(f"  {len(history) - 1} changes: each row is the mean until the next")
        length = (end - start) / ROWS
        starts = [start + length * row for row in range(ROWS)]
        rows = [(since, chip.mean_light(since, since + length)) for since in starts]
        names = [""] * ROWS
    if abs(chip.light - rows[-1][1]) > 1e-9:
        rows.append((end, chip.light))
        names.append(chip._name_level(end))
    for (since, light), name in zip(rows, names, strict=True):
        lines.append(f"  {since:9.{digits}f} s {bar(light)}  {name}".rstrip())
    return lines


def pwm_summary(spans: list[tuple[int, int, Signal]]) -> str:
    """Frequencies within 1 % are one, and those that held longest come first."""
    exact: dict[float, int] = defaultdict(int)
    for since, until, signal in spans:
        exact[SECOND / signal.period] += until - since
    held: dict[float, int] = {}
    for hz in sorted(exact, key=lambda hz: -exact[hz]):
        near = next((other for other in held if abs(hz / other - 1) <= 0.01), hz)
        held[near] = held.get(near, 0) + exact[hz]
    rates, total = sorted(held, key=lambda hz: -held[hz]), max(sum(held.values()), 1)
    shown = [
        show(hz, "Hz") + f" ({held[hz] / total:.0%} of the time)" * (len(rates) > 1)
        for hz in rates[:MOST_RATES]
    ]
    if rest := rates[MOST_RATES:]:
        ends = dict.fromkeys(show(hz, "Hz") for hz in (min(rest), max(rest)))
        shown.append(f"and {len(rest)} more ({' to '.join(ends)})")
    shares = [signal.share for _, _, signal in spans]
    return f"PWM at {', '.join(shown)}, high {min(shares):.1%} to {max(shares):.1%}"


def edge_summary(spans: list[tuple[int, int, Signal]]) -> str:
    rises = [now[0] for was, now in pairwise(spans) if (was[2], now[2]) == (LOW, HIGH)]
    text = f"{len(rises)} rising edge{'s' * (len(rises) != 1)}"
    if len(rises) > 1:
        fastest = SECOND / max(min(later - earlier for earlier, later in pairwise(rises)), 1)
        high = sum(until - since for since, until, signal in spans if signal == HIGH)
        text += (
            f" at up to {show(fastest, 'Hz')}, high {high / max(spans[-1][1], 1):.1%} of the time"
        )
    return text


def activity(wire: Wire) -> str:
    if wire.volts is not None:
        return f"analogue, ends at {wire.volts:.3f} V"
    spans = [
        (since, until, each) for since, until, each in wire.segments(0, wire.clock.now) if each
    ]
    pwm = [span for span in spans if span[2].period]
    last = wire.due or wire.signal
    ends = {None: "undriven", LOW: "low", HIGH: "high"}.get(last)
    ends = f"at {last.share:.1%}" if last and last.period else ends
    return f"{pwm_summary(pwm) if pwm else edge_summary(spans)}, ends {ends}"


def verdict(chip: Chip) -> str:
    if chip.violations:
        return describe(chip.violations)
    if undriven := undriven_pins(chip):
        judged = "Nothing was" if len(undriven) == len(chip._wires) else "Not everything was"
        return f"{judged} judged, as nothing drove {' or '.join(undriven)}."
    if not chip._HAS_RULES:
        return "No rule was broken, as this model has none."
    return f"No rule was broken{', as far as this capture can tell' * bool(chip._undecided)}."


def report(chip: Chip, end: float, remarks: Iterable[str] = ()) -> str:
    lines = [*light_over_time(chip, end), "Wires"]
    lines += [f"  {pin} ({wire.name}): {activity(wire)}" for pin, wire in chip._wires.items()]
    if frames := getattr(chip, "frames", None):
        shown = " ".join(map(str, frames[:MOST_FRAMES]))
        shown += f" ... and {len(frames) - MOST_FRAMES} more" * (len(frames) > MOST_FRAMES)
        lines.append(f"  pulses in each frame: {shown}")
    lines += [*(f"Note at {note}." for note in chip.notes), *remarks, verdict(chip)]
    return "\n".join(lines)
