import sys
from pathlib import Path

import pytest

from ..support.needs import copy_of

USERS_TESTS = """
import sys, time
import pytest
from ncp_backlight import NCP9003

def test_breaks_a_rule(ncp_board):
    ncp_board.wire("ncp9003", en=4)
    ncp_board.run("main.py", seconds=1)

@pytest.mark.ncp_board("circuitpython")
def test_the_next_test_starts_clean(ncp_board):
    chip = ncp_board.wire("ncp9003", en=4)
    NCP9003(4).on()
    assert chip.light == 1 and ncp_board.now < 0.01

def test_without_the_fixture():
    assert not hasattr(time, "sleep_ms")
    with pytest.raises(ImportError):
        import machine
"""


def test_a_broken_rule_fails_only_its_own_test(pytester):
    pytester.makepyfile(
        test_mine=USERS_TESTS,
        main="import machine, time\ntime.sleep(0.5)\nmachine.PWM(4, freq=50, duty_u16=30000)",
    )
    result = pytester.runpytest_subprocess("--strict-markers")
    result.assert_outcomes(passed=2, failed=1)
    result.stdout.fnmatch_lines(
        ["*0.5000* s, en (GP4): PWM frequency was 50* Hz, limit 100 Hz to 200 kHz (our rule)"]
    )


FIRMWARE = """
import asyncio, time
from machine import Pin
from ncp_backlight import NCP5604A

bl, button, presses = NCP5604A(4, linear=True), Pin(32, Pin.IN, Pin.PULL_UP), []
bl.duty = 0.25
button.irq(presses.append, Pin.IRQ_FALLING)

def rest():
    time.sleep_ms(3_600_000)

async def night():
    await asyncio.sleep_ms(3_600_000)
    bl.fade_to(1, 2, wait=False)
    await asyncio.create_task(bl.finished())
"""
PLAIN = """
import time
from time import sleep
from ncp_backlight import NCP9003

bl = None

def blink():
    global bl
    bl = bl or NCP9003(4)
    bl.on(); sleep(100); time.sleep_ms(1000)
"""
TESTS_OF_FIRMWARE = """
import asyncio, sys, time
import pytest
import firmware, plain
from firmware import bl as light, night

pytestmark = pytest.mark.ncp_board(mcu="esp32")

@pytest.mark.parametrize("again", [1, 2])
def test_each_gets_its_own_board(ncp_board, again):
    chip = ncp_board.wire("ncp5604a", en=4)
    assert light is firmware.bl and chip.light == pytest.approx(0.25, abs=0.001)
    ncp_board.press(32)
    firmware.rest()
    assert len(firmware.presses) == 1 and 3600 < ncp_board.now < 3601
    light.off()

@pytest.mark.parametrize("again", [1, 2])
def test_a_module_that_needs_no_board_to_load(ncp_board, again):
    chip = ncp_board.wire("ncp9003", en=4)
    firmware.bl.deinit()
    plain.blink()
    assert chip.light == 1 and 101 < ncp_board.now < 102

def test_asyncio_run(ncp_board):
    chip = ncp_board.wire("ncp5604a", en=4)
    asyncio.run(asyncio.wait_for(night(), 4000))
    assert chip.light_at(3601) == pytest.approx(0.62, abs=0.02)

@pytest.mark.asyncio
async def test_pytest_asyncio(ncp_board):
    await asyncio.gather(night(), asyncio.sleep(7200))
    assert light.brightness == 1 and 7200 <= ncp_board.now < 7201
    assert await asyncio.wait_for(asyncio.to_thread(int, "7"), 5) == 7

def test_nothing_leaks():
    assert not {"machine", "firmware"} & set(sys.modules)
    assert plain.time is time and plain.sleep is time.sleep and plain.bl is None
    assert asyncio.BaseEventLoop.time.__module__ == "asyncio.base_events"
"""


def test_firmware_imported_at_the_top_gets_each_tests_board_and_time(pytester):
    pytester.makepyfile(test_mine=TESTS_OF_FIRMWARE, firmware=FIRMWARE, plain=PLAIN)
    pytester.runpytest_subprocess(timeout=120).assert_outcomes(passed=7)


