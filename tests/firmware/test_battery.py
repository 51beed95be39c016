"""Timers, sleep and the stored level, on official firmware."""

import pytest

from ..support.stored_levels import STORED_BY_0_2_0
from .boards import on

pytestmark = pytest.mark.firmware
STORE = {
    "micropython": ("LevelMemory(bl)", "open('/backlight.level', 'rb').read()"),
    "circuitpython": ("LevelMemory(bl, nvm, offset=100)", "nvm[100:110]"),
}


@on("pico-1.25")
def test_an_effect_runs_at_the_prompt_with_the_heap_locked_until_a_new_driver_comes(device, probe):
    chip = probe.wire("ncp5008", cs=2, clock=3)
    device.exec("from ncp_backlight import NCP5008; NCP5008(2, 3).breathe(0.01, seconds=0.6)")
    device.exec("import gc; gc.collect()")
    device.advance(0.6e9)
    assert chip.frames[:14] == [0, 1, 2, 3, 4, 5, 6, 7, 6, 5, 4, 3, 2, 1]
    device.exec("""
        import micropython, time
        micropython.heap_lock()
        time.sleep_ms(650)
        micropython.heap_unlock()
    """)
    assert chip.frames[14:26] == [2, 3, 4, 5, 6, 7, 6, 5, 4, 3, 2, 1]
    device.exec("bl = NCP5008(2, 3)")
    frames = len(chip.frames)
    device.advance(0.3e9)
    assert (len(chip.frames), chip.step) == (frames, 0)


def test_suspend_resume_and_a_stored_level(device, probe, runtime):
    chip, (memory, stored) = probe.wire("ncp5008", cs=2, clock=3), STORE[runtime]
    if runtime == "circuitpython":
        device.exec("from microcontroller import nvm")
    output = device.exec(f"""
        from ncp_backlight import NCP5008, LevelMemory
        bl = NCP5008(2, 3)
        memory = {memory}
        bl.brightness = 1
        bl.resume()
        bl.brightness = 0.3
        print(len(bl.suspend()))
        memory.save()
        bl.resume()
        bl.deinit()
        bl = NCP5008(2, 3)
        print({memory}.error, memory.error, bl.brightness, bytes({stored}).hex())
    """)
    assert output == f"{2 * (device.image == 'c3-cp')}\nNone None 0.3 {STORED_BY_0_2_0.hex()}\n"
    assert chip.frames == [0, 7, 1, 0, 1, 0, 0, 1]


@on("pico-1.23", "pico-1.28", "c3-1.21", "c3-1.27", "c3-cp")
def test_a_stored_level_replaces_a_damaged_record_and_no_other_file(device):
    output = device.exec("""
        from ncp_backlight import NCP5008, LevelMemory
        bl = NCP5008(2, 3, brightness=0.3)
        for name, content in ("a", b"a whole program"), ("b.new", b"x = 1"), ("c.new", bytes(10)):
            with open(name, "wb") as file: file.write(content)
            memory = LevelMemory(bl, name[0])
            memory.save()
            with open(name if memory.error else name[0], "rb") as file:
                print(type(memory.error).__name__, file.read())
    """)
    assert output.splitlines() == [
        "ValueError b'a whole program'",
        "ValueError b'x = 1'",
        f"NoneType {STORED_BY_0_2_0!r}",
    ]


@on("pico-cp")
def test_a_read_only_drive_is_kept_in_error(device):
    assert "Read-only" in device.exec("""
        from ncp_backlight import NCP5008, LevelMemory
        bl = NCP5008(2, 3, brightness=1)
        memory = LevelMemory(bl, "level")
        memory.save()
        print(memory.error)
    """)
