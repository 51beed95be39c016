"""What `ncp-sim check` makes of the edges in a capture."""

import re

import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx

from ..support.circuits import self_test
from ..support.needs import MATPLOTLIB
from ..support.recordings import MS, US, Recording, frames, pwm, sigrok_session
from ..support.reports import imread, lights, steps

NCP5008 = "ncp5008 --pins cs=D0,clock=D1"
NCP5604 = "ncp5604a --pins en=D0"
NCP9003 = "ncp9003 --pins en=D0"
LOCAL = "ncp5008local --pins cs=D0"


@pytest.fixture
def check(cli):
    def run(chip, wires, end, start=0, rate=24_000_000):
        sigrok_session("pins.sr", Recording(wires, start, end, rate))
        return cli(f"check pins.sr --chip {chip}")

    return run


def test_the_report_names_each_step_and_its_current(check):
    status, output = check(NCP5008, frames([3, 7, 0, 1]), 5 * MS)
    assert (status, steps(output)) == (0, [3, 7, 0, 1])
    assert lights(output) == approx([100 * 3.5 / 7.5, 100, 0, 100 * 1.5 / 7.5], abs=0.01)
    assert "sigrok session, 5 ms at 24 MHz" in output and output.endswith("No rule was broken.\n")
    assert "11 rising edges at up to 250 kHz" in output


def test_the_step_is_unknown_until_a_whole_frame(check):
    assert "unknown until 0.001010 s" in check(NCP5008, frames([2]), 2 * MS)[1]
    status, output = check(NCP5008, frames([]), 2 * MS)
    assert status == 0 and "unknown throughout" in output and not lights(output)


@pytest.mark.parametrize(
    ("chip", "wires", "rule"),
    [
        (NCP5008, frames([8]), "pulses in a frame was 8"),
        (NCP5008, frames([3], half=62), "frequency was 8 MHz"),
        (NCP5008, frames([3], lead=125), "time from CS falling was 125 ns"),
        (NCP5008, frames([0], lead=125), "low time was 125 ns"),
        (NCP5008, frames([1, 2], gap=56 * US), "was 50 us"),
        (NCP5604, [[(0, 0), *pwm(25e3, 0.5, 12 * MS, 30 * MS)]], "first pulse after off was 20 us"),
        (NCP5604, [pwm(300e3, 0.5, 0, 30 * MS)], "PWM frequency was 300 kHz"),
        (NCP5604, [pwm(50, 0.5, 0, 100 * MS)], "PWM frequency was 50 Hz"),
        (LOCAL, [pwm(1e3, 0.05, 0, 30 * MS, lit=0)], "lit pulse was 50 us"),
    ],
)
def test_a_broken_rule_is_named_and_exits_1(check, chip, wires, rule):
    status, output = check(chip, wires, max(wires[0][-1][0] + 2 * US, 3 * MS))
    assert (status, rule in output) == (1, True), output


@pytest.mark.parametrize(
    ("chip", "lit", "hz", "duty", "wire"),
    [
        (NCP5604, 1, 25e3, 0.3, "PWM at 25 kHz, high 30.0% to 30.0%"),
        (NCP5604, 1, 200e3, 0.5, "PWM at 200 kHz"),
        (NCP5604, 1, 100, 0.5, "PWM at 100 Hz"),
        (NCP9003, 1, 1e3, 0.123, "PWM at 1 kHz, high 12.3% to 12.3%"),
        ("generic --pins pin=D0", 1, 50, 0.2, "PWM at 50 Hz"),
        ("generic --pins pin=D0 --parts invert=1", 0, 1e3, 0.2, "high 80.0% to 80.0%"),
        (NCP5604 + " --parts invert=1", 0, 25e3, 0.3, "high 70.0% to 70.0%"),
        (LOCAL, 0, 500, 0.25, "PWM at 500 Hz, high 75.0% to 75.0%"),
    ],
)
def test_pwm_is_one_level_with_its_frequency_and_duty(check, chip, lit, hz, duty, wire):
    status, output = check(chip, [pwm(hz, duty, 0, 100 * MS, lit)], 100 * MS)
    assert (status, wire in output) == (0, True), output
    assert lights(output) == approx([100 * duty], abs=0.1)


def test_a_change_of_duty_and_the_end_of_pwm_show(check):
    wire = [(0, 0), (15 * MS, 1), *pwm(25e3, 0.2, 15.2 * MS, 20 * MS)]
    status, output = check(NCP5604, [wire + pwm(25e3, 0.6, 20 * MS, 25 * MS)], 30 * MS)
    assert (status, lights(output)) == (0, approx([0, 20, 60, 0], abs=0.1))


def test_a_slow_capture_says_what_it_cannot_decide_and_what_rate_would(check):
    status, output = check(NCP5008, frames([3]), 2 * MS, rate=1_000_000)
    assert (status, steps(output)) == (0, [3])
    assert "at 1 MHz, cannot decide" in output and "as far as this capture can tell" in output
    assert "cs low time: 250 ns needs 16 MHz or more" in output
    assert "clock frequency: 200 ns needs 20 MHz or more" in output


def test_a_slow_capture_still_proves_what_it_can(check):
    status, output = check(NCP5008, frames([1, 2], gap=56 * US), 2 * MS, rate=1_000_000)
    assert (status, "was 50 us" in output) == (1, True)


def test_a_time_within_a_sample_of_its_limit_is_neither_passed_nor_failed(check):
    status, output = check(NCP5008, frames([0], lead=250), 2 * MS)
    assert status == 0 and "cs low time: too near its limit to tell; try 96 MHz" in output


