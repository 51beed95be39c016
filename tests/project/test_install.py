import itertools
import json
import os
import runpy
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import ncp_backlight
from tools import deploy

from ..support.circuits import ROOT
from ..support.needs import MAKE_AND_AN_INDEX, copy_of, installed_command, package

PACKAGE = ROOT / "drivers" / "ncp_backlight"


def files_in(folder, pattern="*.*"):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob(pattern))


DRIVERS = files_in(PACKAGE, "*.py")
CHECK = """
import ncp_backlight, ncp_sim, sys
assert sys.argv[1] in ncp_backlight.__file__ and sys.argv[1] in ncp_sim.__file__
try:
    ncp_backlight.NCP9003(4)
except ImportError as error:
    assert "needs a board" in str(error)
with ncp_sim.Board() as board:
    chip = board.wire("ncp9003", en=4)
    ncp_backlight.NCP9003(4).on()
    print(chip.light)
    import ncp5008, ncp_pwm
    assert sys.argv[1] in ncp_pwm.__file__ and sys.argv[1] in ncp5008.__file__
    ncp_pwm.NCP9003(4)
    assert chip.light == 0
"""


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **{"cwd": ROOT, **options})
    return done.returncode, done.stdout + done.stderr


def test_package_json_lists_every_driver_file():
    urls = json.loads((ROOT / "package.json").read_text())["urls"]
    assert urls == [[f"ncp_backlight/{name}", f"drivers/ncp_backlight/{name}"] for name in DRIVERS]


@pytest.mark.parametrize("route", ["wheel", "git"])
@MAKE_AND_AN_INDEX
def test_pip_install_works_outside_the_checkout(tmp_path, route):
    source = f"git+{ROOT.as_uri()}"
    if route == "wheel":
        assert call(sys.executable, "-m", "build", "--outdir", tmp_path)[0] == 0
        (source,) = tmp_path.glob("*.whl")
    assert (
        call(sys.executable, "-m", "pip", "install", "--target", tmp_path / "site", source)[0] == 0
    )
    bare = {"cwd": tmp_path, "env": {"PYTHONPATH": str(tmp_path / "site")}}
    assert call(sys.executable, "-S", "-c", CHECK, str(tmp_path), **bare) == (0, "1\n")
    design = tmp_path / "site/bin/ncp-sim", "design", "ncp9003", "--current", "10mA"
    assert call(sys.executable, "-S", *design, **bare)[0] == 0


@package("mypy", "lint")
def test_type_checkers_see_every_name(tmp_path):
    (tmp_path / "user.py").write_text(
        f"from ncp_backlight import {', '.join(ncp_backlight.__all__)}\n"
        "with NCP5604A(4) as bl:\n"
        "    bl.brightness = bl.duty = bl.total_current_ma\n"
        "    bl.fade_to(0.5, wait=IdleDimmer(bl, dim_after=1).wake())\n"
        "    bl.fade_to('dim')\n"
        "    bl.fade(0.5)\n"
    )
    _, output = call(sys.executable, "-m", "mypy", "user.py", cwd=tmp_path)
    assert [line.split(":")[1] for line in output.splitlines() if ": error:" in line] == ["5", "6"]


@MAKE_AND_AN_INDEX
def test_deploy_to_a_drive_keeps_the_users_files(tmp_path):
    (tmp_path / "code.py").write_text("mine")
    wiring = tmp_path / "backlight.py"
    for chip in "ncp5008", "ncp9003":
        assert call("make", "deploy", f"DRIVE={tmp_path}", "BOARD=pico", f"CHIP={chip}")[0] == 0
        assert f'CHIP = "{chip.upper()}"' in wiring.read_text()
    assert files_in(tmp_path / "lib/ncp_backlight") == DRIVERS
    wiring.write_text(wiring.read_text().replace("en=4", "en=7"))
    status, output = call("make", "deploy", f"DRIVE={tmp_path}", "BOARD=pico", "CHIP=ncp5008")
    assert status == 0 and "Kept your own" in output
    assert "en=7" in wiring.read_text() and (tmp_path / "code.py").read_text() == "mine"


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("PORT={}/no-port", "No board found"),
        ("DRIVE={}/no-drive", "No board found"),
        ("BOARD=pico", "Give both BOARD"),
    ],
)
@MAKE_AND_AN_INDEX
def test_deploy_says_plainly_what_is_missing(tmp_path, setting, message):
    status, output = call("make", "deploy", setting.format(tmp_path))
    assert status and message in output and "Traceback" not in output


