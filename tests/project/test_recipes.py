"""Each of the manual's recipes does what its section says."""

import re

import pytest
from pytest import approx

from ..support.circuits import ROOT


@pytest.fixture
def run(ncp_board, tmp_path):
    def run(heading, seconds=1):
        pages = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
        code = re.search(f"(?s)# {heading}\n.*?```python\n(.*?)```", pages)[1]
        (tmp_path / "main.py").write_text(code)
        return ncp_board.run(tmp_path / "main.py", seconds)

    return run


def test_two_buttons_stop_at_both_ends_and_leave_it_lit(ncp_board, run):
    chip, steps = ncp_board.wire("ncp5008", cs=2, clock=3), []
    run("Two buttons")
    for gpio in [14] * 6 + [15] * 8:
        ncp_board.press(gpio)
        steps.append(chip.step)
    assert steps == [3, 4, 5, 6, 7, 7, 6, 5, 4, 3, 2, 1, 1, 1]


@pytest.mark.parametrize("seconds", [1, 10])
def test_hold_to_dim_keeps_the_level_reached(ncp_board, run, seconds):
    bl = run("Hold to dim").bl
    ncp_board.press(15, seconds)
    reached = bl.brightness
    bl.off(), bl.on()
    assert bl.brightness == reached == approx(max(1 - 0.95 * seconds / 3, 0.05), abs=0.02)


def test_the_slider_lets_the_screen_dim_and_wakes_it(ncp_board, run):
    ncp_board.set_adc(26, 3.3)
    bl = run("A slider", 20).bl
    ncp_board.set_adc(26, 3.28)  # noise
    ncp_board.advance(12)
    assert bl.brightness == approx(0.2, abs=0.001)
    ncp_board.set_adc(26, 1.65)
    ncp_board.advance(1)
    assert bl.brightness == approx(0.5, abs=0.001)


@pytest.mark.parametrize("hour", [6, 7, 21, 22])
def test_the_cap_at_night(ncp_board, run, hour):
    chip = ncp_board.wire("ncp5604a", en=4)
    ncp_board.modules["machine"].RTC().datetime((2026, 1, 1, 3, hour, 0, 0, 0))
    run("A cap at night")
    assert max(chip.levels(at_least=0.0002)) == approx(1 if 7 <= hour < 22 else 0.1, abs=0.001)


@pytest.mark.ncp_board(mcu="esp32c3")
def test_a_timed_wake_leaves_an_idle_screen_dark(ncp_board, run):
    chip = ncp_board.wire("ncp5604a", en=4)
    run("Sleep", 20)
    assert chip.levels(since=6, at_least=0) == [0]
    ncp_board.press(5, 0.2)
    assert chip.light > 0.1
