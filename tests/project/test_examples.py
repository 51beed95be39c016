import os
import shutil

import pytest
from pytest import approx

from ncp_sim._loading.sources import imports_of

from ..circuits import ONE_FILE, PROFILES, ROOT
from ..examples import EXAMPLES


def test_every_example_is_listed():
    assert {*EXAMPLES, "battery.py", "spi_display.py"} == {
        path.name for path in ROOT.glob("examples/[!t]*.py")
    }


@pytest.mark.parametrize("chip", ONE_FILE)
def test_each_chips_simpletest_needs_only_its_one_file(chip):
    path = ROOT / "examples" / f"{chip.lower()}_simpletest.py"
    assert {each.name for each in imports_of(path)} == {
        *("time", ONE_FILE[chip], f"{ONE_FILE[chip]}.{chip}")
    }


def test_no_example_would_overwrite_a_driver():
    assert not {*os.listdir(ROOT / "examples")} & {path.name for path in ROOT.glob("drivers/*.py")}


@pytest.mark.parametrize("profile", [name for name in PROFILES if name[-2:] not in ("s3", "c6")])
@pytest.mark.parametrize("name", EXAMPLES)
def test_example(board, name):
    example = EXAMPLES[name]
    chip = board.wire(example.chip, **example.pins)
    board.set_input(14, 0 if example.holds_button else None)
    board.set_adc(26, example.volts)
    board.run(ROOT / "examples" / name, example.seconds)
    assert board.running == bool(example.seconds)
    assert max(chip.levels(at_least=0.002)) == approx(example.brightest, abs=0.03)
    assert chip.light == approx(example.last, abs=0.01)


@pytest.mark.parametrize("profile", [name for name in PROFILES if name.startswith("mp")])
def test_the_battery_device_greets_sleeps_and_wakes_at_its_level(board, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chip = board.wire("ncp5604a", en=4)
    board.run(shutil.copy(ROOT / "examples" / "battery.py", tmp_path), 1)
    assert len(chip.levels()) > 20
    board.press(14)
    chosen = chip.light
    assert chosen == approx(0.488, abs=0.002)  # brightness 0.75
    board.advance(30)
    assert chip.levels(since=3) == [0]
    board.advance(32.5)
    assert chip.light == chosen


def test_the_display_is_lit_only_once_it_has_a_picture(ncp_board):
    chip = ncp_board.wire("generic", pin=13)
    ncp_board.run(ROOT / "examples" / "spi_display.py")
    drawn = ncp_board._wire(9).history[-1][0] / 1e9
    assert (chip.mean_light(0, drawn), chip.light) == (0, approx(0.567, abs=0.001))