def test_deploy_to_a_drive_needs_nothing_installed(tmp_path):
    (tmp_path / "boot_out.txt").touch()
    status, output = call(sys.executable, "-S", "tools/deploy.py", "--drive", tmp_path)
    assert (status, output.count("\n")) == (0, 1)
    assert files_in(tmp_path / "lib/ncp_backlight") == DRIVERS


def test_deploy_warns_of_an_odd_drive_and_of_a_copy_that_comes_first(tmp_path):
    (tmp_path / "ncp_backlight").mkdir()
    status, output = call(sys.executable, "tools/deploy.py", "--drive", tmp_path)
    assert status == 0 and "does not look like a CIRCUITPY" in output and "instead" in output


def test_deploy_compiles_where_it_can_and_else_says_why(monkeypatch, capsys):
    def install(board_format, *flags, runtime="micropython"):
        board = {"runtime": runtime, "mpy_format": board_format, "lib": "/lib"}
        board |= {"copies": [], "is_frozen": False}
        words = []
        monkeypatch.setattr(deploy, "look", lambda port: board)
        monkeypatch.setattr(
            deploy, "mpremote", lambda *arguments: words.extend(arguments) or "found: []"
        )
        monkeypatch.setattr(sys, "argv", ["deploy.py", *flags])
        deploy.main()
        (suffix,) = {Path(word).suffix for word in words if word.startswith(str(ROOT))}
        return suffix, capsys.readouterr().out

    for flags, suffix in ([], ".mpy"), (["--mpy"], ".mpy"), (["--source"], ".py"):
        assert install(6, *flags)[0] == suffix
        assert install(6, *flags, runtime="circuitpython")[0] == ".py"
    for board_format, reason in (7, "version 7"), (0, "no .mpy"), (6, "mpy-cross is missing"):
        if board_format == 6:
            monkeypatch.setattr(deploy.util, "find_spec", lambda name: None)
        suffix, output = install(board_format)
        assert suffix == ".py" and reason in output


@pytest.mark.parametrize(("step", "nth"), [("write_bytes", 5), ("rename", 0), ("rename", 1)])
def test_a_deploy_that_fails_leaves_the_old_install(tmp_path, monkeypatch, step, nth):
    def fails_once(*arguments):
        if next(calls) == nth:
            raise OSError(28, "No space left on device")
        return real(*arguments)

    old = {tmp_path / "lib/ncp_backlight" / name for name in ("__init__.py", "_pwm.py", "mine.py")}
    for path in old:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("old")
    owner, calls = Path if step == "write_bytes" else os, itertools.count()
    real = getattr(owner, step)
    monkeypatch.setattr(owner, step, fails_once)
    monkeypatch.setattr(sys, "argv", ["deploy.py", "--drive", str(tmp_path)])
    with pytest.raises(SystemExit, match="as it was. The board is full"):
        deploy.main()
    assert {path: path.read_text() for path in tmp_path.rglob("*.py")} == dict.fromkeys(old, "old")


def test_deploy_without_mpremote_says_how_to_get_it():
    status, output = call(sys.executable, "-S", "tools/deploy.py")
    assert status == 1 and 'pip install --upgrade "mpremote>=1.25"' in output


@copy_of("manifest-tool")
def test_micropythons_manifest_tool_finds_every_file_and_the_versions_agree():
    tool = runpy.run_path(Path(sys.prefix, "manifest-tool/stubber/tools/manifestfile.py"))
    manifest = tool["ManifestFile"](tool["MODE_FREEZE"], {"MPY_LIB_DIR": None})
    manifest.include(str(ROOT / "manifest.py"), is_require=True)
    files = manifest.files()
    assert sorted(file.target_path for file in files) == [f"ncp_backlight/{n}" for n in DRIVERS]
    assert {
        files[0].metadata.version,
        json.loads((ROOT / "package.json").read_text())["version"],
        metadata.version("ncp-backlight"),
        call(installed_command("ncp-sim"), "--version")[1].split()[1],
    } == {ncp_backlight.__version__}
