"""The main job, by the user's route: make deploy with the real mpremote, then the REPL."""

import os
import subprocess
import sys

import pytest
from pytest import approx

from tools.deploy import ON_BOARD, wiring
from tools.on_board import NEW, OLD, SPARE

from ..emulator.c3 import C3
from ..emulator.files import DRIVERS, library
from ..emulator.pico import Pico
from ..emulator.probe import Probe
from ..emulator.repl import PATIENT_MPREMOTE
from ..support.circuits import ROOT
from ..support.releases import files_of_release
from .boards import need_image, on

pytestmark = pytest.mark.firmware
LISTING = """
import os
def list_files(folder):
    for name in os.listdir(folder):
        path = folder + "/" + name
        list_files(path) if os.stat(path)[0] & 0x4000 else print(path[1:])
list_files("/lib/ncp_backlight")
"""
MINE = "lib/ncp_backlight/mine.py"

NEARLY_FULL = """
import os
size, _, _, free, *_ = os.statvfs("/")
with open("/ballast", "wb") as file:
    file.seek(size * free - 4096)
"""
SLOW_BOARD = """
import time
from mpremote.transport_serial import SerialTransport
board = SerialTransport("loop://")
time.sleep = lambda seconds: board.serial.write(b"late")  # it answers once mpremote has to wait
print(board.read_until(1, b"late", timeout=1e-9))
"""


def deploy(pico, *settings):
    status, output = pico.serve(
        lambda port: ["make", "deploy", f"PORT={port}", *settings], cwd=ROOT
    )
    assert status == 0, output
    return output


def deploy_one_file(device, folder, source, *options):
    """With a package of one file, which is much quicker to send."""
    (folder / "__init__.py").write_text(source)
    program = "import pathlib; from tools import deploy; deploy.SOURCES[:] = ["
    program += f"pathlib.Path({str(folder)!r}, '__init__.py')]; deploy.main()"
    command = [sys.executable, "-c", program, "--source", *options]
    return device.serve(lambda port: [*command, "--port", port], cwd=ROOT)


def test_mpremote_waits_for_the_emulator_however_slow_the_pc():
    command = [sys.executable, "-c", SLOW_BOARD, "mpremote"]
    assert subprocess.check_output(command, text=True) == "b''\n"
    patient = os.environ | PATIENT_MPREMOTE
    assert subprocess.check_output(command, text=True, env=patient) == "b'late'\n"


def test_deploy_then_dim_at_the_repl():
    need_image("pico-1.25")
    old = *files_of_release("0.1", ".py"), *files_of_release("0.5", ".mpy")
    files = {f"lib/ncp_backlight/{name}": b"old" for name in old} | {MINE: b""}
    pico = Pico("pico-1.25", {"main.py": b"# mine\n", **files})
    probe = Probe(pico)
    deploy(pico, "BOARD=pico", "CHIP=ncp5008", "MPY=0")
    assert set(pico.exec(LISTING).split()) == {MINE, *library(DRIVERS)}

    chip = probe.wire("ncp5008", cs=2, clock=3)
    pico.exec("from backlight import bl")
    for step in 1, 2, 3, 4, 5, 6, 7, 0:
        pico.exec(f"bl.step = {step}")
        assert chip.step == step

    probe.wire("ncp5604a", en=4)
    pico.exec("from ncp_backlight import NCP5604A; lamp = NCP5604A(4, min_duty=0)")
    for hz in 100, 25_000, 200_000:
        pico.exec(f"lamp.frequency = {hz}; lamp.brightness = 0.5")
        pico.advance(11e6)
        assert probe.measure(4, 4 / hz) == (approx(hz, rel=0.001), approx(0.1842, abs=0.006))
    pico.exec("lamp.deinit()")
    probe.board.check()

    pico.exec("with open('backlight.py', 'a') as file: file.write('# edited')")
    # boot.py runs at each of mpremote's resets. Firmware with a ROM file system has this path.
    boot = "import sys; sys.path.insert(0, '/rom/lib')"
    pico.exec(f"with open('boot.py', 'w') as file: file.write({boot!r})")
    assert "Kept your own backlight.py" in deploy(pico, "BOARD=pico", "CHIP=ncp9003")
    assert set(pico.exec(LISTING).split()) == {MINE, *library(DRIVERS, mpy=True)}
    assert pico.exec("print(open('main.py').read(), open('backlight.py').read()[-8:])") == (
        "# mine\n # edited\n"
    )
    pico.exec("from backlight import bl; bl.brightness = 1")
    assert chip.step == 7


