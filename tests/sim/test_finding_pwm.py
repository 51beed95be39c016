"""PWM in a capture has the lit time of its edges, and only a logic signal is taken for one."""

import math
import re
from itertools import accumulate, pairwise

import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx

from ncp_sim._captures.pwm import Pulses

QUIET_NS = 10**8  # either side, so that the capture's ends cut no period


@st.composite
def trains(draw):
    """The lengths of pulses and gaps in turn: even, or drifting, and then one of any length."""
    period = draw(st.sampled_from([1_000, 40_000, 1_000_000]))
    lengths = []
    for _ in range(draw(st.integers(0, 6))):
        own = period + draw(st.sampled_from([0, 0, period // 25]))
        width = draw(st.sampled_from([period // 100, period // 2, period - 10]))
        lengths += [(width, own - width)] * draw(st.integers(1, 4))
    odd = st.integers(10, 5 * period)
    return [*lengths, (draw(odd), draw(odd))]


@pytest.mark.parametrize("idle", [0, 1])
@settings(max_examples=300)
@given(st.lists(trains(), min_size=1, max_size=4))
def test_finding_pwm_neither_adds_nor_loses_lit_time(idle, all_trains):
    pulses = [pulse for train in all_trains for pulse in train]
    *edges, last = accumulate((ns for pulse in pulses for ns in pulse), initial=QUIET_NS)
    end = last + QUIET_NS
    found = [*Pulses(idle, edges, end, idle, sample_ns=1).signals(find_pwm=True), (end, None)]
    spans = [(until - since, signal) for (since, signal), (until, _) in pairwise(found)]
    assert min(ns for ns, _ in spans) >= 0
    active = sum(ns * abs(signal.share - idle) for ns, signal in spans)
    assert active == approx(sum(width for width, _ in pulses), abs=3 * len(pulses))


@pytest.mark.parametrize("lit", [1, 0])
def test_a_long_pulse_among_even_ones_counts_in_the_report(cli, tmp_path, lit):
    """Five pulses of 1 us and one of 80 us, in every 800 us, are lit for 10.6 % of the time."""
    text, now = (
        f"$timescale 1us $end $var wire 1 ! D0 $end $enddefinitions $end #0 {1 - lit}!",
        1000,
    )
    for width, gap in ([(1, 99)] * 5 + [(80, 220)]) * 200:
        text += f" #{now} {lit}! #{now + width} {1 - lit}!"
        now += width + gap
    (tmp_path / "a.vcd").write_text(f"{text} #{now}\n")
    output = cli(f"check a.vcd --chip generic --pins pin=D0 --parts invert={1 - lit}")[1]
    assert "10.62%" in output or "10.63%" in output


@pytest.mark.parametrize(
    ("shape", "is_smooth"),
    [
        (lambda turn: 0.5 + math.sin(2 * math.pi * turn) / 2, True),
        (lambda turn: abs(2 * turn - 1), True),
        (lambda turn: turn < 0.3, False),
        (lambda turn: min(max(40 * (0.25 - abs(turn - 0.5)), 0), 1), False),  # with slow edges
    ],
)
def test_a_smooth_wave_is_called_no_logic_signal(cli, tmp_path, shape, is_smooth):
    rows = (f"{n}e-6,{3.3 * shape(n % 200 / 200):.3f}" for n in range(4000))
    (tmp_path / "a.csv").write_text("\n".join(["Time,CH1", *rows]))
    output = cli("check a.csv --chip generic --pins pin=CH1")[1]
    assert ("CH1 is no logic signal" in output) == is_smooth


@pytest.mark.parametrize(
    ("head", "has_numbers", "cause"),
    [
        ("X,CH1,Start,Increment,\nSequence,Volt,,,", True, "left empty"),
        ("X,CH1,Start,Increment,\nSequence,Volt,0,0.000000e+00,", True, "given as '0.000000e+00'"),
        ("X,CH1,Start,Increment,", True, "left empty"),
        ("X,CH1,\n,Volt,", False, "column of times is empty"),
    ],
)
def test_a_rigol_file_with_no_time_base_takes_a_rate(cli, tmp_path, head, has_numbers, cause):
    rows = (f"{n if has_numbers else ''},{3.3 * (n % 100 < 25)}," for n in range(1000))
    (tmp_path / "a.csv").write_text("\n".join([head, *rows]))
    status, output = cli("check a.csv --chip generic --pins pin=CH1")
    assert status == 2 and cause in output and "--rate" in output
    status, output = cli("check a.csv --chip generic --pins pin=CH1 --rate 1MHz")
    assert status == 0 and re.search(r"PWM at 10 kHz, high 25.0%", output)
