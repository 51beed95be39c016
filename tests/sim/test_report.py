"""What the report says of the light and the wires."""

import re

import pytest

from .scripts import HALF, RUN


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