@on("pico-1.28", "c3-1.21", "c3-cp")
def test_deploy_leaves_the_users_files_and_gets_past_a_leftover(device, tmp_path):
    mine = ["ncp_backlight/_base.py", "ncp_backlight_old/_pwm.py", f"{OLD}/sub/a", f"{NEW}/sub/b"]
    device.exec(f"""
        import os
        for name in "ncp_backlight_old", "{OLD}", "{OLD}/sub", "{NEW}", "{NEW}/sub":
            os.mkdir("/lib/" + name)
        for name in {mine}:
            with open("/lib/" + name, "w") as file: file.write("mine")
        with open("/backlight.py", "wb") as file: file.write({wiring("pico", "ncp5008")!r})
    """)
    options = "--board=pico", "--chip=ncp9003"
    status, output = deploy_one_file(device, tmp_path, "NCP5008 = NCP5604A = 42", *options)
    assert status == 0 and "_old was left alone" in output and "_kept_1 has" in output, output
    mine[2:] = "ncp_backlight/sub/a", "ncp_backlight_kept_1/sub/b"
    assert device.exec(f"print([open('/lib/' + name).read() for name in {mine}])") == (
        f"{['mine'] * 4}\n"
    )
    assert SPARE not in device.exec("import os; print(os.listdir('/'), os.listdir('/lib'))")
    assert 'CHIP = "NCP9003"' in device.exec("print(open('/backlight.py').read())")


@on("pico-1.25", "c3-1.21", "c3-1.27")
def test_deploy_finds_a_frozen_copy(device):
    device.exec(ON_BOARD.read_text())
    assert device.exec("print(is_frozen('asyncio'), is_frozen(PACKAGE))") == "True False\n"


def test_a_circuitpython_board_with_no_drive_gets_source():
    need_image("c3-cp")
    c3 = C3("c3-cp", library(DRIVERS))
    chip = Probe(c3).wire("ncp5604a", en=1)
    assert deploy(c3, "BOARD=esp32_c3", "CHIP=ncp5604a").count("Installed") == 1
    assert set(c3.exec(LISTING).split()) == set(library(DRIVERS))
    c3.exec("from backlight import bl; bl.on()")
    assert chip.light == 1


def test_so_does_a_fresh_one(tmp_path):
    need_image("c3-cp")
    c3 = C3("c3-cp")
    status, output = deploy_one_file(c3, tmp_path, "NCP5008 = NCP5604A = 42")
    assert status == 0 and "Installed" in output, output
    assert c3.exec(LISTING) == "lib/ncp_backlight/__init__.py\n"
    assert c3.exec("from ncp_backlight import NCP5008; print(NCP5008)") == "42\n"


@pytest.mark.parametrize(
    ("image", "files", "advice"),
    [
        ("c3-cp", "broken", "reset it, and try again"),
        ("c3-cp", "large", "The board is full"),
        ("pico-cp", "broken", "DRIVE="),
    ],
)
def test_a_deploy_that_fails_leaves_a_working_install(device, tmp_path, files, advice):
    if files == "large":
        device.exec(NEARLY_FULL)
    source = "1 / 0" if files == "broken" else "#" * 9000
    status, output = deploy_one_file(device, tmp_path, source)
    assert status == 1 and advice in output and "Traceback" not in output, output
    assert SPARE not in device.exec("import os; print(os.listdir('/lib'))")
    assert device.exec("import ncp_backlight as n; print(n.NCP5008(2, 3).step)") == "0\n"
