"""The control networks that we draw, solved by ngspice."""

import math
import re
import subprocess

import pytest
from pytest import approx
from quantiphy import Quantity

from ..support.needs import need_program

# The converter is whatever LED current holds FB at its threshold, and never less than none.
FEEDBACK = """
Vpin pin 0 PULSE(0 {logic} 0 10n 10n {high} 100u)
R2 pin filter {R2}
C3 filter 0 {C3}
R3 filter fb {R3}
R4 fb top {R4}
R1 top 0 {R1}
Bconverter 0 led I=max(0, 1000 * ({threshold} - V(fb)))
Vmeter led top 0
.tran 2u {end} uic
.meas tran amps AVG I(Vmeter) FROM={start} TO={end}
"""
MIRROR = """
Vpin pin 0 PULSE(0 {logic} 0 10n 10n {high} 40u)
D1 pin cathode small
R2 cathode filter 27k
C6 filter 0 47n
R3 filter base 2.2k
Q1 base base 0 pair
Q2 collector base 0 pair
Viref iref 0 0.6
Vmeter iref collector 0
.model small D(IS=2.5n N=1.75 CJO=4p)
.model pair NPN(IS=20f BF=300 VAF=60)
.tran 1u 40m
.meas tran amps AVG I(Vmeter) FROM=38m TO=40m
"""
# A boost converter that is off. Each LED has `vf` at 20 mA, of which 12 ohms take 0.24 V.
SWITCHED_OFF = """
Vbat bat 0 {vbat}
Rinductor bat anode 1
D1 anode cathode schottky
Vmeter cathode leds 0
Dleds leds sense string
Rsense sense 0 {sense}
.model schottky D(IS=5u N=1.05 RS=0.2)
.model string D(IS={saturation} N={ideality} RS={ohms})
.tran 1u 10u
.meas tran amps AVG I(Vmeter) FROM=5u TO=10u
"""


def milliamps(circuit, **values):
    need_program("ngspice")
    netlist = f"network{circuit.format(**values)}.end\n"
    done = subprocess.run(["ngspice", "-b"], input=netlist, capture_output=True, text=True)
    return 1000 * float(re.search(r"amps\s*=\s*(\S+)", done.stdout)[1])


def through_fb(parts, duty, logic, after_ms=15, threshold=0.2):
    times = {"start": after_ms / 1000, "end": after_ms / 1000 + 0.001}
    high = min(max(duty, 1e-5), 0.9997) * 100e-6
    return milliamps(FEEDBACK, **parts, **times, high=high, logic=logic, threshold=threshold)


@pytest.mark.parametrize(
    ("ma", "logic", "series", "tolerance"),
    [(20, 3.3, "E96", 0.01), (5, 1.8, "E24", 0.05), (30, 3.0, "E24", 0.05)],
)
def test_the_fb_network_dims_in_proportion_and_is_lit_or_dark_at_every_tolerance(
    cli, ma, logic, series, tolerance
):
    status, output = cli(
        f"design ncp9003feedback --current {ma}mA --logic {logic} --series {series}"
    )
    found = re.findall(r"^  (R[1-4]|C3) +([\d.]+ \w+)", output, re.MULTILINE)
    parts = {name: float(Quantity(value)) for name, value in found}
    r_sense, dark_duty, settle_ms = (
        float(re.search(rf"{name}=([\d.]+)", output)[1])
        for name in ("r_sense", "dark_duty", "settle_ms")
    )
    full = through_fb(parts, 0, logic)
    assert (status, full, full) == (
        0,
        approx(ma, rel=tolerance * 2),
        approx(200 / r_sense, rel=0.003),
    )
    typical = float(re.search(r"goes dark at ([\d.]+\d)", output)[1])
    half = through_fb(parts, typical / 2, logic, after_ms=settle_ms)
    assert half == approx(full / 2, rel=0.02) and settle_ms <= 10
    assert through_fb(parts, typical - 0.03, logic) > 0 == through_fb(parts, typical + 0.02, logic)

    def at_a_corner(duty, sign):
        """The brightest for 1, and the darkest for -1."""
        off_by = {"R1": -sign, "R2": sign, "R3": sign, "R4": -sign}
        worst = {name: parts[name] * (1 + way * tolerance) for name, way in off_by.items()}
        threshold = 0.225 if sign > 0 else 0.185
        return through_fb(parts | worst, duty, logic * (1 - 0.05 * sign), 30, threshold)

    assert at_a_corner(1, 1) == 0
    least, most = re.search(r"Dimmest.* or (.*) to (.*) with", output).groups()
    dimmest = [at_a_corner(0.99 * dark_duty, sign) for sign in (-1, 1)]
    assert dimmest[0] > 0.005 * full
    assert dimmest == approx([1000 * Quantity(each) for each in (least, most)], abs=0.01 * full)


@pytest.mark.parametrize(
    ("chip", "leds", "vf", "vbat", "is_refused"),
    [
        *(("ncp9003", 1, 3.2, 3.3, True), ("ncp5008", 2, 2.8, 5.5, True)),
        *(("ncp9003", 2, 3.2, 4.8, False), ("ncp5008", 2, 2.8, 4.2, False)),
        ("ncp9003", 3, 2.0, 4.5, False),
    ],
)
def test_what_is_approved_is_dark_with_the_chip_off(cli, chip, leds, vf, vbat, is_refused):
    status, _ = cli(f"design {chip} --led-current 20mA --leds {leds} --vf {vf} --vbat {vbat}")
    ideality = vf  # about 2 for a red LED, and 3 for a white one
    leak = milliamps(
        SWITCHED_OFF,
        **{"vbat": vbat, "sense": 10 if chip == "ncp9003" else 1.8, "ohms": 12 * leds},
        ideality=ideality * leds,
        saturation=0.02 / math.exp((vf - 0.24) / (ideality * 0.02585)),
    )
    assert status == is_refused and (leak > 3 if is_refused else leak < 0.1), leak


def test_the_datasheets_fb_values_do_not_go_dark_as_we_read_them():
    parts = {"R1": 10, "R2": 150e3, "R3": 10e3, "R4": 5.6e3, "C3": 100e-9}
    assert through_fb(parts, 1, 3.3) == approx(9.1, abs=0.1)


@pytest.mark.parametrize("duty", [0.02, 0.25, 0.5, 0.999])
def test_the_mirror_gives_about_20_ma_in_proportion_to_the_duty(duty):
    assert 260 * milliamps(MIRROR, high=duty * 40e-6, logic=3.3) == approx(20 * duty, rel=0.15)


def test_the_mirror_gives_too_much_from_a_5_v_pin():
    assert 260 * milliamps(MIRROR, high=39.96e-6, logic=5) == approx(35, abs=1)


@pytest.mark.parametrize("volts", [0.99, 1.5, 2.5, 3.3])
def test_a_dac_on_the_mirror_gives_what_the_simulator_shows(ncp_board, volts):
    steady = MIRROR.replace("PULSE(0 {logic} 0 10n 10n {high} 40u)", "{volts}")
    chip, Pin = ncp_board.wire("ncp5604mirror", en=5, iref=26), ncp_board.modules["machine"].Pin
    Pin(5, Pin.OUT, value=1)
    ncp_board.set_adc(26, volts)
    real_ma = 260 * milliamps(steady, volts=volts)
    assert real_ma > 0.26 and chip.current_ma == approx(real_ma, abs=1)
