"""Each of the manual's recipes does what its section says."""

import re

import pytest
from pytest import approx

from ..support.circuits import CIRCUITS, ROOT
from ..support.inside import LOW, wire_on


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
def test_the_limit_at_night(ncp_board, run, hour):
    chip = ncp_board.wire("ncp5604a", en=4)
    ncp_board.modules["machine"].RTC().datetime((2026, 1, 1, 3, hour, 0, 0, 0))
    run("A limit at night")
    most = CIRCUITS["NCP5604A"].light_for(1 if 7 <= hour < 22 else 0.4)
    assert max(chip.levels(at_least=0.0002)) == approx(most, abs=0.001)


def test_a_press_of_dimmer_at_night_is_one_step_less_in_the_morning(ncp_board, run):
    chip, bl = ncp_board.wire("ncp5008", cs=2, clock=3), run("Two buttons").bl
    for _ in range(3):
        ncp_board.press(14)
    bl.limit = 0.4
    ncp_board.press(15)
    at_night, bl.limit = chip.step, 1
    assert (at_night, chip.step) == (2, 4)


def test_a_low_battery_limits_the_light_until_it_is_well_recovered(ncp_board, run):
    ncp_board.set_adc(26, 4.2 / 2)
    bl, seen = run("A low battery").bl, []
    for volts in 3.6, 3.4, 3.6, 3.8:
        ncp_board.set_adc(26, volts / 2)
        ncp_board.advance(1)
        seen.append(bl.brightness)
    assert seen == [1, 0.3, 0.3, 1]


ESP32S = [
    pytest.param(f"{mcu}-{version}", marks=pytest.mark.ncp_board(mcu=mcu, version=version))
    for mcu, version in [
        *(("esp32", "1.26"), ("esp32", "1.27"), ("esp32s2", "1.27"), ("esp32s3", "1.26")),
        *(("esp32s3", "1.28"), ("esp32c3", "1.27"), ("esp32c6", "1.27")),
    ]
]


@pytest.mark.parametrize("mcu", ESP32S)
def test_a_button_ends_the_deep_sleep_at_the_level_that_was_chosen(ncp_board, run, mcu):
    chip = ncp_board.wire("ncp5604a", en=5, resistors=False)
    run("Waking from deep sleep by a button").bl.brightness = 0.8
    lit = chip.light
    ncp_board.advance(60)
    assert chip.levels(since=12, at_least=0) == [0] and wire_on(ncp_board, 5).signal == LOW
    ncp_board.press(4, 0.2)
    assert chip.light == lit > 0.5
    assert ncp_board.warnings == ["The board restarted 1 time, because of a deep sleep."]


@pytest.mark.parametrize("mcu", ESP32S)
def test_a_dimmed_light_stays_on_in_light_sleep(ncp_board, run, mcu):
    chip = ncp_board.wire("ncp5604a", en=4)
    run("Staying lit in light sleep", 3.5)
    assert chip.levels(since=0.01) == [approx(CIRCUITS["NCP5604A"].light_for(0.3), abs=0.001)]
    assert not ncp_board.warnings


@pytest.mark.ncp_board(mcu="esp32")
@pytest.mark.parametrize(
    ("heading", "name", "wiring"),
    [
        ("A DAC on the mirror", "ncp5604mirror", {"iref": 25}),
        ("A DAC on FB", "ncp9003feedback", {"fb": 25, "dark_duty": 0.707}),
    ],
)
def test_a_dac_dims_over_the_whole_range_and_starts_with_no_flash(
    ncp_board, run, heading, name, wiring
):
    chip, lights = ncp_board.wire(name, en=27, **wiring), []
    bl = run(heading, 2).bl
    for bl.brightness in 0.5, 1, 0:
        lights.append(chip.light)
    assert lights == [approx(0.2, abs=0.03), approx(1), 0]
    ncp_board.advance(0.001)
    start, bl.brightness = ncp_board.now, 0.001
    ncp_board.advance(0.1)
    assert chip.light > 0 and max(chip.levels(start)) < 0.06


@pytest.mark.ncp_board(mcu="esp32c3")
def test_a_timed_wake_leaves_an_idle_screen_dark(ncp_board, run):
    chip = ncp_board.wire("ncp5604a", en=4)
    run("Sleep", 20)
    assert chip.levels(since=6, at_least=0) == [0]
    ncp_board.press(5, 0.2)
    assert chip.light > 0.1
