"""What board code can import, and what it is told when it cannot."""

import re
import sys

import pytest
from pytest import approx

from ..support.reports import lights
from ..support.scripts import HALF, RUN


def remedy(output):
    return re.findall(r"--ignore [\w.,]+", output)[-1]


@pytest.mark.parametrize(("mcu", "got_ip"), [("rp2040", 3), ("esp32", 1010)])
def test_wifi_that_is_passed_over_connects(cli, mcu, got_ip):
    source = f"""import machine, network
radio = network.WLAN(network.STA_IF); radio.active(True); radio.connect("home", "secret")
assert radio.status() == network.STAT_GOT_IP == {got_ip} != network.STAT_CONNECTING
assert radio.isconnected() and radio.active() and "at " + radio.ifconfig()[0]
{HALF}"""
    status, output = cli(f"{RUN} --mcu {mcu} --ignore network", source)
    assert (status, lights(output)[-1]) == (0, 50)


@pytest.mark.parametrize("wired", ["4", "LAMP"])
def test_the_remedy_for_an_unknown_pin_works(cli, wired):
    source = """import board, digitalio
for pin in board.GP4, board.LAMP:
    digitalio.DigitalInOut(pin).switch_to_output(True)"""
    command = f"run main.py --chip ncp9003 --pins en={wired}"
    status, output = cli(command, source)
    assert status
    status, output = cli(f"{command} {remedy(output)}")
    assert (status, lights(output)[-1]) == (0, 100)


def test_every_missing_module_is_named_at_once(cli, script):
    script("import socket\nfrom . import screen", "lib/parts/__init__.py")
    script("from lcd_c.fonts import big\ndef never(): import unused", "lib/parts/screen.py")
    source = f"""import network, machine, neopixel, json, parts
try: import optional
except ImportError: pass
if __name__ == "__main__":
    import ntptime
    {HALF}"""
    status, output = cli(RUN, source)
    assert (status, remedy(output)) == (1, "--ignore network,ntptime,socket,lcd_c")
    status, output = cli(f"{RUN} {remedy(output)}")
    assert (status, lights(output)[-1]) == (0, 50)


@pytest.mark.parametrize("is_copied", [False, True])
@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
def test_a_one_file_driver_runs_installed_or_copied(cli, script, pytestconfig, runtime, is_copied):
    if is_copied:
        text = (pytestconfig.rootpath / "drivers/ncp_pwm.py").read_text()
        script(text + "print('the copy')", "ncp_pwm.py")
    source = "import time, ncp_pwm\nncp_pwm.NCP9003(4).duty = 0.25\ntime.sleep(1)"
    status, output = cli(f"{RUN} --runtime {runtime}", source)
    assert (status, lights(output)[-1], "the copy" in output) == (0, approx(25, abs=0.1), is_copied)


def test_tabs_count_to_the_next_eighth_column_as_on_a_board(cli, script):
    script("if 1:\n        def half():\n\t    return 32768\n", "level.py")
    source = "import level\nif 1:\n        a = 1\n\tmachine.PWM(4, 1000, duty_u16=level.half())"
    status, output = cli(RUN, source)
    assert (status, lights(output)[-1]) == (0, 50)


@pytest.mark.parametrize("name", ["/apps/lamp", "apps/lamp"])
def test_a_module_can_be_imported_by_its_path(cli, script, name):
    script(f"import machine\npwm = {HALF}", "apps/lamp.py")
    status, output = cli(RUN, f"assert __import__({name!r}) is __import__({name!r})")
    assert (status, lights(output)[-1]) == (0, 50)
    assert "no module named '/apps/gone'" in cli(RUN, "__import__('/apps/gone')")[1]


@pytest.mark.parametrize("text", ['f"{d["a"]}"', 'f"{", ".join(d)}"', 'f"{1 if d else "b"}"'])
def test_an_f_string_with_its_own_quotes_runs_or_names_the_python_that_reads_it(cli, text):
    status, output = cli(RUN, f"d = {{'a': 1}}\nprint({text})")
    assert status == 0 if sys.version_info >= (3, 12) else "Python 3.12" in output
    assert "3.12 or" not in cli(RUN, "print(f'{1}' 2)")[1]


@pytest.mark.parametrize(
    ("options", "second", "error"),
    [
        ("", 125_000_000, None),
        ("", 48_000_000, None),
        ("", 1, "ValueError"),
        ("--firmware 1.23", 125_000_000, "TypeError"),
        ("--mcu esp32", 125_000_000, "TypeError"),
    ],
)
def test_the_peripherals_clock_can_be_set_where_the_firmware_allows(cli, options, second, error):
    status, output = cli(f"{RUN} {options}", f"import machine; machine.freq(125_000_000, {second})")
    assert error in output if error else status == 0


def test_a_folder_with_no_init_leaves_its_old_mock_like_a_package(pytester):
    pytester.makeconftest(
        "import sys, unittest.mock as m; sys.modules['machine'] = m.MagicMock(); import parts.light"
    )
    pytester.makepyfile(
        **{"parts/light": "from machine import Pin\ndef on(): return Pin(4, Pin.OUT, value=1)"},
        main="from parts import light; light.on()",
        test_mine="""
        def test_new(ncp_board):
            chip = ncp_board.wire("ncp9003", en=4)
            ncp_board.run("main.py")
            assert chip.light == 1

        def test_old():
            from parts import light
            assert light.on() is light.Pin.return_value
        """,
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=2)
