"""The NCP5008 and NCP5009, in REMOTE or LOCAL mode."""

import math

from ..._chips.rules import show
from .sheet import FEWER_LEDS, OTHER_RESISTOR, SCHOTTKY_VOLTS, Sheet, span

EFFICIENCY, BEST_EFFICIENCY = 0.75, 0.9  # our assumptions
TOLERANCE = 0.05  # typical, and only for LED currents of 20 to 70 mA
VREF, GAIN = 1.24, 746
VALLEY = 0.5  # of the inductor's current, in units of 746 x Iref
PHOTO_PARTS = [
    ("R3", "22 kohm, from PHOTO to Q1, to keep it under 65 uA (not from the datasheet)"),
    ("Q1", "Photo transistor, such as SFH320, from R3 to ground"),
]


def design(sheet: Sheet) -> None:
    args = sheet.args
    is_local = args.chip.endswith("local")
    top, when = (1.0, "while CS is low") if is_local else (7.5, "at step 7")
    leds = args.leds or 3
    string = leds * args.vf

    def led_amps(peak: float, vbat: float) -> float:
        return float(peak * (1 + VALLEY / top) / 2 * vbat / string * EFFICIENCY)

    if args.iref:
        args.current = args.iref * GAIN * top
    if args.led_current:  # the LED current rises with Vbat, so the highest gives the most
        args.current = args.led_current / led_amps(1, args.vbat[1])
    ohms = sheet.resistor(VREF * GAIN * top, VREF / 65e-6, VREF / 2.5e-6)
    peak = VREF * GAIN * top / ohms
    least, most = (led_amps(peak, vbat) for vbat in args.vbat)

    sheet.headline(ohms, f"r_ref={ohms:g}")
    if 20 <= round(most * 1000) <= 70:
        tolerance = f"typically within {TOLERANCE:.0%} with a 1% resistor and Vbat at 3.6 V"
    else:
        tolerance = "with no stated tolerance, as the LED current is outside 20 to 70 mA"
    sheet.figures.append(f"Current: {show(peak, 'A')}, {tolerance}")
    sheet.figures.append(f"That is the inductor's peak current {when}, not the LED current.")
    if not is_local:
        steps = (show(peak * (step + 0.5) / top, "A") for step in range(1, 8))
        sheet.figures.append(f"Steps 1 to 7: {', '.join(steps)}")
    estimate = f"an estimate at {EFFICIENCY:.0%} efficiency: {span(least, most, 'A')}"
    sheet.figures.append(f"LED current {when}, {estimate}")
    sheet.figures.append("It has no over-voltage protection: never run it without its LEDs.")
    sheet.figures.append("Spikes on pin 8 must stay under 15 V too, which may take a clamp.")

    sheet.supply(6.0)
    if args.logic:
        suits = f"{args.logic:g}..{math.floor(10 * min(args.logic / 0.7, 6)) / 10:g}"
        cure = "put a level shifter before CS and CLOCK"
        if 2.7 <= args.logic <= 6:
            cure += f", or keep Vbat within --vbat {suits}"
        least_high, most_high = 0.7 * args.vbat[1], args.vbat[0]
        sheet.limit("Logic high, against Vbat", args.logic, "V", least_high, most_high, cure)
    sheet.limit("Iref", VREF / ohms, "A", 2.5e-6, 65e-6, OTHER_RESISTOR)
    sheet.limit("Inductor peak", peak, "A", 0, 0.4, OTHER_RESISTOR)
    sheet.limit("String voltage", string, "V", 0, 15, FEWER_LEDS)
    sheet.dark_when_off(leds)
    switch = string + SCHOTTKY_VOLTS
    sheet.limit("Switch voltage on L2, with 0.4 V for the diode", switch, "V", 0, 15, FEWER_LEDS)
    sheet.limit("Estimated LED current", most, "A", 0, 0.075, OTHER_RESISTOR)
    # A triangle of current through the 1.8 ohm sense resistor, and in part the 2.2 ohm switch.
    valley = peak * VALLEY / top
    square = (valley**2 + valley * peak + peak**2) / 3
    sheet.heat(square * (1.8 + 2.2 * max(1 - args.vbat[0] / switch, 0)), 200, -25)

    highest = most * BEST_EFFICIENCY / EFFICIENCY * (1 + TOLERANCE) / (1 - sheet.tolerance)
    sheet.parts = [
        ("R1", sheet.ohms(ohms)),
        ("R2", "10 kohm, from CS to the logic supply"),
        *(PHOTO_PARTS if args.chip.startswith("ncp5009") else ()),
        ("L1", "22 uH, under 1 ohm, saturating above 400 mA"),
        ("D1", "Schottky, 20 V, 0.5 A, such as MBR0520"),
        ("C1", "10 uF ceramic, 10 V"),
        ("C2", "2.2 uF ceramic, 25 V"),
        ("LEDs", sheet.leds(leds, highest, "in series")),
    ]
    call = "NCP5008Local(cs=2" if is_local else f"{args.chip.upper()}(cs=2, clock=3"
    sheet.constructor = f"{call}, r_ref={ohms:g})"
