"""What real probes and scopes do to a signal, and how their makers label it."""

import random
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, strategies as st
from pytest import approx

from ncp_sim._captures import capture, csv_file, open_capture

from ..support.recordings import MS, US, Recording, frames, pwm, siglent, sigrok_session, vcd
from ..support.reports import lights, steps

NCP5008 = "--chip ncp5008 --pins cs=0,clock=1"


def square(percent, high=3.3, periods=8):
    """10 kHz, at a sample each microsecond."""
    return [high * (us % 100 < percent) for us in range(100 * periods)]


@pytest.fixture
def check(cli):
    def run(content, channel="CH1"):
        Path("scope.csv").write_text(content)
        return cli(f"check scope.csv --chip ncp9003 --pins 'en={channel}'")

    return run


def table(head, row, volts):
    return head + "".join(row(us, each) + "\n" for us, each in enumerate(volts))


def plain(volts):
    return table("Time (s),CH1 (V)\n", lambda us, volts: f"{us / 1e6:.7f},{volts:.3f}", volts)


@given(st.sampled_from([1, 2, 30, 98, 99]), st.sampled_from([1.8, 3.3, 5]), st.integers(0, 999))
def test_the_levels_are_where_the_signal_dwells(check, percent, high, seed):
    dice, volts = random.Random(seed), square(percent, high)
    volts = [each + dice.uniform(-0.15, 0.15) for each in volts]
    volts[100 * dice.randrange(8)] += dice.uniform(1, 9)
    volts[100 * dice.randrange(8) + 99] -= dice.uniform(1, 9)
    status, output = check(plain(volts))
    assert status == 0 and "PWM at 10 kHz" in output
    assert lights(output)[-1] == approx(percent, abs=0.2)


def test_ringing_that_outlasts_the_pulses_is_not_taken_for_them(check):
    volts = [{0: 3.3, 1: 1.0, 2: -0.9, 3: 0.95, 5: 0.9}.get(us % 100, 0) for us in range(800)]
    assert lights(check(plain(volts))[1])[-1] == approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("cycle", "level"), [([3.75, 2.85, 3.3], "high"), ([5, 2.5], "high"), ([0.4, -0.6, 0], "low")]
)
def test_noise_that_never_nears_the_other_level_is_steady(check, cycle, level):
    status, output = check(plain(cycle * 100))
    assert status == 0 and f"0 rising edges, ends {level}" in output


def tektronix(us, volts):
    settings = {0: "Record Length,8.0e+02", 1: "Sample Interval,1.0e-06", 6: "Source,{}"}
    block = f"{settings.get(us, ',')},,  {us / 1e6 - 2e-4:.12f},   "
    return f"{block.format('CH1')}0.0,,{block.format('CH2')}{volts:.5f},"


MAKERS = {
    "Tektronix TDS": ("", tektronix, ["CH1", "CH2"]),
    "Tektronix MSO": ("Model,MSO2024\nSample Interval,1e-06\nTIME,CH1\n", "{s},{v}", ["CH1"]),
    "PicoScope": (
        "Time,Channel A,Channel B\n(us),(A),(mV)\n\n",
        "{us},0,{mv}",
        ["Channel A", "Channel B"],
    ),
    "Keysight": ("x-axis,1,2\nsecond,Volt,Volt\n", "{s},0,{v}", ["1", "2"]),
    "WaveForms": ("#Digilent WaveForms\n\nTime,SPI,EN\n", "{s},h{us:02X},{bit}", ["SPI", "EN"]),
    "a decoder's text": ("Time [s],State,EN\n", "{s},Idle,{bit}", ["State", "EN"]),
    "millivolts in the name": ("t (ms),EN [mV]\n", "{ms},{mv}", ["EN [mV]"]),
    "time by its unit": ("Zeit (us),Kanal\n", "{us},{v}", ["Kanal"]),
    "time by its values": ("Sample rate: 1 MHz\nNr,Kanal\n", "{us},{v}", ["Kanal"]),
}


@pytest.mark.parametrize("maker", MAKERS)
def test_each_maker_names_its_channels_and_none_is_time(check, maker):
    head, form, names = MAKERS[maker]

    def row(us, v):
        return form.format(us=us, ms=us / 1e3, s=us / 1e6, v=v, mv=v * 1000, bit=int(v > 0))

    status, output = check(table(head, form if callable(form) else row, square(30)), names[-1])
    assert [each.name for each in open_capture(Path("scope.csv")).channels] == names
    assert (status, "PWM at 10 kHz, high 30.0%" in output) == (0, True), output


def test_millivolts_are_no_volts(check):
    content = table("Time,Channel A\n(us),(mV)\n\n", "{},{}".format, [8, -8, 0] * 100)
    assert "steady low" in check(content, "A")[1]


@pytest.mark.parametrize("size", [1, 100, 5000])
def test_the_size_of_a_chunk_changes_nothing(cli, monkeypatch, size):
    content = siglent(Recording(frames([3, 7], 20 * US, 150 * US), 0, 300 * US, 4_000_000))
    lines = content.splitlines(keepends=True)
    for text in content, content[:-12], "".join([*lines[:700], lines[600], *lines[700:]]):
        Path("scope.csv").write_text(text)
        command = "check scope.csv --chip ncp5008 --pins cs=CH1,clock=CH2"
        whole = cli(command)
        with monkeypatch.context() as patch:
            patch.setattr(csv_file, "CHUNK", size)
            assert cli(command) == whole
    assert "line 701" in whole[1] and "goes backwards" in whole[1]


@pytest.mark.parametrize(("wire", "at", "is_noted"), [(1, 3, True), (0, 50, True), (1, 50, False)])
def test_a_pulse_of_one_sample_may_be_the_probes(cli, wire, at, is_noted):
    wires = frames([5])
    wires[wire] = sorted([*wires[wire], (MS + at * US, 0), (MS + at * US + 41, 1)])
    sigrok_session("pins.sr", Recording(wires, 0, 2 * MS))
    assert ("one sample" in cli(f"check pins.sr {NCP5008}")[1]) == is_noted


@pytest.mark.parametrize("form", ["sr", "vcd"])
def test_a_display_on_the_clock_wire_is_passed_over(cli, monkeypatch, form):
    monkeypatch.setattr(capture, "MOST_EDGES", 100)
    cs, clock = frames([5, 2, 7])
    for start in 0, 1.1 * MS, 2.1 * MS:
        clock += pwm(2e6, 0.5, start + US, start + 0.8 * MS)
    recording = Recording([cs, sorted(clock)], 0, 4 * MS)
    sigrok_session("pins", recording) if form == "sr" else Path("pins").write_text(vcd(recording))
    status, output = cli(f"check pins {NCP5008}")
    assert (status, steps(output)) == (0, [5, 2, 7]) and "only while CS is low" in output


def test_progress_follows_the_reading(cli, monkeypatch):
    monkeypatch.setattr(csv_file, "CHUNK", 1000)
    Path("scope.csv").write_text(plain(square(30, periods=50)))
    opened = open_capture(Path("scope.csv"))
    shares = [opened.share_read for _ in opened._pieces()]
    assert shares == sorted(shares) and shares[0] < 0.2 and shares[-1] == 1


def test_only_check_loads_numpy():
    source = "import sys, ncp_sim._cli, ncp_sim._pytest.plugin; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", source], text=True) == "False\n"
