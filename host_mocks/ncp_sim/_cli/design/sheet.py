"""A design as it is worked out: figures, limits, parts, and the line to paste."""

import math
from argparse import Namespace

from ..._chips.rules import show
from .series import SERIES, nearest, within

SCHOTTKY_VOLTS = 0.4  # our assumption
GLOW_SHARE = 0.75  # our estimate of where an LED begins to conduct, as a share of its Vf
MOST_JUNCTION_C = 125
OTHER_RESISTOR = "choose a resistor or a current that keeps it in that range"
FEWER_LEDS = "put fewer LEDs in series"
PULL_DOWN_OHMS, DIVIDER_OHMS = 4700, 2200


def span(low: float, high: float, unit: str) -> str:
    return f"{show(low, unit)} to {show(high, unit)}"


class Sheet:
    def __init__(self, args: Namespace) -> None:
        self.args = args
        self.tolerance = SERIES[args.series][1]
        self.figures: list[str] = []
        self.parts: list[tuple[str, str]] = []
        self.constructor = ""
        self.broken = False
        self._limits: list[str] = []

    def resistor(self, volts: float, low: float, high: float) -> float:
        """The resistor that was given, or one for the wanted current, which is volts / ohms."""
        args = self.args
        if args.resistor:
            return float(args.resistor)
        self.limit(
            "Wanted current",
            args.current,
            "A",
            volts / high,
            volts / low,
            "ask for a current in that range",
        )
        return nearest(args.series, volts / args.current, low, high)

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
            self.limit("Vbat", vbat, "V", 2.7, most_vbat, "use a supply in that range, with --vbat")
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
        least, most = 1.3, args.vbat[0] + over_vbat
        divided = args.logic * PULL_DOWN_OHMS / (PULL_DOWN_OHMS + DIVIDER_OHMS)
        cure = "put a level shifter before EN"
        if args.divider and within(args.logic, least, most):
            cure = "leave out --divider"
        elif within(divided, least, most):
            cure = f"add --divider, which puts 2.2 kohm before EN and gives it {divided:.2f} V"
        if args.divider:
            self.limit(
                "Logic high after the divider, against Vbat", divided, "V", least, most, cure
            )
        else:
            self.limit("Logic high, against Vbat", args.logic, "V", least, most, cure)

    def dark_when_off(self, leds: int) -> None:
        """A boost converter that is off still feeds its LEDs, through its inductor and diode."""
        what = (
            "Highest Vbat, against where the LEDs begin to conduct with the chip off (our estimate)"
        )
        vbat, glow = self.args.vbat[1], GLOW_SHARE * self.args.vf
        cure = f"put at least {math.ceil(vbat / glow)} LEDs in series, or lower Vbat"
        self.limit(what, vbat, "V", 0, leds * glow, cure)

    def heat(self, watts: float, c_per_watt: float, coldest: float) -> None:
        ambient = self.args.ambient
        self.limit("Ambient", ambient, "C", coldest, 85, "keep the air around it in that range")
        most = max(MOST_JUNCTION_C - ambient, 0) / c_per_watt
        cure = "lower the current, or give a cooler --ambient if it never gets that warm"
        self.limit(f"Heat in the chip at {ambient:g} C, an estimate", watts, "W", 0, most, cure)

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