def test_an_import_that_never_ends_is_told(pytester):
    pytester.makepyfile(
        test_mine="import main\ndef test(ncp_board): pass", main="import board\nwhile True: pass"
    )
    result = pytester.runpytest_subprocess(timeout=120)
    result.stdout.fnmatch_lines(["*`import main` does not end*ncp_board.run()"])


def test_a_project_that_does_not_use_us_sees_no_change(pytester):
    pytester.makepyfile(test_mine="import main", main="import machine")
    pytester.runpytest_subprocess().stdout.fnmatch_lines(["*No module named 'machine'"])


def test_a_stored_level_does_not_reach_the_next_test(pytester):
    pytester.makepyfile(
        test_mine="""
        import pytest
        from ncp_backlight import NCP9003, LevelMemory

        @pytest.mark.parametrize("again", [1, 2])
        def test(ncp_board, again):
            memory = LevelMemory(bl := NCP9003(4))
            assert not bl.is_on
            bl.on()
            memory.save()
            LevelMemory(bl := NCP9003(4))
            assert bl.is_on
        """
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=2)


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="pytest 7.0 cannot run on this Python")
@copy_of("pytest7")
def test_on_pytest_7_0(pytester, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(sys.prefix, "pytest7")))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makepyfile(
        test_mine="import firmware\n" + USERS_TESTS,
        firmware="import machine",
        main="import machine\nmachine.PWM(4, freq=50, duty_u16=30000)",
    )
    result = pytester.runpytest_subprocess("-p", "ncp_sim._pytest.plugin")
    result.stdout.fnmatch_lines(["*pytest-7.0.*pluggy-1.0.*"])
    result.assert_outcomes(passed=2, failed=1)


LAMP = """
from machine import Pin, PWM

HZ = 500_000
pin = Pin(6, Pin.OUT)

class Lamp:
    duty = 32768
    def __init__(self):
        PWM(Pin(4), freq=HZ, duty_u16=self.duty)

def carelessly(action):
    try:
        action()
    except:
        pass
"""
REACHED_INDIRECTLY = """
from unittest import mock
import pytest
import lamp
from lamp import Lamp
from ncp_pwm import NCP9003

class Subclass(Lamp):
    pass

@pytest.fixture
def chip(ncp_board):
    return ncp_board.wire("ncp9003", en=4)

@pytest.mark.parametrize("kind", [Lamp, Subclass, lamp.Lamp])
def test_breaks_a_rule(chip, kind):
    kind()

class TestSetUp:
    def setup_method(self):
        Lamp()
    def test_breaks_a_rule(self, chip):
        pass

@mock.patch.object(lamp, "HZ", 1000)
@mock.patch.object(Lamp, "duty", 65535)
def test_passes_with_decorators(chip):
    Lamp()
    assert chip.light == 1

@pytest.fixture(scope="class")
def slowed():
    with mock.patch.object(lamp, "HZ", 1000), mock.patch.object(Lamp, "duty", 65535):
        yield

class TestPatched:
    def test_passes_with_an_earlier_fixture(self, slowed, chip):
        Lamp()
        assert chip.light == 1

def test_breaks_a_rule_again(chip):
    Lamp()

@pytest.mark.ncp_board("micropython", "esp32")
@pytest.mark.parametrize("kind", [NCP9003])
def test_passes_with_a_one_file_driver(chip, kind):
    kind(4, brightness=1)
    assert chip.light == 1

@pytest.fixture(scope="module")
def shared():
    return Lamp()

def test_is_told_in_a_fixture(shared, chip):
    pass

@pytest.mark.parametrize("pin", [lamp.pin])
@pytest.mark.parametrize("call", [lambda action: action(), lamp.carelessly])
def test_is_told(chip, pin, call):
    call(pin.on)
"""


def outcomes(pytester, *arguments):
    result = pytester.runpytest_subprocess("-rA", "-vv", "--tb=short", *arguments)
    return [line for line in result.outlines if line.startswith(("PASSED", "FAILED", "ERROR"))]


