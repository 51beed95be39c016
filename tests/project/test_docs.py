"""Runs the samples in the README and the manual. A comment above each Python one says how."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ncp_sim import Board
from tools.draw_schematics import draw_all

from ..circuits import ROOT
from ..recordings import MS, Recording, frames, sigrok_session

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SAMPLES = [
    pytest.param(how, code, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, (how, code) in enumerate(
        re.findall(r"(?:<!-- ([^\n]*) -->\n+)?```python\n(.*?)```", page.read_text(), re.DOTALL)
    )
]
COMMANDS = [
    line
    for page in PAGES
    for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
    for line in block.splitlines()
]
# test_install.py and the firmware tests run these, with a board or a drive to hand.
TESTED_ELSEWHERE = (
    "make deploy",
    "mpremote cp",
    "mpremote mip install ./package.json",
    "pip install",
)
NEEDS_HARDWARE = ("sigrok-cli --driver", "mpremote run")


@pytest.mark.parametrize(("how", "code"), SAMPLES)
def test_python_sample(how, code, tmp_path, pytester):
    if how == "pytest":
        shutil.copytree(ROOT / "examples", pytester.path / "examples")
        sample = pytester.makepyfile(test_sample=code)
        return pytester.runpytest_subprocess(sample).assert_outcomes(passed=1)
    _, name, *settings = how.split()
    wiring = dict(setting.split("=") for setting in settings)
    (tmp_path / "main.py").write_text(code)
    shutil.copy(ROOT / "boards/pico.py", tmp_path / "backlight.py")
    with Board(wiring.pop("runtime", "micropython"), wiring.pop("mcu", "rp2040")) as board:
        chip = board.wire(name, **{pin: int(gpio) for pin, gpio in wiring.items()})
        board.run(tmp_path / "main.py", seconds=10)
        board.check()
    assert max(chip.levels()) > 0


@pytest.mark.parametrize(
    "line", [line for line in COMMANDS if not line.startswith(TESTED_ELSEWHERE + NEEDS_HARDWARE)]
)
def test_command(line, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    sigrok_session(tmp_path / "capture.sr", Recording(frames([1, 7]), 0, 3 * MS))
    program, *arguments = shlex.split(line, comments=True)
    command = [Path(sys.executable).with_name(program), *arguments]
    done = subprocess.run(command, cwd=tmp_path, input="", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
        path = page.parent / target
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_schematics_are_those_that_the_script_draws(tmp_path):
    draw_all(tmp_path)
    drawn = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert drawn == {path.name: path.read_bytes() for path in ROOT.glob("docs/schematics/*")}
