"""The same small programs on the RP2040 fakes and on firmware must have the same outcome."""

import contextlib
import io
import re

import pytest
from pytest import approx

from ncp_sim import Board

from ..emulator.pico import BoardError

pytestmark = pytest.mark.firmware

HEADERS = {
    "micropython": "from machine import PWM, Pin\nimport time\n",
    "circuitpython": "import board, time\nfrom digitalio import *\nfrom pwmio import PWMOut\n",
}
PROGRAMS = {
    "micropython": [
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
    ],
    "circuitpython": [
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
    ],
}
CASES = [(runtime, program) for runtime in PROGRAMS for program in PROGRAMS[runtime]]


def on_the_fake(runtime, source, folder):
    (folder / "main.py").write_text(source)
    with Board(runtime, version="1.25") as board, contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            board.run(folder / "main.py")
            outcome = out.getvalue()
        except Exception as error:
            outcome = type(error).__name__
        board.advance(0.02)
        driven = [board._wire(gpio)._driven for gpio in (4, 5)]
    return outcome, [
        (each.period and 1e9 / each.period, each.share) if each else (0, None) for each in driven
    ]


@pytest.mark.parametrize(("runtime", "program"), CASES)
def test_same_outcome(pico, probe, runtime, program, tmp_path):
    source = HEADERS[runtime] + program
    expected, signals = on_the_fake(runtime, source, tmp_path)
    probe.watch(4)
    probe.watch(5)
    try:
        outcome = pico.exec(source)
    except BoardError as error:
        outcome = re.search(r"^(\w+Error)", str(error), re.MULTILINE)[1]
    assert outcome == expected
    pico.advance(11e6)
    for gpio, (hz, share) in zip((4, 5), signals, strict=True):
        measured = probe.measure(gpio, 4 / hz if hz else 0.025)
        assert measured == (approx(hz, rel=0.001), approx(share, abs=0.0005))
