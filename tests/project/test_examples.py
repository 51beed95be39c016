import os
import shutil
import subprocess
import sys

import pytest
from pytest import approx

from ncp_sim._loading.sources import imports_of

from ..support.circuits import ONE_FILE, PROFILES, ROOT
from ..support.examples import EXAMPLES
from ..support.inside import wire_on


def test_every_example_is_listed():
    assert {*EXAMPLES, "spi_display.py"} == {path.name for path in ROOT.glob("examples/*.py")}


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
    board.run(ROOT / "examples" / name, example.seconds)
    assert board.running == bool(example.seconds)
    assert max(chip.levels(at_least=0.002)) == approx(example.brightest, abs=0.03)
    assert chip.light == approx(example.last, abs=0.01)


@pytest.mark.parametrize("mcu", ["rp2040", "esp32c3"])
def test_the_bedside_clocks_own_tests_pass_in_a_copy_of_its_folder(tmp_path, mcu):
    folder = shutil.copytree(ROOT / "examples" / "bedside_clock", tmp_path / "my_clock")
    if mcu != "rp2040":
        with (folder / "settings.py").open("a") as file:
            file.write("SENSOR_PIN = 3\n")
        with (folder / "tests" / "test_clock.py").open("a") as file:
            file.write(f"pytestmark = pytest.mark.ncp_board(mcu={mcu!r})\n")
    command = [sys.executable, "-c", "import sys, pytest; sys.path.pop(0); sys.exit(pytest.main())"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0 and " 8 passed" in done.stdout, done.stdout
    assert not (folder / "backlight.level").exists()


def test_the_display_is_lit_only_once_it_has_a_picture(ncp_board):
    chip = ncp_board.wire("generic", pin=13)
    ncp_board.run(ROOT / "examples" / "spi_display.py")
    drawn = wire_on(ncp_board, 9).history[-1][0] / 1e9
    assert (chip.mean_light(0, drawn), chip.light) == (0, approx(0.567, abs=0.001))
