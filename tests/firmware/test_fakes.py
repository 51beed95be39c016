"""The same small programs on the fakes and on firmware must have the same outcome."""

import contextlib
import io
import re
import sys

import pytest
from pytest import approx

from ncp_sim import Board
from ncp_sim._runtimes.catalogue import BUILT_IN

from ..emulator.images import IMAGES
from ..emulator.repl import BoardError
from ..support.inside import wire_on
from .boards import on

pytestmark = pytest.mark.firmware

HEADERS = {
    "micropython": "from machine import PWM, Pin\nimport time\n",
    "circuitpython": "import board, time\nfrom digitalio import *\nfrom pwmio import PWMOut\n"
    "from microcontroller import pin\n",
}
DISPLAY = (
    "import busdisplay, busio, displayio, fourwire; spi = busio.SPI(board.GP10, board.GP11)\n"
    "bus = fourwire.FourWire(spi, command=board.GP8)\n"
    "d = busdisplay.BusDisplay(bus, b'', width=96, height=64, auto_refresh=False,"
    " backlight_pin=board.GP4, "
)
PROGRAMS = {
    "pico-1.25": [
        "print(Pin(4, Pin.OUT, value=1)); Pin(5, Pin.OUT, value=0)",
        "Pin(99)",
        "p = PWM(Pin(4), freq=100, duty_u16=1000); print(p.freq(), Pin(4))",
        "p = PWM(Pin(4), freq=199000, duty_u16=40000); print(p.freq(), p.duty_u16())",
        "PWM(Pin(4), freq=200000, duty_u16=52); PWM(Pin(5), duty_u16=53)",
        "PWM(Pin(4), freq=1000, duty_u16=100).duty_u16(-100)",
        "PWM(Pin(4), freq=1000, duty_u16=10000, invert=True)",
        "PWM(Pin(4), freq=1000, duty=5)",
        "PWM(Pin(4), freq=7)",
        "PWM(Pin(4), freq=1000, duty_u16=0.5)",
        "PWM(Pin(4), freq=1000, duty_u16=10000); PWM(Pin(5), freq=5000, duty_u16=50000)",
        "p = PWM(Pin(4), freq=100, duty_u16=65000); time.sleep_ms(25); p.duty_u16(0); p.deinit()",
        "PWM(5, freq=100, duty_u16=65000); time.sleep_ms(25); PWM(4, duty_u16=0).deinit()",
        "PWM(Pin(4), freq=1000, duty_u16=30000); Pin(4, Pin.OUT, value=0)",
        "print(time.ticks_add(0, -1), time.ticks_diff(0, 2**29 + 1)); time.sleep_ms(0.5)",
        "print(time.localtime(86400 * 365), time.localtime()[:3], time.mktime(time.gmtime(99)))",
        "import machine; machine.SPI(1, sck=Pin(2), mosi=Pin(11))",
        "import machine; machine.SPI(2)",
        "import machine; machine.I2C(0, scl=Pin(7), sda=Pin(6))",
        "import machine; machine.Signal(4, Pin.OUT, invert=True).off()",
        "import _thread; _thread.allocate_lock().release()",
        "import framebuf; framebuf.FrameBuffer(bytearray(8), 8, 8, 99)",
        "import framebuf; framebuf.FrameBuffer(bytearray(8), 8, 8, framebuf.MONO_HLSB).show()",
    ],
    "pico-cp": [
        "a = DigitalInOut(board.GP4); a.switch_to_output(value=True); print(board.GP4)",
        "a = DigitalInOut(board.GP4); a.direction = Direction.OUTPUT",
        "a = DigitalInOut(board.GP4); a.value = True",
        "a = DigitalInOut(board.GP4); PWMOut(board.GP4)",
        "DigitalInOut(4)",
        "a = DigitalInOut(board.GP4); a.deinit(); a.deinit(); a.value",
        "a = PWMOut(board.GP4, frequency=1000, duty_cycle=20000); print(a.frequency)",
        "a = PWMOut(board.GP4, frequency=100, duty_cycle=65535); print(a.frequency)",
        "a = PWMOut(board.GP4, frequency=199000, duty_cycle=30000); print(a.frequency)",
        "a = PWMOut(board.GP4, frequency=5000, duty_cycle=100); a.frequency = 100",
        "a = PWMOut(board.GP4); a.duty_cycle = -1",
        "a = PWMOut(board.GP4, frequency=5000); PWMOut(board.GP5, frequency=6000)",
        "a = PWMOut(board.GP4, variable_frequency=True); PWMOut(board.GP5)",
        "a = PWMOut(board.GP4); PWMOut(board.GP20)",
        "a = PWMOut(board.GP5, duty_cycle=9000); PWMOut(board.GP4, duty_cycle=65535).deinit()",
        "time.sleep(-1)",
        "import rotaryio; rotaryio.IncrementalEncoder(board.GP2, board.GP6)",
        "import displayio; displayio.FourWire",
        "import terminalio; print(terminalio.FONT.get_bounding_box())",
        DISPLAY + "brightness=0.25); print(d.brightness)",
        DISPLAY + "backlight_on_high=False); d.brightness = 0.25; print(d.brightness)",
        DISPLAY + "backlight_pwm_frequency=500); d.brightness = 0.5; d.brightness = 2",
    ],
}
PROGRAMS["c3-1.21"] = PROGRAMS["c3-1.27"] = [
    "print(Pin(4, Pin.OUT, value=1)); Pin(5, Pin.OUT, value=0)",
    "Pin(99)",
    "Pin(4, Pin.OUT).high()",
    "Pin(4, Pin.IN).irq(print, hard=True)",
    "Pin(4, Pin.OUT, value=1, hold=True).value(0); Pin(5, Pin.OUT, value=1, hold=False).off()",
    "p = Pin(4, Pin.OUT, value=1, hold=True); p.off(); p.init(hold=False)",
    "p = Pin(4, Pin.OUT, value=1, hold=True); PWM(p, freq=1000); p.init(hold=False)",
    "print(PWM(Pin(4)).freq())",
    "print(PWM(Pin(4), freq=100, duty_u16=1000).freq())",
    "PWM(Pin(4), freq=200000, duty_u16=255); PWM(Pin(5), freq=200000, duty_u16=256)",
    "PWM(Pin(4), freq=25000, duty_u16=65535); PWM(Pin(5), freq=1000, duty=256)",
    "PWM(Pin(4), freq=1000, duty_u16=100).duty_u16(-100)",
    "PWM(Pin(4), freq=1000, duty_u16=10000, invert=True)",
    "PWM(Pin(4), freq=0)",
    "PWM(Pin(4), freq=1000, duty_u16=65000).deinit()",
    "p = PWM(Pin(5), freq=1000, duty_u16=0); p.deinit(); p.duty_u16(1)",
    "PWM(Pin(4), freq=1000, duty_u16=30000); Pin(4, Pin.OUT, value=0)",
    "PWM(4, freq=1000); Pin(4, Pin.OUT, value=0); PWM(4, freq=1000, duty_u16=8192)",
    "for gpio in 0, 1, 2, 3, 6, 7, 4: PWM(gpio, freq=1000)",
    "for gpio in 0, 1, 2, 3, 4: PWM(gpio, freq=1000 + gpio * 100)",
    "import machine; print(machine.Timer(0) is machine.Timer(0), hasattr(machine, 'DAC'))",
    "import machine; machine.Timer(0).init(period=9, callback=print, hard=True)",
]
PROGRAMS["c3-cp"] = [
    "a = DigitalInOut(pin.GPIO4); a.switch_to_output(value=True)",
    "a = DigitalInOut(pin.GPIO4); a.direction = Direction.OUTPUT",
    "a = DigitalInOut(pin.GPIO4); a.switch_to_output(); a.deinit()",
    "a = DigitalInOut(pin.GPIO4); PWMOut(pin.GPIO4)",
    "a = PWMOut(pin.GPIO4, frequency=1000, duty_cycle=20000); print(a.frequency)",
    "a = PWMOut(pin.GPIO4, frequency=100, duty_cycle=65535); print(a.frequency)",
    "a = PWMOut(pin.GPIO4, frequency=25000, duty_cycle=31)",
    "a = PWMOut(pin.GPIO4, frequency=25000, duty_cycle=32)",
    "a = PWMOut(pin.GPIO4, frequency=200000, duty_cycle=65535)",
    "a = PWMOut(pin.GPIO4, frequency=5000, duty_cycle=800); a.frequency = 100",
    "a = PWMOut(pin.GPIO4, frequency=5000, duty_cycle=800); a.deinit()",
    "a = PWMOut(pin.GPIO4, frequency=0)",
]
CASES = [(image, program) for image in PROGRAMS for program in PROGRAMS[image]]


