"""The README's first screen, word for word."""

import contextlib
import re
import shlex
import sys

import pytest
from pytest import approx

from ..emulator.pico import Pico
from ..emulator.probe import Probe
from ..support.circuits import CIRCUITS, ROOT
from .boards import C3S, mean_light, need_image, on

pytestmark = pytest.mark.firmware
README = (ROOT / "README.md").read_text()
COPIES = re.findall(r"(?m)^mpremote cp .*", README)
STEPPED, WITH_PWM, WITH_THE_PACKAGE = re.findall(r"```python\n(.*?)```", README, re.DOTALL)


@contextlib.contextmanager
def typed(device, lines):
    with device.typed(lines.replace("\n", "\r") + "6 * 7\r", until="42") as shown:
        assert "Error" not in shown, shown
        yield


def both_chips_dim(device, probe, change=str):
    stepped, pump = probe.wire("ncp5008", cs=2, clock=3), probe.wire("ncp5604a", en=4)
    with typed(device, change(STEPPED) + change(WITH_PWM)):
        half = CIRCUITS["NCP5604A"].light_for(0.5)
        assert (stepped.step, mean_light(probe, pump, 0.002)) == (2, approx(half, abs=0.003))


def test_copy_one_file_to_a_new_pico_and_dim():
    need_image("pico-1.28")
    pico = Pico("pico-1.28")
    probe = Probe(pico)
    for line in COPIES:
        program, *words = shlex.split(line, comments=True)
        status, output = pico.serve(
            lambda port: [sys.executable, "-m", program, "connect", port, *words],  # noqa: B023
            cwd=ROOT,
        )
        assert status == 0, output
    both_chips_dim(pico, probe)
    probe.board.check()


@on(*C3S)
@pytest.mark.parametrize("module", [r"\g<0>", "from ncp_backlight"], ids=["file", "package"])
def test_the_same_lines_dim_both_chips_on_an_esp32(device, probe, module):
    both_chips_dim(device, probe, lambda lines: re.sub(r"from ncp\w+", module, lines))


@on("pico-1.25")
def test_the_package_fades_and_then_breathes_by_itself(device, probe):
    chip = probe.wire("ncp5008", cs=2, clock=3)
    with typed(device, WITH_THE_PACKAGE):
        device.advance(1e9)
    assert chip.frames[:15] == [0, *range(1, 8), *range(1, 8)]


POLLING = """
import machine, sys, time
if sys.platform == "esp32":
    bl.timer = machine.Timer(0)
polls = ends_seen = 0
for turn in range(FADES):
    bl.fade_to(0.2 + turn % 2 * 0.7, seconds=0.003, wait=False)
    time.sleep_us(turn * 7 % 500)  # so that the last tick lands on another part of the loop
    while bl.is_on and bl.is_animating:
        polls += bl.step > 0 and bl.brightness_u16 > 0
    ends_seen += bl.is_on and bl.brightness == bl.target
print(ends_seen, polls > FADES)
"""


@on("pico-1.23", "pico-1.28", "c3-1.21", "c3-1.27")
def test_a_loop_can_poll_the_light_while_the_timer_ends_its_fades(device, probe):
    chip = probe.wire("ncp5008", cs=2, clock=3)
    device.exec(WITH_THE_PACKAGE)
    assert device.exec("FADES = 300" + POLLING) == "300 True\n"
    probe.catch_up()
    assert chip.step == 6 == int(device.exec("print(bl.step)"))


@on("c3-1.27")
def test_it_breathes_for_ten_seconds_from_an_esp32s_timer(device, probe):
    """The emulator raises if a peripheral is reset."""
    chip = probe.wire("ncp5008", cs=2, clock=3)
    with typed(device, WITH_THE_PACKAGE + "import machine\nbl.timer = machine.Timer(0)\n"):
        device.advance(10.2e9)
    assert chip.frames.count(7) == 1 + 5  # the fade, and a breath every 2 s
