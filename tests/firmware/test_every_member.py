"""The fakes run on the PC's Python, so only the oldest firmware shows what a board's lacks."""

from pathlib import Path

import pytest

import ncp_backlight

from ..emulator.files import DRIVERS, library
from ..emulator.images import IMAGES
from ..support.circuits import CIRCUITS
from ..support.interface import MEMBERS
from .boards import on

pytestmark = [pytest.mark.firmware, on("pico-1.23", "c3-1.21", "c3-cp")]

OF_OTHER_PORTS = {
    "pico-1.23": {"esp32", "circuitpython", "blinka"},
    "c3-1.21": {"circuitpython", "blinka"},
    "c3-cp": {"micropython", "esp32"},
}
HELPERS = """
import asyncio, ncp_backlight as n
def refuses(source, words="must be"):
    try:
        exec(source, globals())
    except (ValueError, TypeError, RuntimeError) as error:
        if words in str(error):
            return
        raise
    raise AssertionError(source)
class Dac:
    def write(self, code):
        pass
class Expander:
    value, duty_cycle, frequency = 0, 0, 1000
class Line:
    value = 0
class Bus:
    def write(self, data):
        pass
"""
# For each member, a use and the refusals that it has.
USES = {
    "brightness": "bl.brightness = bl.brightness / 2 + 0.1; refuses('bl.brightness = \"x\"')",
    "brightness_u16": "bl.brightness_u16 += 1; refuses('bl.brightness_u16 = 0.5')",
    "limit": "bl.limit = 0.9; refuses('bl.limit = 0'); refuses('bl.limit = None'); bl.limit = 1",
    "is_on": "assert bl.is_on",
    "target": "assert bl.target",
    "off": "bl.off(seconds=0.002); bl.off(); refuses('bl.off(seconds=-1)')",
    "toggle": "bl.toggle()",
    "adjust": "bl.adjust(0.1); refuses('bl.adjust(None)')",
    "fade_to": "bl.fade_to(0.6, 0.02); refuses('bl.fade_to(1, -1)')",
    "blink": "bl.blink(0.002, 0.002, count=1, wait=True); refuses('bl.blink(count=0)')",
    "flash": "bl.flash(0.001); refuses('bl.flash(0)')",
    "breathe": "refuses('bl.breathe(2)'); bl.breathe()",
    "is_animating": "assert bl.is_animating",
    "update": "assert bl.update()",
    "stop": "bl.stop()",
    "finished": "bl.fade_to(0.5, 0.01, wait=False); asyncio.run(bl.finished())",
    "timer": "bl.timer = bl.timer; refuses('bl.timer = 0')",
    "suspend": "bl.suspend()",
    "resume": "bl.resume()",
    "on": "bl.on(seconds=0.002); bl.on(); repr(bl), dir(bl)",
    "step": "bl.step = bl.step; refuses('bl.step = 8')",
    "resync": "bl.resync()",
    "max_step": "bl.max_step -= 1; refuses('bl.max_step = 0')",
    "min_duty": "bl.min_duty += 0.01; refuses('bl.min_duty = 2')",
    "max_duty": "bl.max_duty -= 0.1; refuses('bl.max_duty = 0')",
    "restart": "bl.restart()",
    "duty": "bl.duty = bl.duty; refuses('bl.duty = 2')",
    "frequency": "bl.frequency = bl.frequency // 2; refuses('bl.frequency = 0')",
    "current_ma": "refuses('bl.current_ma = -1', '')",
    "total_current_ma": "assert bl.total_current_ma",
    "peak_current_ma": "assert bl.peak_current_ma",
    "peak_current_at": "assert bl.peak_current_at(1); refuses('bl.peak_current_at(99)')",
    "deinit": "bl.deinit(); repr(bl); refuses('bl.on()', 'deinitialized')",
}
MADE = [
    "NCP5008(2, 3, r_ref=30e3)",
    "NCP5008(Line(), spi=Bus(), r_ref=30e3)",
    "NCP5009(2, 3, local=5, r_ref=30e3)",
    "NCP5008Local(2, r_ref=30e3)",
    "NCP5008Dac(2, Dac(), r_ref=30e3)",
    "NCP9003(4, r_sense=10)",
    "NCP9003(Expander())",
    "NCP9003Feedback(4, 5, settle_ms=1)",
    "NCP5604A(4, r_ref=7870)",
    "NCP5604B(4, r_ref=7870, linear=True)",
    f"NCP5604Ranged(4, 5, **{CIRCUITS['Ranged'].parts})",
    "GenericBacklight(4, invert=True, full_ma=40)",
    "DisplayBacklight(abs, scale=100)",
    "NCP5604Mirror(5, 4, full_ma=20, settle_ms=1)",
]
BESIDE_A_LIGHT = {
    "IdleDimmer": """
        idle = n.IdleDimmer(bl, dim_after=0, off_after=0, fade_seconds=0)
        idle.update(); idle.update()
        assert idle.is_idle and idle.wake()
        idle.off_after, idle.dim_after, idle.dim_to = None, idle.dim_after + 1, idle.dim_to / 2
        refuses("idle.off_after = -1"); refuses("n.IdleDimmer(bl, dim_after=2, off_after=1)", "")
        refuses("n.IdleDimmer(4, dim_after=1)")
    """,
    "AmbientDimmer": """
        lux = [100]
        ambient = n.AmbientDimmer(bl, lux.pop, interval=0)
        ambient.update(); ambient.update()
        assert bl.brightness == 0.7 and ambient.error
        ambient.bias += 0.1
        refuses("n.AmbientDimmer(bl, 5)"); refuses("ambient.bias = 2")
    """,
    "LevelMemory": """
        nvm = bytearray(10)
        memory = n.LevelMemory(bl, nvm, offset=0, save_after=0)
        memory.update(); memory.save()
        assert nvm[:2] == b"BL" and not n.LevelMemory(bl, nvm, offset=0).error
        lost = n.LevelMemory(bl, "./no/such/folder")
        lost.save()
        assert lost.error
        other = n.NCP5008(Line(), Line())
        refuses("n.LevelMemory(other, 'no/such/folder')", "its own")
        refuses("n.LevelMemory(bl, 5)"); refuses("n.LevelMemory(bl, nvm)", "offset")
    """,
}


