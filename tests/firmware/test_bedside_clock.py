"""The whole device of examples/bedside_clock, with short timeouts."""

import pytest
from pytest import approx

from ..emulator.repl import BoardError
from ..support.circuits import CIRCUITS, ROOT
from .boards import mean_light, on

pytestmark = pytest.mark.firmware
FOLDER = ROOT / "examples" / "bedside_clock"
BRIGHTER, DIMMER, TOUCH = 5, 6, 7


def lit(brightness):
    return approx(CIRCUITS["NCP5604A"].light_for(brightness), abs=0.002)


@on("pico-1.23", "pico-1.28", "c3-1.21", "c3-1.27")
def test_buttons_sleep_the_alarm_the_night_and_the_stored_level(device, probe, image):
    def start(*time):
        device.exec(f"import machine; machine.RTC().datetime({(2026, 1, 1, 3, *time, 0)})")
        device.start(program.replace("\nwhile True:", "\nprint('ready')\nwhile True:"))
        device.wait_for("ready")
        device.advance(0.1e9)

    def press(gpio):
        for level in gpio == TOUCH, gpio != TOUCH:
            device.set_input(gpio, level)
            device.advance(0.15e9)

    def stop():
        device.interrupt()
        with pytest.raises(BoardError, match="KeyboardInterrupt"):
            device.finish()

    def light():
        return mean_light(probe, chip, 0.002)

    chip, program = probe.wire("ncp5604a", en=4), (FOLDER / "main.py").read_text()
    settings = (FOLDER / "settings.py").read_text() + "DIM_AFTER, OFF_AFTER = 0.5, 0.6\n"
    settings += "NIGHT_LIMIT = 0.27\n"
    settings += "SENSOR_PIN = 3\n" * image.startswith("c3")  # each emulated sensor reads 0
    device.exec(f"with open('settings.py', 'w') as file: file.write({settings!r})")
    for gpio in BRIGHTER, DIMMER, TOUCH:
        device.set_input(gpio, gpio != TOUCH)

    start(7, 29, 56)
    assert light() == lit(0.25)
    press(BRIGHTER)
    assert light() == lit(0.3)
    device.advance(1e9)
    dark_from = probe.catch_up()
    device.advance(0.35e9)  # three timed wakes
    assert chip.mean_light(dark_from, probe.catch_up()) == 0
    while light() < 1:
        assert probe.catch_up() < dark_from + 4, "the alarm did not ring"
        device.advance(0.1e9)
    device.advance(0.55e9)  # the loop may end the 0.5 s flash a turn late
    assert light() == 0
    press(TOUCH)
    assert light() == lit(0.3)
    stop()

    device.exec("clock.memory.save(); clock.bl.deinit()")
    start(23, 0, 0)
    assert light() == lit(0.27)
    stop()
