"""The control networks that we draw, solved by ngspice."""

import os
import re
import shutil
import subprocess

import pytest
from pytest import approx
from quantiphy import Quantity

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
Vpin pin 0 PULSE(0 3.3 0 10n 10n {high} 40u)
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


def milliamps(circuit, **values):
    if not shutil.which("ngspice") and not os.environ.get("CI"):
        pytest.skip("ngspice is not installed")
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
def test_the_fb_network_dims_in_proportion_and_goes_dark(cli, ma, logic, series, tolerance):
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
    half = through_fb(parts, dark_duty / 2, logic, after_ms=settle_ms)
    assert half == approx(full / 2, rel=0.02) and settle_ms <= 10
    assert through_fb(parts, dark_duty - 0.03, logic) > 0
    assert through_fb(parts, dark_duty + 0.02, logic) == 0
    worst = {name: parts[name] * (1 + tolerance) for name in ("R2", "R3")}
    worst["R4"] = parts["R4"] * (1 - tolerance)
    assert through_fb(parts | worst, 1, 0.95 * logic, after_ms=30, threshold=0.225) == 0


def test_the_datasheets_fb_values_do_not_go_dark_as_we_read_them():
    parts = {"R1": 10, "R2": 150e3, "R3": 10e3, "R4": 5.6e3, "C3": 100e-9}
    assert through_fb(parts, 1, 3.3) == approx(9.1, abs=0.1)


@pytest.mark.parametrize("duty", [0.02, 0.25, 0.5, 0.999])
def test_the_mirror_gives_about_20_ma_in_proportion_to_the_duty(duty):
    assert 260 * milliamps(MIRROR, high=duty * 40e-6) == approx(20 * duty, rel=0.15)
