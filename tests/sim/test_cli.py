import io
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from matplotlib.image import imread
from pytest import approx

RUN = "run main.py --chip ncp5604a --pins en=4"
HALF = "import time\nfrom ncp_backlight import NCP5604A  # 25 µs\nbl = NCP5604A(4)\nbl.duty = 0.3\n"


def sigrok(*arguments):
    if not shutil.which("sigrok-cli") and not os.environ.get("CI"):
        pytest.skip("sigrok-cli is not installed")
    command = ["sigrok-cli", "-i", "out.vcd", "-I", "vcd", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_run_shows_the_light_over_time(cli):
    status, output = cli(RUN, HALF + "time.sleep(2)\nbl.brightness = 1")
    assert status == 0
    assert re.search(r"0\.000 s \|#+ +\|  30\.00%\n +2\.000 s \|#+\| 100\.00%", output)
    assert "PWM at 25 kHz" in output and "No rule was broken" in output


def test_a_long_run_is_summed_up(cli):
    status, output = cli(RUN + " --seconds 20", HALF + "bl.breathe(wait=True)")
    assert status == 0 and "still running" in output and len(output.splitlines()) < 35


def test_scripts_as_windows_saves_them_run_the_same(cli):
    plain = cli(RUN, HALF)
    assert cli(RUN, HALF.replace("\n", "\r\n").encode("utf-8-sig")) == plain
    status, output = cli(RUN, HALF.encode("utf-16"))
    assert status == 2 and "not UTF-8" in output


def test_the_runtime_follows_the_scripts_imports(cli):
    assert cli(RUN, "import time, board")[0] == 0
    assert cli(RUN, "import machine  # import board")[0] == 0
    status, output = cli(RUN + " --runtime micropython", "import board")
    assert status == 1 and "choose the circuitpython runtime" in output


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("x = 1\n1 / 0", r'main.py", line 2, in <module>\n    1 / 0\n(.*\n)?ZeroDivisionError'),
        ("x = (", r'main.py", line 1\n(.*\n)*SyntaxError'),
        ("import network", "no module named 'network': it is not simulated"),
        (
            "from machine import I2S\nI2S(0)",
            "machine.I2S is not simulated: .* --ignore machine.I2S",
        ),
        ("import machine\nmachine.PWM(4, freq=25000, duty_u16=999)", "first pulse after off was"),
    ],
)
def test_what_went_wrong_is_told_without_our_own_frames(cli, script, message):
    status, output = cli(RUN, script)
    assert status == 1 and re.search(message, output) and "ncp_sim" not in output


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run gone.py --chip ncp9003 --pins en=4", "cannot read gone.py"),
        ("run main.py --chip ncp9003 --pins cs=4", "ncp9003 takes en"),
        ("run main.py --chip ncp9003 --pins en=44", "no GPIO 44"),
        ("run main.py --chip ncp9003 --pins 4", "like cs=2,clock=3"),
        (RUN + " --seconds nan", "cannot read 'nan'"),
        (RUN + " --plot out.txt", "end its name in .png"),
        (RUN + " --vcd main.py", "is the script"),
        (RUN + " --vcd no/folder.vcd", "cannot write"),
        (RUN + " --vcd out.vcd --window 5..6", "the run ended at"),
        (RUN + " --vcd out.vcd --seconds 3600", "--window 0..1"),
    ],
)
def test_a_wrong_call_exits_2(cli, command, message):
    status, output = cli(command, HALF)
    assert (status, message in output, Path("out.vcd").exists()) == (2, True, False)


def test_sigrok_counts_the_same_pulses(cli):
    script = "from ncp_backlight import NCP5008\nbl = NCP5008(2, 3)\nbl.step = 7\nbl.step = 3"
    assert cli("run main.py --chip ncp5008 --pins cs=2,clock=3 --vcd out.vcd", script)[0] == 0
    decoder = "counter:data=clock:data_edge=rising:reset=cs:reset_edge=falling"
    counts = re.findall(r": (\d+)", sigrok("-P", decoder, "-A", "counter=edge_counts"))
    assert counts == list("1234567123")


def test_sigrok_measures_the_same_duty_in_a_window(cli):
    assert cli(RUN + " --seconds 3600 --vcd out.vcd --window 1800..1800.002", HALF)[0] == 0
    duties = re.findall(r"([\d.]+)%", sigrok("-P", "pwm:data=en", "-A", "pwm=duty-cycle"))
    assert [float(duty) for duty in duties] == approx([30] * 49, abs=0.05)


def test_the_plot_shows_light_only_when_there_is_some(cli):
    def gold(script):
        assert cli(RUN + " --seconds 3600 --plot out.png", script)[0] == 0
        return (abs(imread("out.png")[..., :3] - (1, 215 / 255, 0)).sum(axis=2) < 0.01).sum()

    assert gold(HALF + "bl.duty = 0.9") == approx(3 * gold(HALF), rel=0.1)
    assert gold("") == 0


@pytest.mark.parametrize(
    "wiring",
    [
        "ncp5604a --pins en=4",
        "ncp5009dac --pins cs=2,dac=25 --mcu esp32",
        "ncp5604ranged --pins en=4,high=5",
    ],
)
def test_repl_shows_a_bar_after_each_line(cli, monkeypatch, wiring):
    monkeypatch.setattr("sys.stdin", io.StringIO("bl.on()\nbl.brightness = 7\nbl.off()\n"))
    monkeypatch.setattr("sys.excepthook", __import__("sys").__excepthook__)
    status, output = cli(f"repl --chip {wiring}")
    assert re.findall(r"\| +([\d.]+)%", output) == ["100.00", "100.00", "0.00"]
    assert status == 0 and "brightness must be" in output
