"""The light and the wires, as text."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby, pairwise

from .._chips.chip import Chip, Record
from .._chips.rules import describe, show
from .._clock import SECOND
from .._mcu.mcu import WRITE_NS
from .._outcome import count_of
from .._wire import HIGH, LOW, Signal, Wire
from .rows import Repeats, Row, lightness, rows_of
from .text import printable

WIDTH = 32
FIRST_ROWS, LAST_ROWS = 40, 8
MOST_RATES = 4
MOST_FRAMES = 30
PLOT_ADVICE = ", which --plot would draw"


def width_of(light: float) -> int:
    return max(round(lightness(light) * WIDTH), light > 0)


def bar(light: float) -> str:
    return f"|{'#' * width_of(light):{WIDTH}}| {light:7.2%}"


def line_of(row: Row | Repeats, digits: int) -> str:
    if isinstance(row, Repeats):
        again = f"the last {row.rows} rows repeat {row.times} more times"
        return f"{'':14}{again}, until {row.until:.{digits}f} s"
    when = f"  {row.since:9.{digits}f} s"
    if row.ramp_from is None:
        return f"{when} {bar(row.light)}  {row.name}".rstrip()
    low, high = sorted(map(width_of, (row.ramp_from, row.light)))
    drawn = ("#" * low).ljust(high, ">" if row.light > row.ramp_from else "<")
    ramp = f"{row.ramp_from:7.2%} to {row.light:.2%}, a ramp of {row.seconds:.{digits}f} s"
    return f"{when} |{drawn:{WIDTH}}| {ramp}"


def light_over_time(
    chip: Chip, record: Record, end: float, rate: float | None, is_final: bool
) -> list[str]:
    start, digits = record.known_from, 3 if end >= 0.1 else 6
    lines = ["Light (the bar as the eye sees it, the figure as a share of full current)"]
    if start:
        span = f"until {start:.{digits}f} s" if start <= end else "throughout"
        lines.append(f"  unknown {span}: the chip keeps its step, and no whole frame had come")
    if start > end:
        return lines
    history = [(start, chip.light_at(start)), *(each for each in chip.history if each[0] > start)]
    if abs(chip.light - history[-1][1]) > 1e-9:  # what the pins were last asked for
        history.append((end, chip.light))
    two_samples = partial(share_of_two_samples, record, rate) if rate else None
    rows = rows_of(history, end, record.name_level, two_samples, is_final)
    return lines + list(shortened(rows, digits))


def share_of_two_samples(record: Record, rate: float, seconds: float) -> float:
    """Of a period of the PWM at that time."""
    when = round(seconds * SECOND)
    signals = (each for wire in record.wires.values() for *_, each in wire.segments(when, when))
    periods = [signal.period for signal in signals if signal and signal.period]
    return 2 * SECOND / rate / min(periods) if periods else 0


def shortened(rows: list[Row | Repeats], digits: int) -> Iterator[str]:
    """The first rows and the last, and the longest spells of the brightest and darkest light."""
    levels = {at: row for at, row in enumerate(rows) if isinstance(row, Row)}
    kept = {*range(FIRST_ROWS), *range(len(rows) - LAST_ROWS, len(rows))}
    for sign in 1, -1:
        ranks = {
            at: (sign * row.light, row.ramp_from is None, row.seconds) for at, row in levels.items()
        }
        kept.add(max(ranks, key=ranks.__getitem__))
    for is_kept, group in groupby(range(len(rows)), kept.__contains__):
        places = list(group)
        if is_kept or len(places) == 1:
            yield from (line_of(rows[at], digits) for at in places)
        else:
            yield f"{'':14}{len(places)} more rows{PLOT_ADVICE}"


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
    shown = [f"{show(hz, 'Hz')} ({held[hz] / total:.0%} of the time)" for hz in rates[:MOST_RATES]]
    if len(rates) == 1:
        shown = [show(rates[0], "Hz")]
    if rest := rates[MOST_RATES:]:
        ends = dict.fromkeys(show(hz, "Hz") for hz in (min(rest), max(rest)))
        shown.append(f"and {len(rest)} more ({' to '.join(ends)})")
    shares = [signal.share for _, _, signal in spans]
    return f"PWM at {', '.join(shown)}, high {min(shares):.1%} to {max(shares):.1%}"


def edge_summary(spans: list[tuple[int, int, Signal]], may_be_pwm: bool) -> str:
    rises = [now[0] for was, now in pairwise(spans) if (was[2], now[2]) == (LOW, HIGH)]
    text = count_of(len(rises), "rising edge")
    if len(rises) > 1:
        fastest = SECOND / max(min(later - earlier for earlier, later in pairwise(rises)), 1)
        text += f" at up to {show(fastest, 'Hz')}"
    if len(rises) > 1 and may_be_pwm:
        whole = [span for span in spans if rises[0] <= span[0] < rises[-1]]
        high = sum(until - since for since, until, signal in whole if signal == HIGH)
        duty = high / max(rises[-1] - rises[0], 1)
        text += f", duty {duty:.1%} over whole periods"
    return text


def activity(wire: Wire, may_be_pwm: bool) -> str:
    if wire.volts is not None:
        return f"analogue, ends at {wire.volts:.3f} V"
    now = wire.clock.now
    spans = [(since, until, each) for since, until, each in wire.segments(0, now) if each]
    if wire.due:
        spans.append((now, now, wire.due))
    pwm = [span for span in spans if span[2].period]
    last = wire.due or wire.signal
    ends = {None: "undriven", LOW: "low", HIGH: "high"}.get(last)
    ends = f"at {last.share:.1%}" if last and last.period else ends
    return f"{pwm_summary(pwm) if pwm else edge_summary(spans, may_be_pwm)}, ends {ends}"


def wires(chip: Chip, record: Record) -> list[str]:
    lines = ["Wires"]
    for pin, wire in record.wires.items():
        lines.append(f"  {pin} ({wire.name}): {activity(wire, pin in record.pwm_pins)}")
    if frames := getattr(chip, "frames", None):
        lines.append(f"  pulses in each frame: {' '.join(map(str, frames[:MOST_FRAMES]))}")
        if len(frames) > MOST_FRAMES:
            lines[-1] += f" ... and {len(frames) - MOST_FRAMES} more"
    return lines


def light_and_wires(chip: Chip, end: float) -> list[str]:
    """The part of a run's report that a failed test gets."""
    record = chip._record()
    lines = [*light_over_time(chip, record, end, None, False), *wires(chip, record)]
    return [line.removesuffix(PLOT_ADVICE) for line in lines] + notes(chip)


