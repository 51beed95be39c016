"""Beside a real display, and beside a driver that takes the pin."""

import pytest
from pytest import approx

from ..emulator.repl import BoardError
from .boards import MICROPYTHON, mean_light, on

pytestmark = pytest.mark.firmware
BUS_DISPLAY = """
import board, busdisplay, busio, fourwire
bus = fourwire.FourWire(busio.SPI(board.GP18, board.GP19), command=board.GP16)
display = busdisplay.BusDisplay(
    bus, b"", width=240, height=240, backlight_pin=board.GP4, auto_refresh=False
)
"""


@on("pico-cp")
def test_a_busdisplay_keeps_its_pin_and_displaybacklight_dims_it(device, probe):
    chip, spi = probe.wire("generic", pin=4), device.mcu.spi[0]
    spi.on_transmit = lambda byte: spi.complete_transmit(0)
    device.exec(BUS_DISPLAY)
    with pytest.raises(BoardError, match="in use. If a display has the pin"):
        device.exec("import ncp_backlight as n; n.GenericBacklight(board.GP4)")
    assert mean_light(probe, chip, 0.001) == 1
    device.exec("bl = n.DisplayBacklight(display, brightness=0.5)")
    assert mean_light(probe, chip, 0.001) == approx(0.1924, abs=0.002)
    device.exec("bl.off(seconds=0.02)")
    assert mean_light(probe, chip, 0.001) == 0
    device.exec("bl.max_duty = 0.5; bl.fade_to(1, 0.02)")
    assert mean_light(probe, chip, 0.001) == approx(0.5, abs=0.002)


@on("pico-cp")
def test_a_second_run_needs_release_displays(device):
    spi = device.mcu.spi[0]
    spi.on_transmit = lambda byte: spi.complete_transmit(0)
    small = BUS_DISPLAY.replace("240", "16")  # the console is drawn on it after Ctrl-D
    device.exec(small)
    device.soft_reset()
    with pytest.raises(BoardError, match="in use"):
        device.exec(small)
    device.exec("import displayio; displayio.release_displays()" + small)


@on("pico-1.23", "c3-1.21", "pico-cp")
def test_whole_per_cents_are_sent_as_they_are_with_a_boards_floats(device):
    assert device.exec("""
        import ncp_backlight as n
        sent = []
        bl = n.DisplayBacklight(sent.append, scale=100, linear=True, min_duty=0)
        for per_cent in range(1, 101):
            bl.brightness = per_cent / 100
        bl.duty = 0.25
        print(sent == list(range(101)) + [25], bl.duty)
    """).split() == ["True", "0.25"]


@on(*MICROPYTHON, "pico-1.23", "pico-1.28")
def test_off_and_resync_take_the_pin_back_from_a_displays_driver(device, probe):
    chip = probe.wire("generic", pin=4)
    take = "machine.Pin(4, machine.Pin.OUT, value=1, **({'hold': False} if is_c3 else {}))"
    device.exec("import machine, sys, ncp_backlight as n; is_c3 = sys.platform == 'esp32'")
    for source, light in [
        (f"bl = n.GenericBacklight(4); {take}", 1),
        ("bl.off()", 0),
        (f"bl.duty = 0.25; {take}; bl.duty = 0.5", 1),
        ("bl.resync()", 0.5),
    ]:
        device.exec(source)
        assert mean_light(probe, chip, 0.004) == approx(light, abs=0.002)


@on("pico-1.23", "c3-1.27", "c3-cp")
def test_a_slider_is_followed_and_a_function_that_raises_changes_nothing(device):
    level, *rest = device.exec("""
        import time, ncp_backlight as n
        bl = n.GenericBacklight(4, brightness=0.1)
        for turn in range(12):
            bl.fade_to(0.9 + turn / 1000, 0.05, wait=False)
            bl.update()
            time.sleep(0.01)
        lamp = n.DisplayBacklight(lambda value: 1 // (100 - value), scale=100, brightness=0.5)
        try:
            lamp.brightness = 1
        except ZeroDivisionError:
            print(bl.brightness, lamp.brightness, lamp.target)
    """).split()
    assert 0.8 < float(level) < 0.91 and rest == ["0.5", "0.5"]
