import io
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path
from unittest import mock

import pytest
from pytest import approx

from ncp_sim import Board
from ncp_sim._cli.session import progress

from ..support.needs import MATPLOTLIB, POSIX
from ..support.reports import imread, lights

RUN = "run main.py --chip ncp5604a --pins en=4"
OUT_VCD = "-i", "out.vcd", "-I", "vcd"
HALF = "import time\nfrom ncp_backlight import NCP5604A  # 25 µs\nbl = NCP5604A(4)\nbl.duty = 0.3\n"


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
        pytest.param(RUN + " --plot out.txt", "end its name in .png", marks=MATPLOTLIB),
        (RUN + " --vcd main.py", "is the script"),
        (RUN + " --vcd no/folder.vcd", "cannot write"),
        (RUN + " --vcd out.vcd --window 5..6", "the run ended at"),
        (RUN + " --vcd out.vcd --seconds 3600", "--window 0..1"),
    ],
)
def test_a_wrong_call_exits_2(cli, command, message):
    status, output = cli(command, HALF)
    assert (status, message in output, Path("out.vcd").exists()) == (2, True, False)


def test_sigrok_counts_the_same_pulses(cli, sigrok):
    script = "from ncp_backlight import NCP5008\nbl = NCP5008(2, 3)\nbl.step = 7\nbl.step = 3"
    assert cli("run main.py --chip ncp5008 --pins cs=2,clock=3 --vcd out.vcd", script)[0] == 0
    decoder = "counter:data=clock:data_edge=rising:reset=cs:reset_edge=falling"
    counts = re.findall(r": (\d+)", sigrok(*OUT_VCD, "-P", decoder, "-A", "counter=edge_counts"))
    assert counts == list("1234567123")


def test_sigrok_measures_the_same_duty_in_a_window(cli, sigrok):
    assert cli(RUN + " --seconds 3600 --vcd out.vcd --window 1800..1800.002", HALF)[0] == 0
    duties = re.findall(r"([\d.]+)%", sigrok(*OUT_VCD, "-P", "pwm:data=en", "-A", "pwm=duty-cycle"))
    assert [float(duty) for duty in duties] == approx([30] * 49, abs=0.05)


@MATPLOTLIB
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


def test_a_board_goes_on_while_a_timer_or_an_interrupt_can_run(cli):
    status, output = cli(RUN, HALF + "bl.fade_to(1, 2, wait=False)")
    assert status == 0 and re.search(r"at 2\.0\d\d s main.py had ended\n", output)
    button = "machine.Pin(14, 0, 2).irq(lambda _: bl.toggle(), 8)"  # pulled down, and rising
    output = cli(RUN + " --press 14@1 --press GP14@1min", HALF + button)[1]
    assert re.findall(r"(\d+)\.000 s \|.*\| +(\d+)", output) == [
        ("0", "30"),
        ("1", "0"),
        ("60", "30"),
    ]
    assert "at 70.000 s main.py had ended, and its timers" in output


def test_adc_and_ignore(cli):
    knob = "import network\nwhile True: bl.duty = machine.ADC(26).read_u16() / 65535; time.sleep(1)"
    output = cli(RUN + " --adc 26=3V3 --adc 26=1.65@1.5 --ignore network", HALF + knob)[1]
    assert re.search(r"100\.00%\n +2\.000 s .* 50\.0\d%", output)
    assert "Not simulated, and skipped: network." in output


@pytest.mark.parametrize(
    ("typed", "seconds"), [("500ms", 0.5), ("1min", 60), ("1H", 3600), ("1,5s", 1.5), ("2", 2)]
)
def test_seconds(cli, typed, seconds):
    assert f"at {seconds:.3f} s" in cli(f"{RUN} --seconds {typed}", "")[1]


