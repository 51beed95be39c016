"""--plot and --vcd write the one file that they were told to, whole, and never an input."""

import errno
import os
from pathlib import Path

import pytest

from ..support.needs import MATPLOTLIB, POSIX
from ..support.scripts import HALF, RUN
from ..support.trees import snapshot, write

pytestmark = [MATPLOTLIB, POSIX]

MAIN = f"import machine, time, helper\nopen('logo.png').read()\n{HALF}\ntime.sleep(0.01)"


@pytest.fixture
def project(tmp_path):
    files = {"main.py": MAIN, "helper.py": "", "settings.toml": "", "logo.png": "a picture"}
    write(tmp_path, {**files, "link.vcd": Path("helper.py"), "old.vcd": "an earlier run"})
    os.link(tmp_path / "main.py", tmp_path / "twin.svg")
    return tmp_path


@pytest.mark.parametrize(
    "options",
    [
        *(f"--vcd {name}" for name in ("helper.py", "settings.toml", "link.vcd", "logo.png")),
        *("--plot twin.svg", "--plot logo.png", "--vcd a.svg --plot ./a.svg"),
    ],
)
def test_an_input_is_refused(cli, project, options):
    before = snapshot(project)
    assert (cli(f"{RUN} {options}")[0], snapshot(project)) == (2, before)


def test_a_capture_is_refused_under_another_name(cli, project):
    os.link(project / "old.vcd", project / "old.svg")
    status, output = cli("check old.vcd --chip ncp9003 --pins en=D0 --plot old.svg")
    assert status == 2 and "is the capture" in output


def test_only_the_named_files_change_even_if_the_script_moves_the_pc_elsewhere(cli, project):
    write(project, {"other/old.vcd": "not this one"})
    write(project, {"helper.py": "import os.path as path; path.os.chdir('other')"})
    before = snapshot(project)
    assert cli(f"{RUN} --vcd old.vcd --plot new.svg")[0] == 0
    changed = {name for name, _ in snapshot(project).items() ^ before.items()}
    assert changed == {"old.vcd", "new.svg"}


@pytest.mark.parametrize(
    "step", ["os.mkdir", "vcd.VCDWriter.flush", "shutil.copymode", "pathlib.Path.replace"]
)
def test_a_failure_leaves_the_earlier_file(cli, project, monkeypatch, step):
    def full(*args, **kwargs):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = snapshot(project)
    monkeypatch.setattr(step, full)
    status, output = cli(f"{RUN} --vcd old.vcd")
    assert (status, snapshot(project)) == (2, before) and "old.vcd: No space" in output
