"""Picks the resistor for a current, and checks the circuit against the datasheet."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from .._chips.chip import show
from .values import WrongCall

E24 = "10 11 12 13 15 16 18 20 22 24 27 30 33 36 39 43 47 51 56 62 68 75 82 91"
# Each series: three digits of each value, and the tolerance that it is sold in.
SERIES = {
    "E96": ([round(100 * 10 ** (index / 96)) for index in range(96)], 0.01),
    "E24": ([10 * int(value) for value in E24.split()], 0.05),
}
EFFICIENCY = 0.75  # our assumption, for the NCP5008's LED estimate

Check = tuple[str, float, str, float, float]  # what, its value, the unit, the lowest, the highest


@dataclass(frozen=True)
class Family:
    keyword: str
    volts: float  # current = volts / resistance
    spread: tuple[float, float]  # the chip's own tolerance
    ohms: tuple[float, float]
    most_vbat: float
    details: Callable[["Family", Namespace, float], Iterator[Check | str]]
    outputs: int = 1


def ncp5008_details(family: Family, args: Namespace, amps: float) -> Iterator[Check | str]:
    string = (args.leds or 3) * args.vf
    yield "  That is the inductor's peak current at step 7, not the LED current."
    yield "  Steps 1 to 7: " + ", ".join(
        show(amps * (step + 0.5) / 7.5, "A") for step in range(1, 8)
    )
    mean = (amps + amps * 0.5 / 7.5) / 2  # half way from the valley to the peak
    low, high = (mean * vbat / string * EFFICIENCY for vbat in args.vbat)
    estimate = span(low, high, "A")
    yield f"  LED current at step 7, an estimate at {EFFICIENCY:.0%} efficiency: {estimate}"
    yield "Iref", amps / 5595, "A", 2.5e-6, 65e-6
    yield "String voltage", string, "V", args.vbat[1], 15
    yield "Estimated LED current", high, "A", 0, 0.075
    if args.logic:
        yield "Logic high, against Vbat", args.logic, "V", 0.7 * args.vbat[1], args.vbat[0] + 0.3


def ncp9003_details(family: Family, args: Namespace, amps: float) -> Iterator[Check | str]:
    leds = args.leds or 3
    string = leds * args.vf + 0.2
    yield "LED current", amps, "A", 0.001, 0.1
    yield "LEDs in series", leds, "", 1, 5
    yield "String voltage", string, "V", args.vbat[1], 21
    yield "Output power", string * amps, "W", 0, 1
    if string * amps > 0.6:
        yield "  On a battery, expect no more than about 600 mW."
    if args.logic:
        yield "Logic high, against Vbat", args.logic, "V", 1.3, args.vbat[0] + 0.3


def ncp5604_details(family: Family, args: Namespace, amps: float) -> Iterator[Check | str]:
    yield "Current of one output", amps, "A", 0.0005, 0.025
    yield "Ganged outputs", args.gang, "", 1, family.outputs
    yield "Current of all outputs", amps * family.outputs, "A", 0, 0.025 * family.outputs
    # An output needs 0.3 V, and over-voltage protection may act from 4.8 V.
    yield "String voltage", (args.leds or 1) * args.vf, "V", 0, 4.5
    if args.logic:
        yield "Logic high, against Vbat", args.logic, "V", 1.3, args.vbat[0]


NCP5008 = Family("r_ref", 1.24 * 5595, (0.95, 1.05), (1.24 / 65e-6, 496e3), 6.0, ncp5008_details)
NCP5604A = Family("r_ref", 156, (0.95, 1.05), (6240, 312e3), 5.5, ncp5604_details, 4)
FAMILIES = {
    "ncp5008": NCP5008,
    "ncp5009": NCP5008,
    "ncp9003": Family("r_sense", 0.2, (0.925, 1.125), (2, 200), 5.5, ncp9003_details),
    "ncp5604a": NCP5604A,
    "ncp5604b": replace(NCP5604A, outputs=3),
}


def span(low: float, high: float, unit: str) -> str:
    return f"{show(low, unit)} to {show(high, unit)}"


def within(value: float, low: float, high: float) -> bool:
    return low * (1 - 1e-9) <= value <= high * (1 + 1e-9)


def pick(family: Family, series: str, ohms: float) -> float:
    """The standard value with the nearest current, of those that the chip allows."""
    values: list[float] = [
        digits * 10**decade / 100 for decade in range(6) for digits in SERIES[series][0]
    ]
    return min(
        (value for value in values if within(value, *family.ohms)),
        key=lambda value: abs(1 / value - 1 / ohms),
    )


def run(args: Namespace) -> int:
    family = FAMILIES[args.chip]
    if args.gang > 1 and family.outputs == 1:
        raise WrongCall(f"the {args.chip.upper()} has one output, so --gang does not apply")
    if args.iref:
        if family.keyword != "r_ref":
            raise WrongCall("the NCP9003 has no Iref pin: pass --current")
        args.current = args.iref * (5595 if family is NCP5008 else 260) * args.gang
    limits = family.volts / family.ohms[1] * args.gang, family.volts / family.ohms[0] * args.gang
    ohms = args.resistor or pick(family, args.series, family.volts * args.gang / args.current)
    amps, tolerance = family.volts / ohms, SERIES[args.series][1]
    band = amps * family.spread[0] / (1 + tolerance), amps * family.spread[1] / (1 - tolerance)

    kind = "as given" if args.resistor else args.series
    print(f"{args.chip.upper()}: {show(ohms, 'ohm')} ({kind}), so pass {family.keyword}={ohms:g}")
    print(
        f"  Current: {show(amps, 'A')}, or {span(band[0], band[1], 'A')}"
        f" with the chip's tolerance and {tolerance:.0%} on the resistor"
    )
    if args.gang > 1:
        total = span(band[0] * args.gang, band[1] * args.gang, "A")
        print(f"  {args.gang} outputs together: {show(amps * args.gang, 'A')}, or {total}")
    details = list(family.details(family, args, amps))
    for note in details:
        if isinstance(note, str):
            print(note)

    checks: list[Check] = [("Wanted current", args.current, "A", *limits)] if args.current else []
    checks += [("Vbat", vbat, "V", 2.7, family.most_vbat) for vbat in sorted(set(args.vbat))]
    checks += [check for check in details if not isinstance(check, str)]
    broken = 0
    print(
        f"Limits, with Vbat {span(args.vbat[0], args.vbat[1], 'V')} and {show(args.vf, 'V')} an LED"
    )
    for what, value, unit, low, high in checks:
        good = within(value, low, high)
        broken += not good
        allowed = span(low, high, unit) if low <= high else "none over this Vbat range"
        print(f"  {'ok' if good else 'BROKEN':6} {what}: {show(value, unit)} (allowed: {allowed})")
    if not args.logic:
        print("  Logic levels are not checked: pass --logic 3.3")
    return int(bool(broken))