def test_firmware_drives_the_tests_board_however_it_is_reached_or_the_test_is_told(pytester):
    pytester.makepyfile(test_mine=REACHED_INDIRECTLY, lamp=LAMP)
    lines = outcomes(pytester)
    for name, sign, count in [
        *(("test_breaks", "BrokenRules", 5), ("test_passes", "PASSED", 3)),
        ("test_is_told", "board that has finished", 3),
    ]:
        assert [sign in line for line in lines if name in line] == [True] * count, lines


WITH_A_BOARD = """
import settings
from app import lamp

def test_lit(ncp_board, monkeypatch):
    chip = ncp_board.wire("ncp9003", en=4)
    monkeypatch.setattr(settings, "SECONDS", 3000)
    ncp_board.run("main.py", seconds=3001)
    assert (chip.light_at(2999), chip.light) == (1, 0)

def test_lit_directly(ncp_board):
    chip = ncp_board.wire("ncp9003", en=4)
    lamp.show(1)
    assert chip.light == 1
"""
NIGHT = """
import app.wait
from . import lamp

def run():
    lamp.show(1); app.wait.rest(); lamp.show(0)
"""
WITH_THE_MOCK = """
import machine
import app.night, app.lamp

def test_old():
    app.night.lamp.show(1)
    machine.Pin.assert_called()
    assert app.lamp is app.night.lamp and app.lamp.Pin is machine.Pin
"""


@pytest.mark.parametrize(
    "order", [("old", "new", "older"), ("new", "old", "older"), ("run", "old")]
)
def test_a_project_that_mocks_machine_gets_the_same_verdicts_in_any_order(pytester, order):
    pytester.makeconftest("import sys, unittest.mock as m; sys.modules['machine'] = m.MagicMock()")
    only_runs = WITH_A_BOARD.replace("from app import lamp", "").partition("def test_lit_d")[0]
    pytester.makepyfile(
        **{"app/__init__": "", "test_new": WITH_A_BOARD, "test_run": only_runs},
        **{"app/lamp": "from machine import Pin\ndef show(level): Pin(4, Pin.OUT, value=level)"},
        **{"app/night": NIGHT},
        **{"app/wait": "import settings, time\ndef rest(): time.sleep(settings.SECONDS)"},
        **dict.fromkeys(["test_old", "test_older"], WITH_THE_MOCK),
        settings="SECONDS = 0",
        main="import app.night\napp.night.run()",
    )
    lines = outcomes(pytester, *(f"test_{name}.py" for name in order))
    assert [line.split()[0] for line in lines] == ["PASSED"] * (len(order) + ("new" in order)), (
        lines
    )


def test_a_failed_test_is_told_of_a_pin_that_was_never_driven(pytester):
    pytester.makepyfile(
        main="import machine; machine.PWM(5, freq=1000, duty_u16=9)",
        test_mine="""
        def test(ncp_board):
            chip = ncp_board.wire("ncp9003", en=4)
            ncp_board.run("main.py")
            assert chip.light
        """,
    )
    result = pytester.runpytest_subprocess()
    result.stdout.fnmatch_lines(["en (GP4) was never driven. *GP5 (PWM): check wire()."])


def test_a_mocked_driver_stays_for_older_tests_and_is_real_on_a_board(pytester):
    pytester.makeconftest("import sys, unittest.mock as m; sys.modules['ncp_pwm'] = m.MagicMock()")
    pytester.makepyfile(
        lamp="from ncp_pwm import NCP9003\ndef on(): return NCP9003(4, brightness=1)",
        test_mine="""
        import lamp

        def test_new(ncp_board):
            chip = ncp_board.wire("ncp9003", en=4)
            lamp.on()
            assert chip.light == 1

        def test_old():
            assert lamp.on() is lamp.NCP9003.return_value
        """,
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=2)


@pytest.mark.ncp_board("micropython", "esp32", version="1.25", ignore="wifi")
class TestMarkers:
    @pytest.mark.ncp_board(version="1.27", ignore=["network"])
    def test_they_add_up_and_the_nearest_wins(self, ncp_board, script):
        found = ncp_board.run(script("import sys, wifi, network")).sys
        assert (found.platform, found.implementation.version[:2]) == ("esp32", (1, 27))
