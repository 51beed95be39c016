"""The light and the wires, as text."""

from collections.abc import Iterable

from .._chips.chip import Chip, describe, show
from .._clock import SECOND
from .._wire import HIGH, LOW, Wire

ROWS = 24
WIDTH = 32


def lightness(light: float) -> float:
    """CIE 1976, from 0 to 1."""
    return float(1.16 * light ** (1 / 3) - 0.16 if light > 0.008856 else light * 9.033)


def bar(light: float) -> str:
    filled = max(round(lightness(light) * WIDTH), light > 0)
    return f"|{'#' * filled:{WIDTH}}| {light:7.2%}"


def light_over_time(chip: Chip, end: float) -> list[str]:
    rows: list[tuple[float, float]] = []
    history = chip.history
    for (since, light), (until, _) in zip(history, [*history[1:], (float("inf"), 0)], strict=True):
        if until - since >= 500e-6 and (not rows or light != rows[-1][1]):
            rows.append((since, light))
    heading = "Light (the bar as the eye sees it, the figure as a share of full current)"
    if len(rows) > 2 * ROWS or len(history) > 50 * ROWS:
        heading += f"\n  {len(history) - 1} changes: each row is the mean until the next"
        starts = [end * row / ROWS for row in range(ROWS)]
        rows = [(start, chip.mean_light(start, start + end / ROWS)) for start in starts]
    if abs(chip.light - rows[-1][1]) > 1e-9:
        rows.append((end, chip.light))
    return [heading, *(f"  {since:9.3f} s {bar(light)}" for since, light in rows)]


def activity(wire: Wire) -> str:
    signals = [signal for _, _, signal in wire.segments(0, wire.clock.now) if signal]
    pwm = [signal for signal in signals if signal.period]
    rises = sum(pair == (LOW, HIGH) for pair in zip(signals, signals[1:], strict=False))
    parts = [f"{rises} rising edge{'s' * (rises != 1)}"]
    if pwm:
        rates = dict.fromkeys(show(SECOND / signal.period, "Hz") for signal in pwm)
        shares = [signal.share for signal in pwm]
        parts = [
            f"PWM at {', '.join(list(rates)[:4])}, high {min(shares):.1%} to {max(shares):.1%}"
        ]
    last = wire.due or wire.signal
    ends = (
        "undriven"
        if not last
        else f"at {last.share:.1%}"
        if last.period
        else "high"
        if last.share
        else "low"
    )
    return (
        f"analogue, ends at {wire.volts:.3f} V"
        if wire.volts is not None
        else f"{parts[0]}, ends {ends}"
    )


def report(chip: Chip, end: float, remarks: Iterable[str] = ()) -> str:
    lines = [*light_over_time(chip, end), "Wires"]
    lines += [f"  {pin} ({wire.name}): {activity(wire)}" for pin, wire in chip._wires.items()]
    if frames := getattr(chip, "frames", None):
        shown = " ".join(map(str, frames[:30])) + " ..." * (len(frames) > 30)
        lines.append(f"  pulses in each frame: {shown}")
    lines += [*(f"Note at {note}." for note in chip.notes), *remarks]
    return "\n".join(
        [*lines, describe(chip.violations) if chip.violations else "No rule was broken."]
    )
