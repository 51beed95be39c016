"""The `design` command: picks the parts for a current, and checks them against the datasheet."""

import math
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter

from ..._chips import circuit_name
from ..._chips.rules import show
from .. import values
from . import ncp5008, ncp5604, ncp9003
from .series import SERIES
from .sheet import WAYS_TO_ASK, Sheet

DESIGNS = {
    **dict.fromkeys(("ncp5008", "ncp5009", "ncp5008local", "ncp5009local"), ncp5008.design),
    "ncp9003": ncp9003.design,
    "ncp9003feedback": ncp9003.design_feedback,
    **dict.fromkeys(("ncp5604a", "ncp5604b"), ncp5604.design),
}


ASSUMPTIONS = """
Write values as 20mA, 0.02A, 34uA, 7k87, 4R7, 3V3 or 3,3V. A line marked WARN is only advice.
Limits are checked at the nominal values, and a voltage within 5 % of one gets a warning.
These assumptions are not from the datasheets:

  An NCP5008's LED current is its mean inductor current x Vbat / the LEDs' voltage, at 75 %
    efficiency. It rises with Vbat, so the parts are chosen for the highest Vbat.
  For the LEDs' rating, every tolerance is at its worst, and an NCP5008 is 90 % efficient.
  An LED begins to conduct at 75 % of --vf. At that limit, ngspice gives under 0.1 mA.
  The logic supply is accurate to 5 %, and the diode drops 0.4 V.
  For heat, resistances are typical, switching loses nothing, and an NCP9003 is 80 % efficient.
  An NCP5604 uses the lowest of its gains (1, 1.33, 1.5 and 2) that is enough, at the worst Vbat.
"""


def add_options(parser: ArgumentParser) -> None:
    parser.epilog, parser.formatter_class = ASSUMPTIONS, RawDescriptionHelpFormatter
    parser.add_argument("chip", type=circuit_name, choices=DESIGNS)
    given = parser.add_mutually_exclusive_group(required=True).add_argument
    given("--current", type=values.amps, help="of one LED string; NCP5008/9: the inductor's peak")
    given("--led-current", type=values.amps, help="of one LED string; NCP5008/9: an estimate")
    given("--iref", type=values.amps, help="the reference current of an NCP5008/9 or NCP5604")
    given("--resistor", type=values.ohms, help="check this resistor instead of picking one")
    add = parser.add_argument
    add("--series", type=str.upper, choices=SERIES, default="E96", help="1 %% or 5 %% resistors")
    add("--vbat", type=values.volt_range, default=(3.0, 4.2), help="supply (default: 3.0..4.2)")
    add("--logic", type=values.volts, help="the GPIO's high level, such as 3.3")
    add("--divider", action="store_true", help="add 2.2 kohm before EN, to lower its high level")
    add("--leds", type=values.count, help="LEDs in series (default: 3, or 1 on an NCP5604)")
    add("--vf", type=values.volts, default=3.3, help="one LED's forward voltage (default: 3.3)")
    add("--gang", type=values.count, default=1, help="NCP5604 outputs tied to one LED")
    add("--ambient", type=values.celsius, default=85.0, help="the warmest air, in C (default: 85)")


def nearest_good_current(args: Namespace) -> str:
    """A cure in the option that the user typed. It tries each value with two digits."""
    way = next(each for each in WAYS_TO_ASK if getattr(args, each))
    choices = [digits * 10.0**power for power in range(-7, -1) for digits in range(10, 100)]
    for amps in sorted(choices, key=lambda amps: abs(math.log(amps / getattr(args, way)))):
        DESIGNS[args.chip](trial := Sheet(Namespace(**{**vars(args), way: amps})))
        if not trial.needs_another_current:
            typed = show(amps, "A").replace(" ", "")
            return f"ask for --{way.replace('_', '-')} {typed}, the nearest that the chip allows"
    return "no current keeps every limit, so change the LEDs or the supply"


def run(args: Namespace) -> int:
    design = DESIGNS[args.chip]
    if args.gang > 1 and design is not ncp5604.design:
        raise values.UsageError(f"the {args.chip.upper()} has one output, so --gang does not apply")
    if args.divider and design is ncp5008.design:
        raise values.UsageError(
            f"the {args.chip.upper()} has no EN pin, so --divider does not apply"
        )
    if args.iref and args.chip.startswith("ncp9003"):
        raise values.UsageError("the NCP9003 has no Iref pin: pass --current")
    design(sheet := Sheet(args))
    if sheet.needs_another_current and not args.resistor:
        design(sheet := Sheet(args, nearest_good_current(args)))
    print(sheet)
    return int(sheet.broken)
