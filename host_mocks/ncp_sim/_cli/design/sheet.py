"""A design as it is worked out: figures, limits, parts, and the line to paste."""

from argparse import Namespace

from ..._chips.chip import show
from .series import SERIES, nearest, within

SCHOTTKY_VOLTS = 0.4  # our assumption
MOST_JUNCTION_C = 125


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
        self.limit("Wanted current", args.current, "A", volts / high, volts / low)
        return nearest(args.series, volts / args.current, low, high)

    def headline(self, ohms: float, keywords: str, amps: float, low: float, high: float) -> None:
        """`low` and `high` are the chip's own tolerance, as factors."""
        args, tolerance = self.args, self.tolerance
        kind = "as given" if args.resistor else args.series
        band = amps * low / (1 + tolerance), amps * high / (1 - tolerance)
        self.figures += [
            f"{args.chip.upper()}: {show(ohms, 'ohm')} ({kind}), so pass {keywords}",
            f"Current: {show(amps, 'A')}, or {span(*band, 'A')}"
            f" with the chip's tolerance and {tolerance:.0%} on the resistor",
        ]
        if args.gang > 1:
            total = span(band[0] * args.gang, band[1] * args.gang, "A")
            together = show(amps * args.gang, "A")
            self.figures.append(f"{args.gang} outputs together: {together}, or {total}")

    def limit(self, what: str, value: float, unit: str, low: float, high: float) -> None:
        good = within(value, low, high)
        self.broken |= not good
        allowed = span(low, high, unit) if low <= high else "none over this Vbat range"
        verdict = "ok" if good else "BROKEN"
        self._limits.append(f"{verdict:6} {what}: {show(value, unit)} (allowed: {allowed})")

    def warn(self, text: str) -> None:
        self._limits.append(f"WARN   {text}")

    def supply(self, most_vbat: float, least_logic: float, logic_over_vbat: float) -> None:
        args = self.args
        for vbat in sorted(set(args.vbat)):
            self.limit("Vbat", vbat, "V", 2.7, most_vbat)
        if args.logic:
            most_logic = args.vbat[0] + logic_over_vbat
            self.limit("Logic high, against Vbat", args.logic, "V", least_logic, most_logic)
        else:
            self._limits.append("Logic levels are not checked: pass --logic 3.3")

    def heat(self, watts: float, c_per_watt: float, coldest: float) -> None:
        ambient = self.args.ambient
        self.limit("Ambient", ambient, "C", coldest, 85)
        most = max(MOST_JUNCTION_C - ambient, 0) / c_per_watt
        self.limit(f"Heat in the chip at {ambient:g} C, an estimate", watts, "W", 0, most)

    def ohms(self, value: float) -> str:
        return f"{show(value, 'ohm')}, {self.tolerance:.0%}"

    def leds(self, count: int, amps: float, arranged: str) -> str:
        rating = f"{show(self.args.vf, 'V')}, rated above {amps * 1000:.3g} mA"
        return f"{count} x LED, {rating}, {arranged}"

    def __str__(self) -> str:
        args = self.args
        heading = f"Limits, with Vbat {span(args.vbat[0], args.vbat[1], 'V')}"
        blocks = [self.figures, [f"{heading} and {show(args.vf, 'V')} an LED", *self._limits]]
        if self.broken:
            blocks.append(["Refused: do not build this."])
        else:
            blocks.append(["Parts", *(f"{name:8} {part}" for name, part in self.parts)])
            name = self.constructor.partition("(")[0]
            paste = f"from ncp_backlight import {name}", f"bl = {self.constructor}"
            blocks.append(["To paste, with your own pins", *paste])
        return "\n".join("\n  ".join(block) for block in blocks)
