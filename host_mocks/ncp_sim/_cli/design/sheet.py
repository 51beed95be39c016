"""A design as it is worked out: figures, limits, parts, and the line to paste."""

import math
from argparse import Namespace

from ..._chips.rules import show
from .series import SERIES, nearest, within

SCHOTTKY_VOLTS = 0.4  # our assumption
GLOW_SHARE = 0.75  # our estimate of where an LED begins to conduct, as a share of its Vf
MOST_JUNCTION_C = 125
OTHER_RESISTOR = "choose a resistor that keeps it in that range"
WAYS_TO_ASK = "current", "led_current", "iref"
FEWER_LEDS = "put fewer LEDs in series"
NEAR = 0.05  # a voltage this near its limit gets a warning
PULL_DOWN_OHMS, DIVIDER_OHMS = 4700, 2200


def span(low: float, high: float, unit: str) -> str:
    return f"{show(low, unit)} to {show(high, unit)}"


class Sheet:
    def __init__(self, args: Namespace, other_current: str = OTHER_RESISTOR) -> None:
        """`other_current` is the cure for a limit that depends on the current."""
        self.args, self.other_current = args, other_current
        self.needs_another_current = False
        self.tolerance = SERIES[args.series][1]
        self.figures: list[str] = []
        self.parts: list[tuple[str, str]] = []
        self.constructor = ""
        self.broken = False
        self._limits: list[str] = []

    def resistor(self, volts: float, low: float, high: float, **per_amp: float) -> float:
        """The resistor that was given, or one for the wanted current, which is volts / ohms.

        `per_amp` has the --led-current or --iref for one amp of that, where they differ from it.
        """
        args = self.args
        if args.resistor:
            return float(args.resistor)
        way = next(each for each in WAYS_TO_ASK if getattr(args, each))
        wanted, volts = getattr(args, way), volts * per_amp.get(way, 1)
        self.current_limit("Wanted current", wanted, "A", volts / high, volts / low)
        return nearest(args.series, volts / wanted, low, high)

    def headline(self, ohms: float, keywords: str) -> None:
        kind = "as given" if self.args.resistor else self.args.series
        chip = self.args.chip.upper()
        self.figures.append(f"{chip}: {show(ohms, 'ohm')} ({kind}), so pass {keywords}")

    def current(self, amps: float, low: float, high: float) -> float:
        """`low` and `high` are the chip's own tolerance, as factors. Returns the highest."""
        args, tolerance = self.args, self.tolerance
        band = amps * low / (1 + tolerance), amps * high / (1 - tolerance)
        self.figures.append(
            f"Current: {show(amps, 'A')}, or {span(*band, 'A')}"
            f" with the chip's tolerance and {tolerance:.0%} on the resistor"
        )
        if args.gang > 1:
            total = span(band[0] * args.gang, band[1] * args.gang, "A")
            together = show(amps * args.gang, "A")
            self.figures.append(f"{args.gang} outputs together: {together}, or {total}")
        return band[1]

    def battery(self, least: float, most: float, off: str) -> None:
        drawn = span(least, most, "A") if least < most else show(most, "A")
        self.figures.append(f"From the battery at full light, an estimate: {drawn}")
        self.figures.append(f"From the battery when off: {off}")

    def current_limit(
        self, what: str, value: float, unit: str, low: float, high: float, or_else: str = ""
    ) -> None:
        self.needs_another_current |= not within(value, low, high)
        self.limit(what, value, unit, low, high, self.other_current + or_else)

    def volts_limit(self, what: str, volts: float, low: float, high: float, cure: str) -> None:
        self.limit(what, volts, "V", low, high, cure)
        for end in filter(None, (low, high)) if within(volts, low, high) else ():
            if within(volts, end * (1 - NEAR), end * (1 + NEAR)):
                self.warn(f"That is within {NEAR:.0%} of its limit of {show(end, 'V')}.")

    def limit(self, what: str, value: float, unit: str, low: float, high: float, cure: str) -> None:
        good = within(value, low, high)
        self.broken |= not good
        allowed = span(low, high, unit) if low <= high else "none over this Vbat range"
        verdict = "ok" if good else "BROKEN"
        self._limits.append(f"{verdict:6} {what}: {show(value, unit)} (allowed: {allowed})")
        if not good:
            self._limits.append(f"       Cure: {cure}.")

    def warn(self, text: str) -> None:
        self._limits.append(f"WARN   {text}")

    def supply(self, most_vbat: float) -> None:
        for vbat in sorted(set(self.args.vbat)):
            self.volts_limit(
                "Vbat", vbat, 2.7, most_vbat, "use a supply in that range, with --vbat"
            )
        if not self.args.logic:
            self._limits.append("Logic levels are not checked: pass --logic 3.3")

    def enable_pin(self, over_vbat: float) -> None:
        """Checks EN's high level, and lists its resistors."""
        args = self.args
        self.parts.append(("R5", "4.7 kohm, from EN to ground"))
        if args.divider:
            self.parts.append(("R6", "2.2 kohm, from the GPIO to EN and R5"))
        if not args.logic:
            return
        amps = show(args.logic / (PULL_DOWN_OHMS + DIVIDER_OHMS * args.divider), "A")
        self.figures.append(f"R5 also takes {amps} from the board's supply while EN is high.")
        least, most = 1.3, args.vbat[0] + over_vbat
        divided = args.logic * PULL_DOWN_OHMS / (PULL_DOWN_OHMS + DIVIDER_OHMS)
        cure = "put an SN74LVC1T45 level shifter before EN, with its B side on Vbat"
        if args.divider and within(args.logic, least, most):
            cure = "leave out --divider"
        elif within(divided, least, most):
            cure = f"add --divider, which puts 2.2 kohm before EN and gives it {divided:.2f} V"
        if args.divider:
            self.volts_limit(
                "Logic high after the divider, against Vbat", divided, least, most, cure
            )
        else:
            self.volts_limit("Logic high, against Vbat", args.logic, least, most, cure)

    def dark_when_off(self, leds: int) -> None:
        """A boost converter that is off still feeds its LEDs, through its inductor and diode."""
        what = (
            "Highest Vbat, against where the LEDs begin to conduct with the chip off (our estimate)"
        )
        vbat, glow = self.args.vbat[1], GLOW_SHARE * self.args.vf
        cure = f"put at least {math.ceil(vbat / glow)} LEDs in series, or lower Vbat"
        self.volts_limit(what, vbat, 0, leds * glow, cure)

    def heat(self, watts: float, c_per_watt: float, coldest: float) -> None:
        ambient = self.args.ambient
        self.limit("Ambient", ambient, "C", coldest, 85, "keep the air around it in that range")
        most = max(MOST_JUNCTION_C - ambient, 0) / c_per_watt
        cooler = ", or give a cooler --ambient if it never gets that warm"
        what = f"Heat in the chip at {ambient:g} C, an estimate"
        self.current_limit(what, watts, "W", 0, most, cooler)

    def ohms(self, value: float) -> str:
        return f"{show(value, 'ohm')}, {self.tolerance:.0%}"

    def leds(self, count: int, most_amps: float, arranged: str) -> str:
        rating = f"{show(self.args.vf, 'V')}, rated above {math.ceil(most_amps * 10_000) / 10:g} mA"
        return f"{count} x LED, {rating}, {arranged}"

    def __str__(self) -> str:
        args = self.args
        heading = f"Limits, with Vbat {span(args.vbat[0], args.vbat[1], 'V')}"
        blocks = [self.figures, [f"{heading} and {show(args.vf, 'V')} an LED", *self._limits]]
        if self.broken:
            blocks.append(["Refused: do not build this. Each broken limit has its cure under it."])
        else:
            parts = sorted(self.parts, key=lambda part: not part[0].startswith("R"))
            blocks.append(["Parts", *(f"{name:8} {part}" for name, part in parts)])
            name = self.constructor.partition("(")[0]
            paste = f"from ncp_backlight import {name}", f"bl = {self.constructor}"
            blocks.append(["To paste, with your own pins", *paste])
        return "\n".join("\n  ".join(block) for block in blocks)
