"""The NCP5008 and NCP5009, in REMOTE or LOCAL mode."""

import math

from ..._chips.rules import show
from .series import resistors
from .sheet import FEWER_LEDS, SCHOTTKY_VOLTS, Sheet, span

EFFICIENCY, BEST_EFFICIENCY = 0.75, 0.9  # our assumptions
TOLERANCE = 0.05  # typical, and only for LED currents of 20 to 70 mA
VREF, GAIN = 1.24, 746
VALLEY = 0.5  # of the inductor's current, in units of 746 x Iref
OPERATING_AMPS = 600e-6
CS_PULL_UP_OHMS = 20e3, 80e3
LEAST_VREF, MOST_VREF = 1.20, 1.28  # of the Iref pin and of PHOTO
R3_OVER_R1 = 1.5  # our choice, so that the sensor takes at most about two thirds of Iref
MOST_LED_AMPS = 0.075


def check_logic(sheet: Sheet) -> None:
    """A high is from 0.7 x Vbat to Vbat, so no divider can serve a whole cell's range."""
    logic, (low, high) = sheet.args.logic, sheet.args.vbat
    suits = max(low, logic), min(high, math.floor(10 * logic / 0.7) / 10, 6)
    ways = []
    if 2.7 <= suits[0] < suits[1]:
        how = f"stop using the battery at {logic:g} V" if low < logic else "lower the supply"
        ways.append(f"{how}, and pass --vbat {suits[0]:g}..{suits[1]:g}")
    if 2.7 <= logic <= 6:
        ways.append(f"feed the chip from the board's own supply, and pass --vbat {logic:g}")
    ways.append(
        "put an SN74LVC2T45 level shifter (5.5 V at most) before CS and CLOCK, with its B side on"
        " Vbat and a pull-up on each input, and leave out --logic"
    )
    sheet.volts_limit("Logic high, against Vbat", logic, 0.7 * high, low, "; or ".join(ways))


def when_off(sheet: Sheet) -> str:
    text = "3 uA typical and 10 uA at most"
    drop = sheet.args.vbat[1] - (sheet.args.logic or 3.3)
    if drop > 0:
        fed = span(drop / max(CS_PULL_UP_OHMS), drop / min(CS_PULL_UP_OHMS), "A")
        text += f", and {fed} from CS's inner pull-up into a {sheet.args.logic or 3.3:g} V GPIO"
    return text


def photo_parts(sheet: Sheet, r1: float) -> list[tuple[str, str]]:
    r3 = min(resistors(sheet.args.series, R3_OVER_R1 * r1, math.inf), default=R3_OVER_R1 * r1)
    worst = MOST_VREF / LEAST_VREF * (1 + sheet.tolerance) / (1 - sheet.tolerance)
    sheet.figures.append(
        f"More light on Q1 means less current. The least is {1 - r1 / r3:.0%} of the current in the"
        f" dark, or {1 - worst * r1 / r3:.0%} with every tolerance."
    )
    return [
        ("R3", f"{sheet.ohms(r3)}, from PHOTO to Q1 (not from the datasheet)"),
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

    ohms = sheet.resistor(
        VREF * GAIN * top,
        VREF / 65e-6,
        VREF / 2.5e-6,
        iref=1 / (GAIN * top),
        led_current=led_amps(1, args.vbat[1]),  # it rises with Vbat, so the highest gives the most
    )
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

    drawn = peak * (1 + VALLEY / top) / 2 + OPERATING_AMPS
    sheet.battery(drawn, drawn, when_off(sheet))

    if args.current and args.current <= MOST_LED_AMPS:
        typed = show(args.current, "A").replace(" ", "")
        sheet.warn(
            f"--current is the inductor's peak, so the LEDs get only {show(most, 'A')}. If you"
            f" meant the LEDs' current, pass --led-current {typed}."
        )
    sheet.supply(6.0)
    if args.logic:
        check_logic(sheet)
    sheet.current_limit("Iref", VREF / ohms, "A", 2.5e-6, 65e-6)
    sheet.current_limit("Inductor peak", peak, "A", 0, 0.4)
    sheet.volts_limit("String voltage", string, 0, 15, FEWER_LEDS)
    sheet.dark_when_off(leds)
    switch = string + SCHOTTKY_VOLTS
    sheet.volts_limit("Switch voltage on L2, with 0.4 V for the diode", switch, 0, 15, FEWER_LEDS)
    sheet.current_limit("Estimated LED current", most, "A", 0, MOST_LED_AMPS)
    # A triangle of current through the 1.8 ohm sense resistor, and in part the 2.2 ohm switch.
    valley = peak * VALLEY / top
    square = (valley**2 + valley * peak + peak**2) / 3
    sheet.heat(square * (1.8 + 2.2 * max(1 - args.vbat[0] / switch, 0)), 200, -25)

    highest = most * BEST_EFFICIENCY / EFFICIENCY * (1 + TOLERANCE) / (1 - sheet.tolerance)
    sheet.parts = [
        ("R1", sheet.ohms(ohms)),
        ("R2", "4.7 kohm, from CS to the logic supply"),
        *(photo_parts(sheet, ohms) if args.chip.startswith("ncp5009") else ()),
        ("L1", "22 uH, under 1 ohm, saturating above 400 mA"),
        ("D1", "Schottky, 20 V, 0.5 A, such as MBR0520"),
        ("C1", "10 uF ceramic, 10 V"),
        ("C2", "2.2 uF ceramic, 25 V"),
        ("LEDs", sheet.leds(leds, highest, "in series")),
    ]
    call = "NCP5008Local(cs=2" if is_local else f"{args.chip.upper()}(cs=2, clock=3"
    sheet.constructor = f"{call}, r_ref={ohms:g})"