def on_the_fake(image, source, folder):
    (folder / "main.py").write_text(source)
    mcu, runtime, version, *_ = IMAGES[image]
    board = Board(runtime, mcu, version=version)
    with board, contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            board.run(folder / "main.py")
            outcome = out.getvalue()
        except Exception as error:
            outcome = type(error).__name__
        board.advance(0.02)
        driven = [wire_on(board, gpio)._driven for gpio in (4, 5)]
    return outcome, [
        (each.period and 1e9 / each.period, each.share) if each else (0, None) for each in driven
    ]


@pytest.mark.parametrize(("image", "program"), CASES)
def test_same_outcome(device, probe, image, runtime, program, tmp_path):
    source = HEADERS[runtime] + program
    expected, signals = on_the_fake(image, source, tmp_path)
    probe.watch(4)
    probe.watch(5)
    try:
        outcome = device.exec(source)
    except BoardError as error:
        outcome = re.search(r"^(\w+Error)", str(error), re.MULTILINE)[1]
    assert outcome == expected
    device.advance(11e6)
    for gpio, (hz, share) in zip((4, 5), signals, strict=True):
        measured = probe.measure(gpio, 4 / hz if hz else 0.025)
        if wire_on(probe.board, gpio)._driven is None:
            measured = 0, None  # whatever it is pulled to
        assert measured == (approx(hz, rel=0.001), approx(share, abs=0.0005))


@on("pico-1.23", "pico-1.28", "pico-cp", "c3-1.21", "c3-1.27", "c3-cp")
def test_the_simulator_knows_which_standard_modules_the_firmware_has(device, image, runtime):
    listed = device.exec("help('modules')").partition("Plus")[0].split()
    found = {name.partition("/")[0] for name in listed} | {"__main__"}
    known = BUILT_IN[runtime, IMAGES[image].mcu == "rp2040"]
    assert found & {*sys.stdlib_module_names, "__main__"} == known