def members(name):
    return {each.partition("(")[0].rstrip("=") for each in MEMBERS[name]} - {"__init__"}


def test_every_file_loads(device, image, runtime):
    files = map(Path, library(DRIVERS, mpy=runtime == "micropython"))
    wanted = [file for file in files if file.stem not in {"__init__", *OF_OTHER_PORTS[image]}]
    source = "".join(f"import {'.'.join(file.with_suffix('').parts[1:])}\n" for file in wanted)
    shown = device.exec(source + "import sys; print(*sys.implementation.version[:3], sep='.')")
    assert shown.strip() == IMAGES[image].version


def test_every_member_of_every_backlight(device):
    names = {made.partition("(")[0] for made in MADE}
    assert names | {"Backlight", *BESIDE_A_LIGHT} == set(ncp_backlight.__all__)
    device.exec(HELPERS)
    for made in MADE:
        wanted = members(made.partition("(")[0])
        assert wanted <= set(USES)
        device.exec("\n".join([f"bl = n.{made}", *(USES[n] for n in USES if n in wanted)]))
    device.exec("""
        refuses("n.NCP9003(99)"); refuses("n.NCP9003(1.5)"); refuses("n.NCP5008(2)", "either")
        refuses("n.NCP5008(2, 2)", "same pin"); refuses("n.NCP5008(2, spi=3)")
        refuses("n.NCP9003(Line())", "no PWM"); refuses("n.NCP5008(2, Expander())")
        refuses("n.NCP5008Dac(2, 3, r_ref=30e3)", "DAC"); refuses("n.NCP5008(2, 3, linear=5)")
        with n.NCP5604A(4) as bl:
            refuses("bl.current_ma", "r_ref")
    """)


@pytest.mark.parametrize("name", BESIDE_A_LIGHT)
def test_every_member_of_the_rest(device, name):
    assert all(f".{member}" in BESIDE_A_LIGHT[name] for member in members(name))
    device.exec(HELPERS + "bl = n.NCP5604A(4, brightness=0.5)")
    device.exec(BESIDE_A_LIGHT[name])
