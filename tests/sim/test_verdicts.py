"""Programs that could pass in silence, or fail with no hint of why."""

import random
import re
import subprocess
import sys

import pytest
from pytest import approx

from ncp_sim import Board

from ..support.needs import MATPLOTLIB
from ..support.reports import lights
from ..support.scripts import RUN

TOP = "import time\nfrom machine import *\n"
BY_HAND = (
    TOP + "en = Pin(4, Pin.OUT)\nwhile True:\n en(1); time.sleep_us({0}); en(0); time.sleep_us({0})"
)
BY_A_TIMER = TOP + "en = Pin(4, Pin.OUT)\nTimer(freq=1e6 / {}, callback=lambda _: en.toggle())"
VCD = "$timescale 1ns $end\n$var wire 1 ! {} $end\n$enddefinitions $end\n#0\n0!\n"


@pytest.mark.parametrize("source", [BY_HAND, BY_A_TIMER], ids=["by hand", "by a timer"])
@pytest.mark.parametrize(("hz", "warns"), [(10, 0), (25, 1), (50, 1), (95, 1), (100, 0), (500, 0)])
def test_slow_pwm_made_in_software_is_a_warning(cli, tmp_path, source, hz, warns):
    status, output = cli(f"{RUN} --seconds 1", source.format(500_000 // hz))
    with Board() as board:
        board.wire("ncp9003", en=4)
        board.run(tmp_path / "main.py", seconds=1)
        board.check()
        for text in output, "".join(board.warnings):
            assert len(re.findall(f"switched at {hz} Hz.* limit of 100 Hz", text)) == warns
    assert status == 0


def test_the_pulses_that_start_a_chip_are_no_slow_pwm(cli):
    source = "from ncp_pwm import NCP5604A\nbl = NCP5604A(4, brightness=0.5)\n"
    source += "while True:\n    bl.toggle(); time.sleep_ms(15)"
    assert "switched" not in cli("run main.py --chip ncp5604a --pins en=4", TOP + source)[1]


@pytest.mark.parametrize(
    "command",
    [f"{RUN} {more}" for more in ("--chip generic", "--pins en=6", "--seconds 1 --SECONDS=2")]
    + [f"{RUN} --parts r_sense=10 --parts invert=1", "check a.vcd --chip generic --chip ncp9003"]
    + ["design ncp9003 --current 5mA --current 6mA"],
)
def test_an_option_with_two_values_is_a_usage_error(cli, command):
    status, output = cli(command, "")
    assert status == 2 and "given twice" in output


def test_the_same_value_twice_is_accepted(cli):
    assert cli(f"{RUN} --chip NCP9003 --pins en=GP4 --press 5@1 --press 5@2", "")[0] == 0


@pytest.mark.parametrize("listens", ["", "Pin(9, Pin.IN).irq(print)\n"])
@pytest.mark.parametrize(
    ("ending", "last"),
    [
        ("bl.off(); bl.duty = 0.25", 25),
        ("for _ in range(41): bl.toggle()", 0),
        ("for bl.duty in 0.2, 0.3, 0.4, 0.5, 0.6: time.sleep_us(100)", 60),
        ("for _ in range(9): bl.off(); time.sleep_ms(2); bl.on(); time.sleep_ms(2)", 100),
    ],
)
def test_the_last_row_is_how_the_light_ends(cli, ending, last, listens):
    start = "from ncp_pwm import NCP5604A\nbl = NCP5604A(4, brightness=1)\ntime.sleep(1)\n"
    output = cli("run main.py --chip ncp5604a --pins en=4", TOP + listens + start + ending)[1]
    assert lights(output)[-1] == approx(last, abs=0.1)


@pytest.mark.parametrize(
    "line", ["import app.wifi", "from app import wifi", "from app.wifi import x", "import app.net"]
)
def test_ignoring_one_module_spares_the_rest_of_its_package(cli, script, line):
    script("", "app/__init__.py")
    script("import network", "app/wifi.py")
    script("from . import wifi\nfrom .wifi.parts import x", "app/net.py")
    script(TOP + "Pin(4, Pin.OUT, value=1)", "app/light.py")
    source = f"{line}\nimport umqtt.simple, app.light"
    status, output = cli(f"{RUN} --ignore app.wifi,umqtt.simple", source)
    assert (status, lights(output)[-1]) == (0, 100) and "skipped: app.wifi" in output


@pytest.mark.parametrize("name", ["main.py", "code.py"])
@pytest.mark.parametrize(
    ("body", "status", "told"),
    [
        ("asyncio.current_task().cancel()", 1, "RuntimeError: can't cancel self"),
        ("task = asyncio.create_task(asyncio.sleep(9)); task.cancel(); await task", 1, "Cancelled"),
        ("raise GeneratorExit", 1, "GeneratorExit"),
        ("asyncio.sleep(1)", 0, "had ended"),
    ],
)
@pytest.mark.filterwarnings("ignore:coroutine 'sleep' was never awaited")
def test_slips_with_asyncio(cli, script, name, body, status, told):
    script(f"import asyncio\nasync def main():\n    {body}\nasyncio.run(main())", name)
    found, output = cli(RUN.replace("main.py", name))
    assert (found, lights(output)) == (status, [0]) and told in output
    assert "ncp_sim/" not in output and "imports warnings" not in output


@pytest.mark.parametrize(
    ("source", "warns", "light"),
    [
        ("PWM(4).duty_u16(32768)", True, 0),
        ("PWM(4, duty_ns=500_000)", True, 0),
        ("PWM(4, duty_u16=32768).freq(1000)", False, 50),
        ("PWM(4, duty_ns=500_000).freq(1000)", False, 50),
        ("PWM(4, duty_u16=32768); PWM(5, freq=1000)", False, 50),
    ],
)
def test_a_duty_with_no_frequency_is_explained(cli, source, warns, light):
    output = cli(RUN, TOP + source)[1]
    assert ("Pass freq=" in output, lights(output)[-1]) == (warns, light)


@pytest.mark.parametrize(
    "name", ["ncp_backlight_app", "ncp_simple", "ncp_board_app", "ncp5008_app"]
)
def test_a_users_module_may_have_a_name_like_ours(cli, script, name):
    script("import enum\nwhile True:\n    pass", f"{name}.py")
    status, output = cli(f"{RUN} --seconds 1", f"import {name}")
    assert status == 0 and f"{name}.py imports enum" in output


def test_a_patch_to_such_a_module_holds_and_an_i2c_failure_gets_advice(pytester):
    pytester.makepyfile(
        ncp_pwm_config="LEVEL = 0",
        main="import ncp_pwm_config\nlevel = ncp_pwm_config.LEVEL",
        sensor="import machine\nassert machine.I2C(0).readfrom(0x29, 1) == b'1'",
        test_it="""
        import ncp_pwm_config
        ncp_pwm_config.LEVEL = 1
        def test_patch(ncp_board):
            assert ncp_board.run("main.py").level == 1
        def test_sensor(ncp_board):
            ncp_board.run("sensor.py")
        """,
    )
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*address 0x29*attach_i2c(0x29*"])


@pytest.mark.parametrize(
    ("source", "status"),
    [("{}", 0), ("assert {}", 1), ("Timer(period=5, mode=0, callback=lambda _: 1 / {})", 1)],
)
def test_zeros_from_an_empty_i2c_address_are_named_if_the_program_fails(cli, source, status):
    found, output = cli(RUN, TOP + source.format("I2C(0).readfrom_mem(0x6B, 0, 1)[0]"))
    assert (found, "attach_i2c(0x6b" in output) == (status, status == 1)


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("code.py", "from microcontroller import watchdog\nwatchdog.feed()"),
        ("code.py", "import microcontroller\nmicrocontroller.watchdog.timeout = 5"),
        ("code.py", "import microcontroller\nprint(microcontroller.cpu.reset_reason)"),
        ("code.py", "import keypad\nrange(keypad.KeyMatrix((), ()).key_count)"),
        ("code.py", "import board\nboard.DISPLAY.fill_row(0, bytearray(2))"),
        ("code.py", "import alarm\nalarm.time.Other"),
        ("code.py", "import supervisor\nsupervisor.set_next_code_file('x')"),
        ("main.py", "import machine\nmachine.Pin.board.LED"),
        ("main.py", "import machine\nmachine.Timer(period=5, callback=lambda _: machine.rng())"),
        ("main.py", "import utime, gc, sys\nsys.atexit(utime.sleep)"),
    ],
)
def test_a_member_that_a_fake_lacks_gets_advice_that_works(cli, script, name, source):
    script(source, name)
    command = RUN.replace("main.py", name) + " --seconds 1"
    status, output = cli(command)
    (advice,) = re.findall(r"--ignore [\w.]+", output)
    assert (status, cli(f"{command} {advice}")[0], cli(command)[0]) == (1, 0, 1)


def test_a_slip_in_the_users_own_object_gets_no_such_advice(cli):
    status, output = cli(RUN, "import machine\nclass Mine: pass\nMine().size")
    assert status == 1 and "--ignore" not in output


@pytest.mark.parametrize(("mcu", "last"), [("esp32", 3), ("esp32c3", 1)])
def test_an_esp32_says_which_timers_it_has(cli, mcu, last):
    assert f"Timer(0) to Timer({last})" in cli(f"{RUN} --mcu {mcu}", TOP + "Timer(-1)")[1]


def test_it_runs_as_a_module_beside_files_named_like_pythons(script, tmp_path):
    for name in "code", "random", "logging":
        script("import board", f"{name}.py")
    command = [sys.executable, "-m", "ncp_sim", *RUN.replace("main.py", "code.py").split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def capture(duties, period_ns, jitter_ns, name="D0"):
    """A duty of 0 or 1 is a steady level for that period."""
    noise, text = random.Random(1), VCD.format(name)
    for number, duty in enumerate(duties, 1):
        start = number * period_ns
        text += f"#{start}\n{int(duty > 0)}!\n"
        if 0 < duty < 1:
            text += f"#{round(start + duty * period_ns + noise.uniform(-1, 1) * jitter_ns)}\n0!\n"
    return text + f"#{(len(duties) + 1) * period_ns}\n"


CHECK = "check main.py --chip generic --pins pin=D0"


@pytest.mark.parametrize(
    ("period_ns", "jitter_ns", "rate"), [(6_849_000, 14_000, "1GHz"), (100_000, 1_400, "1MHz")]
)
def test_steady_pwm_with_jitter_is_one_row_and_another_duty_is_another(
    cli, period_ns, jitter_ns, rate
):
    text = capture([0.535] * 400 + [0.58] * 400, period_ns, jitter_ns)
    found = [each for each in lights(cli(f"{CHECK} --rate {rate}", text)[1]) if 0 < each < 100]
    assert found == approx([53.5, 58], abs=0.1)


def test_a_wavering_duty_in_a_run_is_one_row(cli):
    source = "import random\npwm = PWM(4, freq=1000)\nwhile True:\n"
    source += (
        " pwm.duty_u16(30000 + random.Random(time.ticks_ms()).randrange(150)); time.sleep(0.1)"
    )
    assert lights(cli(RUN, TOP + source)[1]) == approx([45.9], abs=0.1)


def test_a_shortened_report_keeps_the_brightest_and_the_darkest(cli):
    noise = random.Random(2)
    spells = [[noise.choice([0.2, 0.4, 0.6, 0.8])] * noise.randrange(4, 90) for _ in range(300)]
    spells[150], spells[200] = [1] * 50, [0] * 50
    output = cli(CHECK, capture(sum(spells, []), 5_000_000, 0))[1]
    assert output.count("more rows") == 3 and {0, 100} <= set(lights(output)[40:])


@pytest.mark.parametrize("name", ["$5_vs_$6", "a\x1b[2Jb\x07\x9b", r"$\frac$"])
@MATPLOTLIB
def test_names_stay_text(cli, tmp_path, name):
    file = f"{name.replace(chr(92), '') if sys.platform != 'win32' else '$5_$6'}.vcd"
    (tmp_path / file).write_text(capture([0.5] * 9, 10**6, 0, name), encoding="utf-8")
    shown = ascii(name)[1:-1].replace("\\\\", "\\")
    for pins, status in ("0 --plot out.svg", 0), ("other", 2):
        found, output = cli(f"check '{file}' --chip generic --pins pin={pins}")
        assert found == status and shown in output
        assert output.replace("\n", "").isprintable()
    assert shown in (tmp_path / "out.svg").read_text(encoding="utf-8")


def test_a_fault_of_our_own_is_status_2_and_says_so(cli, monkeypatch):
    monkeypatch.setattr("ncp_sim._cli.session.report", lambda *args, **options: 1 / 0)
    status, output = cli(RUN, "")
    assert status == 2 and "a fault of our own" in output and "ZeroDivisionError" in output