@pytest.mark.parametrize("option", ["--seconds 10m", "--seconds 10M", "--press 14@1m"])
def test_m_is_ambiguous(cli, option):
    status, output = cli(f"{RUN} {option}", "")
    assert status == 2 and re.search(r"ambiguous: write \d+ms or \d+min", output)


def test_options_as_people_type_them(cli):
    script = "from ncp_backlight import NCP5008\nNCP5008(2, 3).step = 4"
    plain = cli("run main.py --chip ncp5008 --pins cs=2,clock=3 --mcu esp32s3", script)
    typed = "--Chip NCP5008DMR2G --pins CS=2 Clock=io3 main.py --mcu ESP32-S3 --firmware v1.26.0"
    assert plain[0] == 0 and cli(f"RUN {typed} --runtime MicroPython") == plain


def test_a_pin_that_was_never_driven_is_told_with_those_that_were(cli):
    output = cli(RUN, "machine.PWM(13, freq=1000, duty_u16=9); machine.Pin(8, 1)")[1]
    assert "en (GP4) was never driven. The script drove GP8, GP13 (PWM)" in output


@MATPLOTLIB
def test_one_cause_is_told_once_and_its_marks_leave_the_curve_clear(cli):
    script = "import time\npwm = machine.PWM(4, freq=50)\nfor n in range(200):\n"
    script += " pwm.duty_u16(30000 + 100 * n); time.sleep(0.05)"
    status, output = cli(RUN + " --plot out.png", script)
    assert status == 1 and output.count("PWM frequency was") == 1
    assert re.search(r"200 times, the last at 9\.9.*\n +Remedy: choose a frequency", output)
    picture = imread("out.png")[..., :3]
    red, gold = (abs(picture - each).sum(axis=2) < 0.01 for each in ((1, 0, 0), (1, 215 / 255, 0)))
    assert red.nonzero()[0].max() < gold.nonzero()[0].min()


def test_an_older_circuitpython_is_chosen_for_a_script_that_needs_it(cli):
    status, output = cli(RUN, "from displayio import Group, FourWire")
    assert status == 0 and "Run as CircuitPython 9.2" in output
    assert cli(RUN + " --firmware 10.0")[0] == 1


def started(tmp_path, script, **streams):
    (tmp_path / "main.py").write_text(script, "utf-8")
    command = [sys.executable, "-u", "-m", "ncp_sim", *RUN.split(), "--seconds", "1000h"]
    # A shell's background job ignores Ctrl-C, and would hand that down.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, **streams)
    finally:
        signal.signal(signal.SIGINT, before)


@POSIX
def test_ctrl_c_prints_the_report_so_far(tmp_path):
    with started(tmp_path, HALF + "time.sleep(1); print('go')\nwhile True: pass") as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        output = process.stdout.read()
    assert process.returncode == 130 and "was interrupted" in output and "30.00%" in output


@POSIX
def test_a_closed_pipe_prints_no_traceback(tmp_path):
    with started(tmp_path, "while True: print('x' * 99)", stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


def test_progress_shows_on_a_terminal(monkeypatch):
    shown = threading.Event()
    terminal = mock.Mock(write=lambda text: "0.0 of 60 s" in text and shown.set())
    monkeypatch.setattr("sys.stderr", terminal)
    with progress(Board(), 60, after=0):
        assert shown.wait(30)


def test_run_and_repl_take_a_generic_light_behind_an_inverter(cli, monkeypatch):
    wiring = "--chip generic --pins pin=4 --parts invert=1"
    script = "import machine\nmachine.PWM(4, freq=50, duty_u16=16384)\n"
    status, output = cli(f"run main.py {wiring}", script)
    assert (status, lights(output)[-1]) == (0, 75)
    assert "as this model has none" in output
    monkeypatch.setattr("sys.stdin", io.StringIO("bl.duty = 0.25\n"))
    status, output = cli(f"repl {wiring}")
    assert (status, lights(output)) == (0, [25]) and "invert=True" in output
    assert cli(f"run main.py {wiring}0")[0] == 2
