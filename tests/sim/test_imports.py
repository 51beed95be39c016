"""What board code can import, and what it is told when it cannot."""

import re

import pytest
from pytest import approx

from ..reports import lights
from .scripts import HALF, RUN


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
