"""The drivers under the real adafruit-blinka, each in a process of its own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from tools.deploy import wiring

from ..support.needs import LINUX, copy_of

HEADER = """
import sys, time
import board, digitalio
from microcontroller.pin import D2, D3, D4, D7
from ncp_backlight import NCP5008, NCP5604A, NCP9003
from ncp_sim import Board

time.sleep = lambda seconds: sim.advance(seconds)
time.monotonic_ns = lambda: sim._clock.now
sim = Board()

def connect(pin, gpio):
    from ncp_sim._wire import Signal
    real = type(pin).value
    def value(self, level=None):
        if self.id == pin.id and level is not None:
            sim.advance(1e-6)
            sim._wire(gpio).drive(Signal(level))
        return real(self, level)
    type(pin).value = value
"""


ON_A_PI, ON_A_PI_WITH_10 = copy_of("blinka9"), copy_of("blinka10")
STAND_INS = {9: "on_a_pi", 10: "on_a_pi_with_gpiod"}


def run(source, on_a_pi=False, blinka=9):
    header, settings = HEADER, {"BLINKA_OS_AGNOSTIC": "1"}
    if on_a_pi:
        header = f"from {STAND_INS[blinka]} import *\nfrom ncp_backlight import *\n"
        folders = Path(sys.prefix, f"blinka{blinka}"), Path(__file__).parent  # see the Makefile
        settings = {"BLINKA_FORCEBOARD": "RASPBERRY_PI_4B", "BLINKA_FORCECHIP": "BCM2XXX"}
        settings["PYTHONPATH"] = os.pathsep.join(map(str, folders))
    command = [sys.executable, "-c", header + textwrap.dedent(source)]
    done = subprocess.run(
        command, env=os.environ | settings, capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


def test_steps_and_fades_on_board_pins_numbers_and_a_callers_pin():
    assert (
        run("""
        chip = sim.wire("ncp5008", cs=2, clock=3)
        connect(D2, 2), connect(D3, 3)
        steps = []
        for cs, clock in (D2, D3), (2, 3), (digitalio.DigitalInOut(D2), 3):
            with NCP5008(cs, clock) as bl:
                bl.step = 5
                steps.append(chip.step)
                bl.fade_to(1, 0.1)
                steps.append(chip.step)
        print(steps, chip.step, chip.violations)
    """)
        == "[5, 7, 5, 7, 5, 7] 0 []"
    )


def test_pwm_has_a_floor_of_one_per_cent():
    assert (
        run("""
        bl = NCP5604A(D4, frequency=1000, min_duty=0, brightness=1e-6)
        print(round(bl._pwm.pwm.duty_cycle / 655.35), bl._pwm.pwm.frequency)
    """)
        == "1 1000"
    )


def test_a_frequency_that_software_pwm_refuses_says_what_to_pass():
    assert "a lower frequency=" in run("""
        import pwmio
        def refuse(*args, **options):
            raise RuntimeError("bad PWM frequency")
        pwmio.PWMOut = refuse
        try:
            NCP5604A(D4)
        except ValueError as error:
            print(error)
    """)


def test_the_one_file_driver_meets_that_refusal_in_its_constructor():
    assert "bad PWM frequency" in run("""
        import ncp_pwm, pwmio
        def refuse(*args, **options):
            raise RuntimeError("bad PWM frequency")
        pwmio.PWMOut.__init__ = refuse
        try:
            ncp_pwm.NCP5604A(D4)
        except RuntimeError as error:
            print(error)
    """)


def test_a_bus_shared_with_a_real_spidevice():
    assert (
        run("""
        import busio
        from adafruit_bus_device.spi_device import SPIDevice
        bus, sent = busio.SPI(board.SCK, board.MOSI, board.MISO), []
        bus.write = lambda data: sent.append(bytes(data).hex())
        display = SPIDevice(bus, digitalio.DigitalInOut(D7), baudrate=8_000_000)
        bl = NCP5008(D2, spi=bus)
        bl.step = 2
        with display as spi:
            spi.write(b"\\xaa")
        bl.step = 1
        print(sent, "pwmio" in sys.modules)
    """)
        == "['0f', '0f', 'aa', '0f'] False"
    )


def test_the_hosts_own_asyncio_drives_a_fade():
    assert (
        run("""
        import asyncio
        async def sleep(seconds):
            sim.advance(seconds)
        asyncio.sleep = sleep
        bl = NCP9003(D4)
        bl.fade_to(0.5, 1, wait=False)
        asyncio.run(bl.finished())
        print(bl.brightness, round(sim.now, 2))
    """)
        == "0.5 1.0"
    )


@pytest.mark.parametrize(
    ("driver", "pin"), [("NCP9003", "en"), ("NCP5604A", "en"), ("NCP5008Local", "cs")]
)
@ON_A_PI
@LINUX
def test_on_a_pi_full_and_off_hold_after_a_dim_level(driver, pin):
    source = f"""
        chip, seen = sim.wire("{driver}", {pin}=18), []
        for attempt in range(2):  # the second time with no deinit() before it
            bl = {driver}(18, frequency=1000)
            for hz in 500, 1000:
                for duty in 0.3, 1, 0.3, 0:
                    bl.duty = duty
                    seen.append(mean(chip) - duty)
                bl.frequency = hz
            bl.duty = 0.3
        bl.frequency = None
        seen.append(mean(chip) - 1)
        bl.frequency, bl.duty = 1000, 0.3
        bl.deinit()
        seen.append(mean(chip))
        {driver}(18, frequency=None, brightness=1)
        seen.append(mean(chip) - 1)
        print(set(seen), sorted({{(each.rule, each.measured) for each in chip.violations}}))
    """
    # Blinka drives a pin low as it sets it up, which on an active-low CS is a lit pulse.
    glitches = [("lit pulse", "0 s"), ("lit pulse", "6 us")] if driver == "NCP5008Local" else []
    assert run(source, on_a_pi=True) == f"{{0.0}} {glitches}"


@ON_A_PI
@LINUX
def test_on_a_pi_steps_arrive():
    source = """
        chip = sim.wire("ncp5008", cs=17, clock=27)
        NCP5008(17, 27).step = 6
        print(chip.step, sys.modules["digitalio"].Pin.__module__.split(".")[-1])
    """
    assert run(source, on_a_pi=True) == "6 rpi_gpio_pin"


@pytest.mark.parametrize(("chip", "pins"), [("ncp5008", "cs=17, clock=27"), ("ncp9003", "en=18")])
@ON_A_PI
@LINUX
def test_on_a_pi_the_wiring_file_gives_a_ready_backlight(chip, pins):
    source = f"""
        chip = sim.wire("{chip}", {pins})
        exec({wiring("raspberry_pi", chip)!r})
        bl.fade_to(1, 0.1)
        print(mean(chip))
    """
    assert run(source, on_a_pi=True) == "1.0"


@pytest.mark.parametrize("driver", ["NCP9003", "NCP5604A"])
@ON_A_PI
@LINUX
def test_on_a_pi_the_one_file_drivers_work_too(driver):
    source = f"""
        import ncp5008, ncp_pwm
        stepped, chip = sim.wire("ncp5008", cs=17, clock=27), sim.wire("{driver}", en=18)
        ncp5008.NCP5008(17, 27).step = 6
        with ncp_pwm.{driver}(18, frequency=1000) as bl:
            seen = [mean(chip) for bl.duty in (0.3, 1, 0.3, 0, 0.6)]
            bl.frequency = 500
            seen.append(mean(chip))
        print(stepped.step, seen, mean(chip), chip.violations)
    """
    assert run(source, on_a_pi=True) == "6 [0.3, 1.0, 0.3, 0.0, 0.6, 0.6] 0.0 []"


@pytest.mark.parametrize("module", ["ncp_pwm", "ncp_backlight"])
@ON_A_PI
@LINUX
def test_on_a_pi_there_is_no_blink_between_dim_and_full(module):
    source = f"""
        from {module} import NCP5604A
        chip = sim.wire("ncp5604a", en=18)
        bl = NCP5604A(18, frequency=1000, brightness=0.9)
        sim.advance(0.01)
        start = sim.now
        for bl.brightness in 1, 0.9, 1:
            sim.advance(0.03)
        print(max(length for light, length in chip._spans(start, sim.now) if not light) < 0.001)
    """
    assert run(source, on_a_pi=True) == "True"


ACTIVE_LOW = {
    "NCP5008Local(18)": "'ncp5008local', cs=18",
    "NCP9003Feedback(18)": "'ncp9003feedback', fb=18",
    "GenericBacklight(18, invert=True)": "'generic', pin=18, invert=True",
}
KERNELS = ["under Blinka 9", "keeps outputs", "lets them float"]
ENDINGS = ["bl.frequency = None; bl.deinit()", "bl.off()", "del bl", "atexit.register(bl.off)"]


@pytest.mark.parametrize(
    ("driver", "ending", "kernel"),
    [(driver, "bl.deinit()", "keeps outputs") for driver in ACTIVE_LOW]
    + [("NCP5008Local(18)", ending, kernel) for ending in ENDINGS for kernel in KERNELS],
)
@ON_A_PI_WITH_10
@LINUX
def test_on_a_pi_an_active_low_light_ends_dark(monkeypatch, driver, ending, kernel):
    if kernel == "lets them float":
        monkeypatch.setenv("RELEASED_PINS_FLOAT", "1")
    source = f"""
        import atexit
        chip = sim.wire({ACTIVE_LOW[driver]})
        atexit.register(lambda: print(lit, mean(chip)))  # which runs after all that follow
        bl = {driver}
        bl.duty = 0.5
        lit = round(mean(chip), 1)
        {ending}
        assert "deinit" not in {ending!r} or mean(chip) == 0
    """
    assert run(source, on_a_pi=True, blinka=9 if kernel == "under Blinka 9" else 10) == "0.5 0.0"


@ON_A_PI_WITH_10
@LINUX
def test_on_a_pi_it_frees_the_pin_for_the_next_driver():
    source = """
        chip, seen = sim.wire("generic", pin=18, invert=True, resistors=False), []
        for duty in 0.3, 0.6, 1:
            bl = GenericBacklight(18, invert=True)
            bl.duty = duty
            seen.append(mean(chip))
        bl.deinit()
        print(seen, mean(chip), requested)
    """
    assert run(source, on_a_pi=True, blinka=10) == "[0.3, 0.6, 1.0] 0.0 set()"


@ON_A_PI_WITH_10
@LINUX
def test_a_pis_hardware_pwm_ends_low_but_works_for_the_next_driver():
    source = """
        with_hardware_pwm(18)
        chip, seen = sim.wire("generic", pin=18, invert=True), []
        for duty in 0.3, 0.6:
            with GenericBacklight(18, invert=True, frequency=25_000) as bl:
                bl.duty = duty
                seen.append(mean(chip))
            seen.append(mean(chip))
        print(seen)
    """
    assert run(source, on_a_pi=True, blinka=10) == "[0.3, 1.0, 0.6, 1.0]"


def test_a_generic_light_can_go_down_to_one_hertz():
    source = "from ncp_backlight import GenericBacklight as G; print(G(D4, frequency=1).frequency)"
    assert run(source) == "1"
