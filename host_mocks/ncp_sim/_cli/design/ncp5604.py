"""The NCP5604A and NCP5604B."""

from .sheet import Sheet

GAINS = 1, 4 / 3, 1.5, 2  # our assumption: the datasheet names only 1.33
SINK_VOLTS = 0.3
OPERATING_AMPS = 1e-3


def design(sheet: Sheet) -> None:
    args = sheet.args
    outputs = 3 if args.chip == "ncp5604b" else 4
    ohms = sheet.resistor(156 * args.gang, 6240, 312e3, iref=1 / (260 * args.gang))
    amps, string = 156 / ohms, (args.leds or 1) * args.vf
    low, high = args.vbat

    sheet.headline(ohms, f"r_ref={ohms:g}")
    most = sheet.current(amps, 0.95, 1.05)
    if round(amps * 1000) != 20:
        sheet.figures.append("The datasheet gives that tolerance at 20 mA, so here it is a guide.")
    sheet.parts = [("R1", sheet.ohms(ohms))]
    sheet.supply(5.5)
    sheet.enable_pin(over_vbat=0)
    share = ", or share it among outputs with --gang"
    sheet.current_limit("Current of one output", amps, "A", 0.0005, 0.025, share)
    sheet.limit(
        "Ganged outputs", args.gang, "", 1, outputs, f"it has only {outputs} outputs to gang"
    )
    sheet.current_limit("Current of all outputs", amps * outputs, "A", 0, 0.025 * outputs)
    one_each = "put one LED on each output, or use an NCP9003 for a string"
    # Its protection acts from 4.8 V.
    sheet.volts_limit("String voltage", string, 0, 4.8 - SINK_VOLTS, one_each)

    def gain_at(vbat: float) -> float:
        return next((gain for gain in GAINS if gain * vbat >= string + SINK_VOLTS), GAINS[-1])

    def volts_lost(vbat: float) -> float:
        return float(max(gain_at(vbat) * vbat - string, 0))

    least, greatest = (gain_at(vbat) * amps * outputs + OPERATING_AMPS for vbat in (high, low))
    sheet.battery(least, greatest, "0.4 uA typical and 5 uA at most, at 4.2 V")
    # The worst supply may be just below a change of gain, not at an end of the range.
    worst = max(volts_lost(low + (high - low) * part / 500) for part in range(501))
    sheet.heat(worst * amps * outputs, 125, -40)
    if string > 3.2 or low < 3.3:
        sheet.warn(
            "This is outside what the datasheet guarantees, which is the full current with LEDs"
            " of 3.2 V and Vbat from 3.3 V. The light may sag at the lowest Vbat."
        )

    count = max(outputs // args.gang, 1) * (args.leds or 1)
    sheet.parts += [
        ("C1 to C5", "1 uF ceramic, 10 V, size 0805"),
        ("LEDs", sheet.leds(count, most * args.gang, "from VOUT to the outputs")),
    ]
    sheet.constructor = f"{args.chip.upper()}(en=4, r_ref={ohms:g})"
