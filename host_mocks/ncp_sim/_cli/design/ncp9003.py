"""The NCP9003, with a plain sense resistor or with filtered PWM into FB."""

import math
from typing import NamedTuple

from ..._chips.rules import show
from ..values import UsageError
from .series import nearest, resistors
from .sheet import FEWER_LEDS, SCHOTTKY_VOLTS, Sheet, span

LEAST_FB_VOLTS, FB_VOLTS, MOST_FB_VOLTS = 0.185, 0.2, 0.225
SPREAD = LEAST_FB_VOLTS / FB_VOLTS, MOST_FB_VOLTS / FB_VOLTS
MOST_PEAK = 0.35
OFF_SECONDS, HENRIES, SWITCH_OHMS = 320e-9, 22e-6, 1.7
EFFICIENCY = 0.8  # our assumption
LOGIC_SAG, LOGIC_RISE = 0.95, 1.05  # our allowance for the logic supply
MIN_DUTY = 0.01  # the driver's default
R3 = 10e3
CAPACITORS = 22e-9, 33e-9, 47e-9, 68e-9, 100e-9, 150e-9, 220e-9


class Network(NamedTuple):
    """The FB network on one board, whose filter has settled."""

    fb_volts: float
    logic_volts: float
    sense_ohms: float
    feed_ohms: float  # R2 and R3
    r4: float

    def amps(self, duty: float) -> float:
        fed = (duty * self.logic_volts - self.fb_volts) / self.feed_ohms
        return (self.fb_volts - fed * self.r4) / self.sense_ohms - fed

    @property
    def dark_duty(self) -> float:
        return self.fb_volts / self.logic_volts * (1 + self.feed_ohms / (self.r4 + self.sense_ohms))

    @property
    def amps_when_off(self) -> float:
        return self.logic_volts / (self.feed_ohms + self.r4 + self.sense_ohms)


def design(sheet: Sheet) -> None:
    ohms = sheet.resistor(FB_VOLTS, 2, 200)
    sheet.headline(ohms, f"r_sense={ohms:g}")
    most = sheet.current(FB_VOLTS / ohms, *SPREAD)
    sheet.parts = [("R1", sheet.ohms(ohms))]
    power_stage(sheet, FB_VOLTS / ohms, most)
    sheet.constructor = f"NCP9003(en=4, r_sense={ohms:g})"


def design_feedback(sheet: Sheet) -> None:
    """The pin feeds R2, then C3 to ground, then R3 into FB. R4 joins FB to the top of R1."""
    args, tolerance = sheet.args, sheet.tolerance
    if not args.logic:
        raise UsageError("the network depends on the GPIO's high level: pass --logic 3.3")
    r4 = nearest(args.series, 5600, 1e3, 1e4)

    def worst_dark_volts(r2: float) -> float:
        return MOST_FB_VOLTS * (1 + (r2 + R3) * (1 + tolerance) / (r4 * (1 - tolerance)))

    # The largest R2 uses most of the duty's range.
    choices = resistors(args.series, 1e3, 470e3)
    dark = [r2 for r2 in choices if worst_dark_volts(r2) <= LOGIC_SAG * args.logic]
    r2 = max(dark, default=choices[0])
    # A low pin draws current out of FB, which lifts the top of R1 above 200 mV.
    sense_volts = FB_VOLTS * (1 + r4 / (r2 + R3))
    r1 = sheet.resistor(sense_volts, 2 * sense_volts / FB_VOLTS, 200)
    up, down = 1 + tolerance, 1 - tolerance
    typical = Network(FB_VOLTS, args.logic, r1, r2 + R3, r4)
    amps = typical.amps(0)
    darkest = Network(LEAST_FB_VOLTS, LOGIC_RISE * args.logic, r1 * up, (r2 + R3) * down, r4 * up)
    brightest = Network(MOST_FB_VOLTS, LOGIC_SAG * args.logic, r1 * down, (r2 + R3) * up, r4 * down)
    dark_duty = math.floor(1000 * darkest.dark_duty) / 1000
    dimmest = [each.amps(dark_duty * (1 - MIN_DUTY)) for each in (darkest, typical, brightest)]

    def settle_ms(farads: float) -> int:
        """Five time constants with EN low, when FB is not held, and C3 20 % high."""
        return math.ceil(5 * 1.2 * farads / (1 / r2 + 1 / (R3 + r4 + r1)) * 1000)

    c3 = max(farads for farads in CAPACITORS if settle_ms(farads) <= 10)
    r_sense = FB_VOLTS / amps
    keywords = f"r_sense={r_sense:.4g}, dark_duty={dark_duty:.3f}, settle_ms={settle_ms(c3)}"
    sheet.headline(r1, keywords)
    most = sheet.current(amps, *SPREAD)
    sheet.figures += [
        "r_sense is less than R1, as the network adds to the current at full.",
        f"Dimmest current: {show(dimmest[1], 'A')}, or {span(dimmest[0], dimmest[2], 'A')} with"
        " every tolerance. This dark_duty keeps every level lit on any board.",
        "To trim one board: set brightness to 0.001, and raise dark_duty until it is barely lit.",
        f"A typical board goes dark at {typical.dark_duty:.3f}, and current_ma is right only then.",
        f"While it is off or suspended, the network draws {show(typical.amps_when_off, 'A')}.",
    ]
    sheet.parts = [
        *((name, sheet.ohms(ohms)) for name, ohms in (("R1", r1), ("R2", r2), ("R3", R3))),
        ("R4", sheet.ohms(r4)),
        ("C3", f"{show(c3, 'F')} ceramic, 10 V"),
    ]
    power_stage(sheet, amps, most)
    what = "Level that makes it dark, with every tolerance against it"
    sheet.limit(
        what,
        worst_dark_volts(r2),
        "V",
        0,
        LOGIC_SAG * args.logic,
        "use a higher logic level, or dim through EN",
    )
    sheet.constructor = f"NCP9003Feedback(fb=4, en=5, {keywords})"


