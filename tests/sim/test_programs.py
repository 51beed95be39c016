"""What programs for a display need, besides their backlight."""

import logging
import sys

import pytest
from pytest import approx

from ncp_sim import Board

from ..support.inside import wire_on

circuitpython = pytest.mark.ncp_board("circuitpython")
DISPLAY = """
import board, busdisplay, busio, displayio, fourwire, terminalio
bus = fourwire.FourWire(board.SPI(), command=board.D5, chip_select=board.D6)
display = busdisplay.BusDisplay(
    bus, bytes.fromhex("018096 3a0155 2980ff"), width=240, height=135, backlight_pin=board.D4
)
"""


def test_a_framebuf_driver_runs_and_is_named_as_not_simulated(ncp_board, script):
    main = ncp_board.run(
        script("""
            import framebuf, gc, ujson, ustruct
            class Lcd(framebuf.FrameBuffer):
                _WIDTH = const(8)
                def __init__(self):
                    self.spi, self.buffer = machine.SPI(1), bytearray(128)
                    super().__init__(self.buffer, _WIDTH, 8, framebuf.RGB565)
                @micropython.viper
                def clear(self, colour: int) -> int:
                    ptr16(self.buffer)[1] = colour
                    return ptr8(self.buffer)[3]
            lcd = Lcd()
            lcd.text("hi", 0, 0, 1)
            lcd.spi.write(lcd)
            results = lcd.clear(0x12345), lcd.spi.read(2), hasattr(lcd, "txet"), gc.mem_free() > 0
            packed = ustruct.pack(">H", ujson.loads("258"))
        """)
    )
    assert (main.results, main.packed) == ((0x23, b"\0\0", False, True), b"\1\2")
    assert ncp_board.not_simulated == ["framebuf", "SPI devices", "gc.mem_free"]


def test_drawing_takes_about_as_long_as_on_a_board(ncp_board, script):
    ncp_board.run(script("for y in range(100):\n x = 0\n while x < 100: x += 1"))
    assert 0.03 < ncp_board.now < 0.3


def test_an_empty_i2c_bus_reads_zeros_until_a_device_is_attached(ncp_board):
    class Counter:
        def read(self, count):
            return range(count)

    bus, registers = ncp_board.modules["machine"].I2C(0), bytearray(range(10, 20))
    assert (bus.scan(), bus.readfrom_mem(0x23, 4, 2)) == ([], b"\0\0")
    ncp_board.attach_i2c(0x23, registers)
    ncp_board.attach_i2c(0x10, Counter())
    bus.writeto_mem(0x23, 5, b"\x63")
    assert (bus.scan(), bus.readfrom_mem(0x23, 4, 2)) == ([0x10, 0x23], b"\x0e\x63")
    assert bus.readfrom(0x10, 3) == b"\0\1\2"


def test_the_rtc_sets_the_date_and_runs_on(ncp_board):
    machine, time = ncp_board.modules["machine"], ncp_board.modules["time"]
    machine.RTC().datetime((2024, 2, 28, 0, 23, 59, 0, 0))
    ncp_board.advance(90)
    assert time.localtime() == (2024, 2, 29, 0, 0, 30, 3, 60)


def test_the_temperature_sensor_reads_as_the_rp2040s_datasheet_says(ncp_board):
    volts = ncp_board.modules["machine"].ADC(4).read_u16() * 3.3 / 65535
    assert 27 - (volts - 0.706) / 0.001721 == approx(27, abs=0.5)


@pytest.mark.ncp_board(mcu="esp32")
def test_an_esp32s_adc_has_a_width(ncp_board):
    adc = ncp_board.modules["machine"].ADC(34)
    ncp_board.set_adc(34, 3.3)
    full = adc.read()
    adc.width(adc.WIDTH_10BIT)
    assert (full, adc.read()) == (4095, 1023)


def test_a_watchdog_that_is_not_fed_restarts_the_script(ncp_board, script):
    main = "import time\ncause = machine.reset_cause()\ndog = machine.WDT(timeout=1000)\n"
    path = script(main + "for _ in range(4): time.sleep(0.5); dog.feed()\ntime.sleep(9)")
    names = ncp_board.run(path, seconds=2.9)
    assert names.cause == 1
    ncp_board.advance(0.3)
    assert names.cause == 3


@circuitpython
def test_a_display_drives_its_backlight_pin_after_its_start_up(ncp_board, script):
    chip = ncp_board.wire("ncp9003", en=4)
    main = ncp_board.run(script(DISPLAY), seconds=1)
    assert (chip.light_at(0.65), chip.light_at(0.67)) == (0, 1)  # 150, 10 and 500 ms
    main.display.brightness = 0.25
    assert chip.light == approx(0.25, abs=0.001)
    main.displayio.release_displays()
    assert chip.light == 0


@circuitpython
def test_display_libraries_that_are_missing_or_compiled_still_light_up(ncp_board, script):
    chip = ncp_board.wire("ncp9003", en="TFT_BACKLIGHT")
    script("", "lib/adafruit_display_text/label.mpy")
    main = script("""
        import board, displayio, terminalio, adafruit_imageload
        from adafruit_display_text import label
        from adafruit_st7789 import ST7789
        display = ST7789(None, width=240, height=135, backlight_pin=board.TFT_BACKLIGHT)
        bitmap, palette = adafruit_imageload.load("/logo.bmp")
        display.root_group = group = displayio.Group()
        group.append(label.Label(terminalio.FONT, text="5", x=3))
        group[0].x += group[0].bounding_box[2] // 2
        display.brightness = int(group[0].text) / 10
    """)
    ncp_board.run(main)
    assert chip.light == approx(0.5, abs=0.001)
    assert {"adafruit_st7789", "adafruit_display_text"} < set(ncp_board.not_simulated)