def notes(chip: Chip) -> list[str]:
    return [f"Note at {note}." for note in chip.notes]


def margins(record: Record, source: str) -> Iterator[str]:
    yield "Margins (the worst that was measured, beside the limit)"
    for rule, margin in record.margins.items():
        yield f"  {rule}: {margin}"
        if source == "run" and (rule, margin.highest) == ("CLOCK frequency", SECOND / WRITE_NS / 2):
            yield "    That is the simulator's worst case for a pin write. A board is far slower."


def verdict(chip: Chip, record: Record, source: str) -> str:
    if chip.violations:
        return describe(chip.violations)
    if record.undriven:
        judged = (
            "Nothing was" if len(record.undriven) == len(record.wires) else "Not everything was"
        )
        return f"{judged} judged, as nothing drove {' or '.join(record.undriven)}."
    if not record.has_rules:
        return "No rule was broken, as this model has none."
    if record.undecided:
        return f"No rule was broken, as far as this {source} can tell."
    return "No rule was broken."


def report(
    chip: Chip,
    end: float,
    source: str,
    remarks: Iterable[str],
    rate: float | None = None,
    is_final: bool = False,
) -> str:
    """`source` is "run" or "capture", and `rate` is a capture's. `is_final` if nothing runs on."""
    record = chip._record()
    lines = [*light_over_time(chip, record, end, rate, is_final), *wires(chip, record)]
    if record.margins:
        lines += margins(record, source)
    lines += [*notes(chip), *remarks]
    if record.undecided:
        sampled = f", at {show(rate, 'Hz')}," if rate else ""
        lines.append(f"This {source}{sampled} cannot decide:")
        lines += [f"  {rule}: {cure}" for rule, cure in record.undecided.items()]
    return "\n".join(map(printable, [*lines, *verdict(chip, record, source).split("\n")]))
