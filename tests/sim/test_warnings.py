"""Whatever could make a pass misleading is told in one line."""

import pytest

from ncp_sim import Board

from ..support.scripts import RUN

LIT = "import machine, time\nmachine.Pin(4, machine.Pin.OUT, value=1)\n"
CIRCUITPYTHON = {"runtime": "circuitpython"}


@pytest.fixture
def warnings_of(script):
    def run(source, chip="ncp9003", pins=None, **settings):
        with Board(**settings) as board:
            board.wire(chip, **pins or {"en": 4})
            board.run(script(source), seconds=1)
            return board.warnings

    return run


@pytest.mark.parametrize(
    ("source", "told"),
    [
        ("time.sleep(0.2); machine.reset()", "3 times, because of machine.reset()."),
        ("machine.WDT(timeout=600); time.sleep(9)", "1 time, because of the watchdog."),
        ("machine.deepsleep(350)", "2 times, because of a deep sleep."),
    ],
)
def test_restarts_are_counted_with_their_cause(warnings_of, source, told):
    assert warnings_of(LIT + source) == [f"The board restarted {told}"]


@pytest.mark.parametrize(
    ("use", "name"),
    [
        ("import network", "network"),
        ("from umqtt.simple import MQTTClient", "umqtt"),
        ("import socket", "socket"),
        ("machine.I2S(0)", "machine.I2S"),
        ("import board", None),  # a real board refuses these three too
        ("import esp32", None),
        ("from circuitpython_typing import ReadableBuffer", None),
    ],
)
def test_a_refusal_that_the_program_caught_is_named(warnings_of, use, name):
    lines = warnings_of(f"{LIT}try:\n    {use}\nexcept Exception:\n    pass")
    assert [line.split()[0] for line in lines] == ([name] if name else [])


def test_a_refusal_that_stopped_the_program_is_told_only_once(cli):
    status, output = cli(RUN, LIT + "import network")
    assert status == 1 and "caught" not in output


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("from typing import Optional", "typing"),
        ("import enum", "enum"),
        ("import numpy as np", "numpy"),
        ("from __future__ import annotations", "__future__"),
        ("import os.path", "os.path"),
        ("from collections.abc import Callable", "collections.abc"),
        ("def late():\n    import dataclasses\nlate()", "dataclasses"),
        ("try:\n    import abc\n    print()\nexcept Exception:\n    machine.reset()", "abc"),
        ("try:\n    import typing\nexcept ImportError:\n    pass", None),
        ("try:\n    import typing\nexcept:\n    pass", None),
        ("if False:\n    import typing", None),
        ("import json, ujson, struct, math, random, asyncio, ncp_pwm, ncp_backlight", None),
    ],
)
def test_a_module_that_only_the_pc_has_is_named(warnings_of, source, name):
    lines = warnings_of(f"{source}\n{LIT}")
    assert [line.split(",")[0] for line in lines] == ([f"main.py imports {name}"] if name else [])


@pytest.mark.parametrize("name", ["lib/typing.py", "lib/typing.mpy"])
def test_but_not_if_the_board_has_a_copy(warnings_of, script, name):
    script("", name)
    assert warnings_of(LIT + "import typing") == []


def test_each_runtime_has_its_own_modules_also_for_the_users_libraries(warnings_of, script):
    script("import heapq, traceback", "lib/helper.py")
    assert warnings_of("import helper")[0].startswith("helper.py imports traceback,")
    assert warnings_of("import helper", **CIRCUITPYTHON)[0].startswith("helper.py imports heapq,")


@pytest.mark.parametrize(
    ("source", "chip", "pins", "fate"),
    [
        ("NCP5604A(4, brightness=0.5)", "ncp5604a", {"en": 4}, "goes dark"),
        ("NCP5008Local(2, brightness=0.5)", "ncp5008local", {"cs": 2}, "goes dark"),
        ("NCP9003Feedback(4)", "ncp9003feedback", {"fb": 4}, "goes to full current"),
        ("NCP5604A(4)", "ncp5604a", {"en": 4}, None),
        ("NCP5604A(4).on()\nwhile True: pass", "ncp5604a", {"en": 4}, None),
        ("NCP5008(2, 3).on()", "ncp5008", {"cs": 2, "clock": 3}, None),  # it keeps its step
        ("import board; board.DISPLAY", "generic", {"pin": "TFT_BACKLIGHT"}, None),
    ],
)
def test_circuitpython_releases_its_pins_at_the_end(warnings_of, source, chip, pins, fate):
    source = f"from ncp_backlight import *\n{source}"
    lines = warnings_of(source, chip, pins, **CIRCUITPYTHON)
    assert [f"the light {fate}." in line for line in lines] == ([True] if fate else [])


@pytest.mark.parametrize("releases", [False, True])
def test_a_built_in_display_has_its_pin_until_it_is_released(warnings_of, releases):
    source = f"""
        import board, displayio
        from ncp_backlight import GenericBacklight
        if {releases}:
            displayio.release_displays()
        GenericBacklight(board.TFT_BACKLIGHT, brightness=0.5)
        while True:
            pass
    """
    lines = warnings_of(source, "generic", {"pin": "TFT_BACKLIGHT"}, **CIRCUITPYTHON)
    assert ["TFT_BACKLIGHT is in use" in line for line in lines] == ([] if releases else [True])


@pytest.mark.parametrize("mcu", ["rp2040", "esp32"])
@pytest.mark.parametrize(("duty", "is_lost"), [(0, True), (30_000, True), (65_535, False)])
def test_a_duty_that_no_longer_reaches_its_pin_is_noted(warnings_of, mcu, duty, is_lost):
    source = f"import machine\npwm = machine.PWM(4, freq=1000)\n{LIT}pwm.duty_u16({duty})"
    lines = warnings_of(source, mcu=mcu)
    assert ["does not reach en" in line for line in lines] == ([True] if is_lost else [])


def test_the_command_prints_them_and_still_passes(cli):
    status, output = cli(RUN, LIT + "import enum\ntime.sleep(6)\nmachine.reset()")
    assert status == 0 and "restarted 1 time" in output and "imports enum" in output


def test_under_pytest_they_are_warnings_of_a_test_that_passes(pytester):
    pytester.makepyfile("""
        import pytest

        @pytest.mark.parametrize("gpio", [4, 5])
        def test(ncp_board, gpio):
            import machine
            ncp_board.wire("ncp9003", en=gpio)
            machine.Pin(4, machine.Pin.OUT)
    """)
    result = pytester.runpytest_subprocess("-p", "no:asyncio")
    result.assert_outcomes(passed=2, warnings=1)
    result.stdout.fnmatch_lines(["*SimulatorWarning: en (GP5) was never driven. *drove GP4*"])