@circuitpython
def test_an_encoder_and_keys_follow_their_pins(ncp_board):
    import board
    import keypad
    import rotaryio

    knob = rotaryio.IncrementalEncoder(board.GP2, board.GP3)
    keys = keypad.Keys((board.GP6, board.GP7), value_when_pressed=False)
    ncp_board.turn(2, 3, 5)
    ncp_board.turn(2, 3, -2)
    ncp_board.press(7)
    events = [keys.events.get() for _ in range(3)]
    assert (knob.position, events) == (3, [keypad.Event(1, True), keypad.Event(1, False), None])
    with pytest.raises(AttributeError):
        _ = board.SKC


def test_the_users_modules_win_over_the_pcs_and_leave_those_alone(ncp_board, script):
    script("WHOSE = 'mine'", "logging.py")
    script("from .core import WHOSE", "lib/queue/__init__.py")
    script("import logging\nWHOSE = logging.WHOSE", "lib/queue/core.py")
    script("WHOSE = 'mine'", "extra/far.py")
    main = "import sys, logging, queue\nsys.path.append('/extra')\nimport far"
    names = ncp_board.run(script(main))
    assert [names.logging.WHOSE, names.queue.WHOSE, names.far.WHOSE] == ["mine"] * 3
    assert sys.modules["logging"] is logging and hasattr(__import__("queue"), "Queue")


@circuitpython
@pytest.mark.parametrize("name", ["rotaryio", "pulseio", "socket"])
def test_a_stand_in_in_lib_is_used(ncp_board, script, name):
    script("WHOSE = 'mine'", f"lib/{name}.py")
    assert ncp_board.run(script(f"from {name} import WHOSE")).WHOSE == "mine"


def test_files_are_beside_the_script_and_a_tests_changes_can_be_undone(script, tmp_path):
    script("old", "app/data.txt")
    main = """
        import os
        text = open("data.txt").read() + open("/data.txt").read() + open(__file__).read()[:0]
        os.mkdir("/logs"); os.chdir("logs"); os.rename("../data.txt", "kept.txt")
        with open("new.txt", "w") as file: file.write(os.getcwd())
    """
    with Board() as board:
        assert board.run(script(main, "app/main.py")).text == "oldold"
    assert (tmp_path / "app/logs/new.txt").read_text() == "/logs"
    board._mcu.files.undo_changes()
    assert sorted(path.name for path in (tmp_path / "app").iterdir()) == ["data.txt", "main.py"]


@pytest.mark.parametrize("name", ["network", "socket", "threading"])
def test_a_refused_module_says_how_to_pass_over_it(script, name):
    main = script(f"import {name} as it\nwhile not it.WLAN(it.STA_IF).isconnected(): pass")
    with Board() as board, pytest.raises(ImportError, match=f"stand-in .* --ignore {name}"):
        board.run(main)
    with Board(ignore=[name]) as board:
        board.run(main)
        assert (board.running, board.not_simulated) == (False, [name])


def test_what_moves_pins_cannot_be_ignored():
    with pytest.raises(ValueError, match="machine moves pins"):
        Board(ignore=["machine"])


def test_a_frame_for_a_display_passes_an_ncp5008_that_is_not_selected(ncp_board):
    from ncp_backlight import NCP5008

    chip, spi = ncp_board.wire("ncp5008", cs=2, clock=11), ncp_board.modules["machine"].SPI(1)
    bl = NCP5008(2, spi=spi)
    bl.step = 3
    spi.write(b"\x55" * 150_000)
    bl.step = 5
    assert chip.frames[-2:] == [3, 5] and len(wire_on(ncp_board, 11).history) < 100


@circuitpython
@pytest.mark.parametrize("use", ["import board; board.DISPLAY", "from board import DISPLAY"])
def test_a_built_in_display_is_lit_from_the_start_and_has_its_pin(ncp_board, script, use):
    chip = ncp_board.wire("generic", pin="TFT_BACKLIGHT")
    script(use, "lib/screen.py")
    source = "import board, pwmio, time\ntime.sleep(2)\npwmio.PWMOut(board.TFT_BACKLIGHT)\n"
    with pytest.raises(ValueError, match="TFT_BACKLIGHT in use"):
        ncp_board.run(script(source + "import screen"))
    assert chip.mean_light(0.001, 2) == 1


@pytest.mark.parametrize(("pull", "pressed"), [("PULL_DOWN", 1), ("PULL_UP", 0)])
def test_a_press_pulls_a_button_away_from_where_it_rests(ncp_board, pull, pressed):
    pin, seen = ncp_board.modules["machine"].Pin, []
    pin(14, pin.IN, getattr(pin, pull)).irq(lambda button: seen.append(button.value()))
    ncp_board.press(14)
    ncp_board.press(14, level=1 - pressed)
    assert seen == [pressed, 1 - pressed]
