"""What the report says of the light and the wires."""

import re

import pytest
from pytest import approx

from ..support.circuits import ROOT
from ..support.reports import lights
from ..support.scripts import HALF, RUN


@pytest.mark.parametrize(
    ("use", "name"),
    [
        ("lcd.Screen().set_backlight(0.5)", "set_backlight"),
        ("lcd.Screen().brightness = 1", "brightness"),
        ("lcd.Screen(backlight=4)", "backlight"),
        ("lcd.bl_on()", "bl_on"),
    ],
)
def test_an_undriven_pin_is_not_judged(cli, use, name):
    _, output = cli(f"{RUN} --ignore lcd", f"import lcd\nlcd.blit()\n{use}")
    assert output.endswith("Nothing was judged, as nothing drove en (GP4).\n")
    assert f"moved no pin: {name}." in output and "No rule" not in output
    assert "--pins" not in cli(f"{RUN} --ignore lcd", f"import lcd\nmachine.Pin(9, 1)\n{use}")[1]


def test_nor_is_a_chip_with_one_pin_undriven(cli):
    source = "from machine import Pin; Pin(2, Pin.OUT, value=1)"
    _, output = cli("run main.py --chip ncp5008 --pins cs=2,clock=3", source)
    assert output.endswith("Not everything was judged, as nothing drove clock (GP3).\n")


def test_frequencies_are_listed_by_time_and_a_cut_list_says_so(cli):
    source = f"""import machine, time\nlight = {HALF}
for hz, seconds in (1000, 1), (2000, 3), (3000, 0.5), (4000, 0.5), (5000, 5), (6000, 10):
    light.freq(hz); time.sleep(seconds)"""
    _, output = cli(f"{RUN} --seconds 20", source)
    assert re.findall(r"(\d)[.\d]* kHz \((\d+)%", output) == [
        ("6", "50"),
        ("5", "25"),
        ("2", "15"),
        ("1", "5"),
    ]
    assert "and 2 more (3 kHz to 4 kHz)" in output


@pytest.mark.parametrize(
    ("gpio", "wait_us", "note"),
    [(4, 10, "a new duty loads only"), (5, 10, "PWM on GP5 stopped the slice"), (4, 700, None)],
)
def test_a_pin_that_deinit_froze_lit_is_explained(ncp_board, gpio, wait_us, note):
    chip, machine = ncp_board.wire("ncp9003", en=4), ncp_board.modules["machine"]
    pwms = {each: machine.PWM(each, freq=1000, duty_u16=32768) for each in (4, 5)}
    ncp_board.advance(wait_us / 1e6)
    pwms[gpio].deinit()
    assert [note in each for each in chip.notes] == [True] * bool(note)
    assert chip.light == bool(note)


def rows(cli, source, seconds=20):
    """Each row's figures: its time and its level, or a ramp's time, ends and length."""
    made = "import time\nfrom ncp_backlight import GenericBacklight\nbl = GenericBacklight(4)\n"
    output = cli(f"run main.py --chip generic --pins pin=4 --seconds {seconds}", made + source)[1]
    lines = output.partition("Wires")[0].splitlines()[2:]
    return [[float(each) for each in re.findall(r"\d[\d.]*", line)] for line in lines]


def about(*expected):
    return [approx(row, abs=0.03, rel=0.005) for row in expected]


def test_the_idle_dimming_example_shows_each_level_and_each_fade(cli):
    script = ROOT / "examples" / "idle_dimming.py"
    output = cli(f"run {script} --chip ncp5604a --pins en=4 --seconds 1min --press 14@30")[1]
    assert lights(output) == approx([57.1, 57.1, 3.96, 3.96, 0] * 2, abs=0.05)
    assert len(re.findall(r"57.\d+% to 3.9\d%, a ramp of 0.4[89]", output)) == 2


@pytest.mark.parametrize("seconds", [0.2, 8])
def test_a_pause_between_two_fades_is_a_level_of_its_own(cli, seconds):
    source = f"bl.on(); time.sleep(1); bl.fade_to(0.5, {seconds}); time.sleep(1)\n"
    assert rows(cli, source + f"bl.fade_to(0, {seconds})")[:4] == about(
        [0, 100], [1, 100, 18.42, seconds], [1 + seconds, 18.42], [2 + seconds, 18.42, 0, seconds]
    )


def test_a_jump_is_no_part_of_the_fade_that_follows_it(cli):
    source = "time.sleep(1); bl.brightness = 0.5; bl.fade_to(1, 1)"
    assert rows(cli, source) == about([0, 0], [1, 18.42, 100, 1], [2, 100])


def test_what_repeats_is_folded(cli):
    blinks = rows(cli, "bl.blink(0.25, 0.75, count=10, wait=True); bl.duty = 0.5")
    assert blinks == about([0, 100], [0.25, 0], [2, 9, 10], [10, 50])
    breaths = rows(cli, "bl.breathe(0.5, 1)", seconds=61.5)
    assert breaths[1:4] == about([0, 18.42, 100, 1], [1, 100, 18.42, 1], [2, 29, 60])


def test_a_report_of_many_different_levels_says_what_it_leaves_out(cli):
    source = "for n in range(100): bl.duty = 0.5 + (n % 2 - 0.5) * (1 - n / 110); time.sleep(0.2)"
    shown = rows(cli, source)
    assert (len(shown), shown[40]) == (49, [52])


def test_software_pwm_is_one_level_with_its_duty_over_whole_periods(cli):
    source = """import time
pin = machine.Pin(4, machine.Pin.OUT); time.sleep(1)
for _ in range(5): pin(1); time.sleep_ms(2); pin(0); time.sleep_ms(6)
time.sleep(1)"""
    output = cli(RUN, source)[1]
    assert lights(output) == approx([0, 25, 0], abs=0.01) and "duty 25.0% over whole" in output


def test_margins_give_the_worst_value_beside_each_limit(cli):
    source = """import time
cs, clock = machine.Pin(2, 1, value=1), machine.Pin(3, 1, value=1)
for us in 30, 10, 20:
    time.sleep_us(20 * us); cs(0)
    for _ in range(2): clock(0); time.sleep_us(us); clock(1)
    cs(1)"""
    output = cli("run main.py --chip ncp5008 --pins cs=2,clock=3", source)[1]
    assert output.partition("beside the limit)\n")[2].splitlines() == [
        "  CLOCK time from CS falling: shortest 10.2 us, limit 250 ns (our rule)",
        "  CLOCK frequency: fastest 98.039 kHz, limit 5 MHz",
        "  CS low: shortest 20.5 us, limit 250 ns",
        "  CS settling time before the next frame: shortest 200.1 us, limit 100 us (our rule)",
        "No rule was broken.",
    ]
    output = cli(RUN, f"light = {HALF}; light.freq(2000)")[1]
    assert "EN PWM frequency: 1 kHz to 2 kHz, limit 100 Hz to 200 kHz" in output
