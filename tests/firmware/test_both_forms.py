"""The package runs from source as it does from the joined build, which the other tests use."""

import pytest
from pytest import approx

from ..emulator.c3 import C3
from ..emulator.files import DRIVERS, library
from ..emulator.pico import Pico
from ..emulator.probe import Probe
from ..emulator.repl import BoardError
from .boards import mean_light, need_image, on

pytestmark = pytest.mark.firmware
DEVICE = """
from ncp_backlight import NCP5008, NCP5604A, Backlight, IdleDimmer, LevelMemory
boost, pump = NCP5008(2, 3), NCP5604A(4, min_duty=0, linear=True)
idle, memory = IdleDimmer(pump, dim_after=60), LevelMemory(pump)
boost.step = 5
pump.limit = 0.25
pump.fade_to(0.5, 0.02)
idle.update(); memory.save()
print(isinstance(pump, Backlight), pump.target, memory.error)
"""


@on("pico-1.23", "pico-1.28", "c3-1.21", "c3-1.27")
def test_the_source(image):
    need_image(image)
    device = (C3 if image.startswith("c3") else Pico)(image, library(DRIVERS))
    assert_it_runs(device, Probe(device), r"_core/backlight.py\", line \d+, in fade_to")


@on("pico-1.23", "pico-1.28", "c3-1.21", "c3-1.27")
def test_the_joined_build(device, probe):
    assert_it_runs(device, probe, r"_joined.py\", line \d+, in fade_to")


def assert_it_runs(device, probe, in_the_traceback):
    boost, pump = probe.wire("ncp5008", cs=2, clock=3), probe.wire("ncp5604a", en=4)
    assert device.exec(DEVICE) == "True 0.5 None\n"
    assert (boost.step, mean_light(probe, pump, 0.002)) == (5, approx(0.25, abs=0.003))
    with pytest.raises(BoardError, match=in_the_traceback):
        device.exec("pump.fade_to(2)")
    probe.board.check()