def power_stage(sheet: Sheet, amps: float, most_amps: float) -> None:
    args = sheet.args
    leds, vbat = args.leds or 3, args.vbat[0]
    string = leds * args.vf + FB_VOLTS
    switch = string + SCHOTTKY_VOLTS
    mean = amps * string / vbat
    ripple = OFF_SECONDS * max(string - vbat, 0) / HENRIES
    lossy = mean / EFFICIENCY

    sheet.battery(lossy * vbat / args.vbat[1], lossy, "0.3 uA typical and 3 uA at most")
    sheet.supply(5.5)
    sheet.enable_pin(over_vbat=0.3)
    less = f", or {FEWER_LEDS}"
    sheet.current_limit("LED current", amps, "A", 0.001, 0.1)
    sheet.limit("LEDs in series", leds, "", 1, 5, "split them into strings in parallel")
    sheet.volts_limit("String voltage", string, 0, 21, FEWER_LEDS)
    sheet.dark_when_off(leds)
    sheet.volts_limit("Switch voltage on Vout, with 0.4 V for the diode", switch, 0, 21, FEWER_LEDS)
    sheet.current_limit("Output power", string * amps, "W", 0, 1, less)
    peak = mean + ripple / 2
    sheet.current_limit(
        "Inductor peak, with no losses", peak, "A", 0, MOST_PEAK, f"{less}, or raise Vbat"
    )
    on_share = max(1 - vbat / switch, 0)
    sheet.heat((lossy**2 + ripple**2 / 12) * SWITCH_OHMS * on_share, 250, -25)
    if peak <= MOST_PEAK < lossy + ripple / 2:
        sheet.warn(
            f"At {EFFICIENCY:.0%} efficiency, an estimate, the peak is"
            f" {show(lossy + ripple / 2, 'A')}: the light may sag at the lowest Vbat."
        )
    if string * amps > 0.6:
        sheet.warn("On a battery, expect no more than about 600 mW.")
    sheet.parts += [
        ("L1", "22 uH, under 1.5 ohm, saturating above 400 mA"),
        ("D1", "Schottky, 30 V, 0.5 A, such as MBR0530"),
        ("C1", "4.7 uF ceramic, 10 V"),
        ("C2", "2.2 uF ceramic, 50 V, X7R, 1206, to keep 1 uF in use (not from the datasheet)"),
        ("LEDs", sheet.leds(leds, most_amps, "in series")),
    ]
