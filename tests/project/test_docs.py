"""Runs the samples in the README and the manual. A comment above each Python one says how."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from ncp_backlight import NCP5008, NCP5604A, AmbientDimmer, IdleDimmer
from ncp_sim import Board
from tools.draw_schematics import draw_all

from ..support.circuits import ROOT
from ..support.needs import MATPLOTLIB, installed_command
from ..support.recordings import MS, Recording, frames, sigrok_session

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TESTING = ROOT / "docs/testing.md"
SAMPLES = [
    pytest.param(how, code, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, (how, code) in enumerate(
        re.findall(
            r"(?:<!-- ([^\n]*) -->\n+)?```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL
        )
    )
]
COMMANDS = [
    line
    for page in PAGES
    for block in re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    for line in block.splitlines()
]
# test_install.py and the firmware tests run these, with a board or a drive to hand.
TESTED_ELSEWHERE = (
    "make deploy",
    "mpremote cp",
    "mpremote mip install ./package.json",
    "pip install",
    *("python3 -m venv", ". .venv/bin/activate", "pytest"),  # .ci/run takes that route
)
NEEDS_HARDWARE = ("sigrok-cli --driver", "mpremote run")
PICOGRAPHICS = """
import machine
DISPLAY_PICO_DISPLAY = 0
class PicoGraphics:
    def __init__(self, display):
        self.pwm = machine.PWM(20, freq=1000, duty_u16=0)
    def set_backlight(self, share):
        self.pwm.duty_u16(int(65535 * share ** 2.8))
"""


@pytest.mark.parametrize(("how", "code"), SAMPLES)
def test_python_sample(how, code, tmp_path, pytester):
    if how == "pytest":
        shutil.copytree(ROOT / "examples", pytester.path / "examples")
        sample = pytester.makepyfile(test_sample=code)
        pytester.makefile(
            ".ini", pytest=re.search(r"```ini\n([^`]*)", TESTING.read_text("utf-8"))[1]
        )
        return pytester.runpytest_subprocess(sample).assert_outcomes(passed=1)
    _, name, *settings = how.split()
    wiring = dict(setting.split("=") for setting in settings)
    (tmp_path / "main.py").write_text(code, "utf-8")
    shutil.copy(ROOT / "boards/pico.py", tmp_path / "backlight.py")
    (tmp_path / "picographics.py").write_text(PICOGRAPHICS)
    with Board(wiring.pop("runtime", "micropython"), wiring.pop("mcu", "rp2040")) as board:
        chip = board.wire(
            name, **{pin: int(to) if to.isdigit() else to for pin, to in wiring.items()}
        )
        board.set_adc(26, 1.65)
        board.run(tmp_path / "main.py", seconds=10)
        board.check()
    assert max(chip.levels()) > 0


@pytest.mark.parametrize(
    "line",
    [
        pytest.param(line, marks=[MATPLOTLIB] * ("--plot" in line))
        for line in COMMANDS
        if not line.startswith(TESTED_ELSEWHERE + NEEDS_HARDWARE)
    ],
)
def test_command(line, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    sigrok_session(tmp_path / "capture.sr", Recording(frames([1, 7]), 0, 3 * MS))
    program, *arguments = shlex.split(line, comments=True)
    command = [installed_command(program), *arguments]
    done = subprocess.run(command, cwd=tmp_path, input="", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
            ]


def test_the_report_is_the_one_that_its_command_prints():
    page = (ROOT / "docs/simulator.md").read_text("utf-8")
    arguments, report = re.search(r"ncp-sim (run .*)\n```\s+```text\n([^`]*)", page).groups()
    command = [installed_command("ncp-sim"), *arguments.split()]
    assert subprocess.check_output(command, cwd=ROOT, text=True) == report


def test_the_readmes_pins_for_an_esp32_are_those_of_its_wiring_file_and_dim_both_chips():
    cs, clock, en = map(
        int, re.findall(r"GP\d +(\d+) +->", (ROOT / "README.md").read_text("utf-8"))
    )
    wiring = (ROOT / "boards/esp32.py").read_text("utf-8")
    assert f"cs={cs}, clock={clock}" in wiring and f"en={en}" in wiring
    with Board(mcu="esp32") as board:
        chips = board.wire("ncp5008", cs=cs, clock=clock), board.wire("ncp5604a", en=en)
        NCP5008(cs, clock, brightness=1), NCP5604A(en, brightness=1)
        assert ([chip.light for chip in chips], board.warnings) == ([1, 1], [])


def test_the_table_of_steps(ncp_board):
    row = re.search(r"`brightness` from .*", (ROOT / "docs/api.md").read_text("utf-8"))[0]
    bl, steps = NCP5008(2, 3), []
    for lowest in map(float, re.findall(r"0\.\d+", row)):
        for bl.brightness in lowest - 0.01, lowest:
            steps.append(bl.step)
    assert steps == [1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7]


def test_the_evening_with_both_dimmers(ncp_board):
    bl = NCP5604A(4)
    ambient, idle = AmbientDimmer(bl, lambda: 10), IdleDimmer(bl, dim_after=5, fade_seconds=0)
    seen = []
    for step in [
        lambda: setattr(bl, "brightness", 0.8),
        lambda: (ambient.update(), idle.update()),
        lambda: (ncp_board.advance(6), idle.update()),
        lambda: bl.blink(count=3),
        lambda: (ncp_board.advance(4), idle.update()),
        idle.wake,
        lambda: (bl.off(), ambient.update()),
    ]:
        step()
        seen += bl.brightness, bl.target
    rows = re.findall(
        r"\| ([\d.]+)[^|]* \| ([\d.]+) \| [A-Z]", (ROOT / "docs/api.md").read_text("utf-8")
    )
    assert seen == pytest.approx([float(cell) for row in rows for cell in row], abs=0.001)


def test_plain_pytest_is_the_cure_beside_a_code_py(tmp_path):
    (tmp_path / "code.py").write_text("raise OSError('this is for a board')")
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests/conftest.py").touch()
    (tmp_path / "tests/test_it.py").write_text("def test(ncp_board): assert ncp_board.now == 0")
    commands = [sys.executable, "-m", "pytest"], [installed_command("pytest")]
    runs = [subprocess.run(each, cwd=tmp_path, capture_output=True) for each in commands]
    assert [bool(each.returncode) for each in runs] == [True, False]


def test_the_schematics_are_those_that_the_script_draws(tmp_path):
    draw_all(tmp_path)
    drawn = {path.name: path.read_text("utf-8") for path in tmp_path.iterdir()}
    assert drawn == {path.name: path.read_text("utf-8") for path in ROOT.glob("docs/schematics/*")}