def test_a_start_pulse_before_the_capture_is_not_missed(check):
    status, output = check(NCP5604, [[(0, 0), *pwm(25e3, 0.5, MS, 5 * MS)]], 5 * MS)
    assert status == 0 and "first pulse after off: record from 11 ms before it" in output


@settings(max_examples=60)
@given(st.integers(MS - 5 * US, MS + 35 * US), st.integers(3 * MS - 5 * US, 3 * MS + 25 * US))
def test_a_capture_may_begin_and_end_within_a_frame(check, start, end):
    status, output = check(NCP5008, frames([7, 2, 5]), end, start)
    first = [[7]] * (start < MS) + [[]] * (start > MS - 50)
    last = [[5]] * (end > 3 * MS + 22 * US) + [[]] * (end < 3 * MS + 22 * US + 100)
    assert status == 0 and steps(output) in [[*one, 2, *other] for one in first for other in last]


@settings(max_examples=120)
@given(
    st.sampled_from([(NCP5604, 1, 25e3), (NCP9003, 1, 2e3), (LOCAL, 0, 1e3)]),
    st.integers(11, 95),
    st.floats(0, 1),
    st.floats(1.1, 8),
)
def test_a_capture_may_begin_and_end_within_a_pulse(check, circuit, percent, first, periods):
    chip, lit, hz = circuit
    period = 1e9 / hz
    wire = pwm(hz, percent / 100, 0, 10 * period, lit)
    status, output = check(chip, [wire], (first + periods) * period, first * period)
    assert status == 0, output
    if periods > 5:
        assert lights(output) == approx([percent], abs=0.15), output


@pytest.mark.parametrize("pins", ["cs=d0,CLOCK=d1", "cs=0 clock=1", "cs=ch0,clock='Channel 1'"])
def test_channels_go_by_name_or_number_in_any_case(check, pins):
    assert steps(check(f"NCP5008 --pins {pins}", frames([4]), 2 * MS)[1]) == [4]


@pytest.mark.parametrize(
    "pins", ["", "--pins cs=D0", "--pins cs=D0,clock=D8", "--pins cs=0,clock=0", "--pins en=D0"]
)
def test_a_wrong_or_missing_channel_lists_them(check, pins):
    status, output = check(f"ncp5008 {pins}", frames([4]), 2 * MS)
    assert status == 2 and "are: D0, D1, D2, D3, D4, D5, D6, D7\n" in output


@pytest.mark.parametrize(
    ("chip", "message"),
    [
        (NCP5008 + " --parts r_sense=10", "has the parts r_ref"),
        (NCP5008 + " --parts r_ref=10", "r_ref must be"),
        (NCP5008 + " --rate fast", "write it like 24MHz"),
        (NCP5008 + " --plot pins.sr", "is the capture"),
        pytest.param(
            NCP5008 + " --plot out.png --window 5..6",
            "the capture ended at 0.002 s",
            marks=MATPLOTLIB,
        ),
        ("ncp5008dac --pins cs=0,dac=1", "--chip ncp5008local"),
    ],
)
def test_a_wrong_call_exits_2(check, chip, message):
    status, output = check(chip, frames([4]), 2 * MS)
    assert (status, message in output) == (2, True), output


def test_parts_reach_the_model(check):
    wires = [[(0, 1)], [(0, 0)]]
    _, output = check("ncp5604ranged --pins en=0,high=1 --parts r_low=70k,r_high=7k", wires, MS)
    assert lights(output) == [10]


@MATPLOTLIB
def test_the_plot_shows_the_window(check):
    def gold(window):
        check(f"{NCP5008} --plot out.png --window {window}", frames([0, 7]), 4 * MS)
        return (abs(imread("out.png")[:, :, :3] - (1, 0.843, 0)).max(axis=2) < 0.02).mean()

    assert gold("0.0011..0.0019") == 0 and gold("0.003..0.004") > 0.2


@pytest.mark.parametrize(
    ("made", "chip", "pins"),
    [
        ("NCP5008(cs=2, clock=3)", "ncp5008", "cs=2,clock=3"),
        ("NCP9003(en=4)", "ncp9003", "en=4"),
        ("NCP5604A(en=4)", "ncp5604a", "en=4"),
        ("NCP5008Local(cs=2)", "ncp5008local", "cs=2"),
    ],
)
def test_check_reads_from_the_pins_what_run_showed(cli, made, chip, pins):
    _, ran = cli(f"run main.py --chip {chip} --pins {pins} --vcd pins.vcd", self_test(made))
    status, checked = cli(
        f"check pins.vcd --chip {chip} --pins " + re.sub(r"(\w+)=\d", r"\1=\1", pins)
    )
    lit = [light for light in lights(ran) if light]
    assert status == 0 and len(lit) == 7
    assert [light for light in lights(checked) if light] == approx(lit, abs=0.05), checked


@pytest.mark.parametrize(
    ("chip", "hz", "pulses", "lit"),
    [(NCP9003, 500e3, 2, 1), (NCP9003, 500e3, 3, 1), (NCP9003, 50, 3, 1), (LOCAL, 6e3, 3, 0)],
)
def test_too_few_periods_outside_the_band_are_no_pass(check, chip, hz, pulses, lit):
    wire = [(0, 1 - lit), *pwm(hz, 0.65, 60 * MS, 60 * MS + pulses * 1e9 / hz, lit)]
    output = check(chip, [wire], 200 * MS)[1]
    assert re.search(r"cannot decide:\n.* PWM frequency: it was switched at", output)
    assert output.endswith("as far as this capture can tell.\n")


def test_a_capture_has_margins_too(check):
    output = check(NCP5008, frames([3, 0], lead=500), 3 * MS)[1]
    assert "CS low: shortest 500 ns, limit 250 ns" in output and "of the time" not in output
