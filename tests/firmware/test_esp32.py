"""What only an ESP32 has: holds, sleep with a reset, its timers, and its PWM channels."""

import pytest
from pytest import approx

from ..emulator.counter import EmulatorError
from ..emulator.repl import BoardError
from ..support.circuits import CIRCUITS
from ..support.inside import HIGH, LOW, wire_on
from .boards import boot, mean_light, on

pytestmark = pytest.mark.firmware
C3_MICROPYTHON = on("c3-1.21", "c3-1.27")


def make(name, brightness):
    circuit = CIRCUITS[name]
    arguments = circuit.pins | circuit.parts | {"brightness": brightness}
    return f"import ncp_backlight; bl = ncp_backlight.{circuit.driver}(**{arguments})"


@C3_MICROPYTHON
def test_a_pwm_of_the_callers_gives_the_pulse_that_starts_the_chip(device, probe):
    chip = probe.wire("ncp5604a", en=4)
    device.exec("import machine; pwm = machine.PWM(machine.Pin(4), freq=1000, duty_u16=0)")
    device.exec("from ncp_backlight import NCP5604A; bl = NCP5604A(pwm); bl.duty = 0.05")
    assert mean_light(probe, chip, 0.01) == approx(0.05, abs=0.001)


@C3_MICROPYTHON
def test_timer_0_runs_a_fade_at_the_prompt(device, probe):
    chip = probe.wire("ncp5008", cs=2, clock=3)
    device.exec(make("NCP5008", 0) + "; import machine; bl.timer = machine.Timer(0)")
    device.exec("bl.fade_to(1, 0.5, wait=False)")
    device.advance(0.55e9)
    assert chip.frames == [0, 1, 2, 3, 4, 5, 6, 7]


@C3_MICROPYTHON
@pytest.mark.parametrize("gpio", [4, 7], ids=["rtc", "digital"])
@pytest.mark.parametrize(("driver", "dark"), [("NCP5604A", LOW), ("NCP5008Local", HIGH)])
def test_suspend_holds_the_pin_through_light_and_deep_sleep(device, probe, driver, dark, gpio):
    chip = probe.wire(driver, resistors=False, **{"en" if dark == LOW else "cs": gpio})
    made = f"import machine, ncp_backlight; bl = ncp_backlight.{driver}({gpio})"
    wire = wire_on(probe.board, gpio)
    device.exec(f"{made}; bl.brightness = 1; bl.suspend()")
    changes = len(wire.history)
    device.exec("machine.lightsleep(100)")
    assert (len(wire.history), wire._driven) == (changes, dark)
    device.exec("bl.resume()")
    assert chip.light == 1
    device.exec("bl.suspend()")
    changes = len(wire.history)
    device.start("machine.deepsleep(100)")
    device.reconnect()
    assert (
        device.exec(f"{made}; print(machine.reset_cause() == machine.DEEPSLEEP_RESET)") == "True\n"
    )
    assert (len(wire.history), wire._driven) == (changes, dark)
    device.exec("bl.on()")
    assert chip.light == 1


@C3_MICROPYTHON
def test_a_stored_level_and_a_hold_outlast_a_reset(device, probe):
    chip = probe.wire("ncp5604a", en=4)
    remember = "import machine; memory = ncp_backlight.LevelMemory(bl)"
    device.exec(f"{make('NCP5604A', 0.3)}; {remember}; memory.save(); bl.suspend()")
    device.start("machine.reset()")
    device.reconnect()
    device.exec("from machine import Pin; Pin(4, Pin.OUT, value=1)")
    assert chip.light == 0
    shown = device.exec(f"{make('NCP5604A', 0)}; {remember}; print(bl.brightness, memory.error)")
    assert (shown, chip.light) == ("0.3 None\n", approx(0.0718, abs=0.001))


@on("c3-cp")
def test_a_level_in_nvm_outlasts_a_reset(device):
    remember = (
        "import microcontroller as m; memory = ncp_backlight.LevelMemory(bl, m.nvm, offset=9)"
    )
    device.exec(f"{make('NCP5604A', 0.3)}; {remember}; memory.save()")
    device.start("m.reset()")
    device.advance(1e8)
    device.reconnect()
    shown = device.exec(f"{make('NCP5604A', 0)}; {remember}; print(bl.brightness, memory.error)")
    assert shown == "0.3 None\n"


@on("c3-cp")
def test_pins_that_a_sleep_left_held_work_again_with_no_flash(device, probe):
    boost, lamp = probe.wire("ncp5008", cs=2, clock=3), probe.wire("ncp9003", en=4)
    made = "import ncp_backlight as n; bl, lamp = n.NCP5008(2, 3), n.NCP9003(4)"
    rtc = device.chip.rtc  # this build has no `alarm`, so the test sets the holds itself
    rtc.write(rtc.PAD_HOLD, 0b11100)
    device.exec(made)
    assert boost.levels(at_least=0) == lamp.levels(at_least=0) == [0]
    device.exec("bl.step = 5; lamp.on()")
    assert (boost.step, lamp.light) == (5, 1)


@on("c3-1.21", "c3-1.27", "c3-cp")
def test_local_mode_from_off_to_its_dimmest(device, probe, runtime):
    chip = probe.wire("ncp5008local", cs=2)
    device.exec(make("Local", 0.001))
    for _ in range(4):
        device.advance(5e6)
        device.exec("bl.toggle()")
    probe.catch_up()
    longest = max(length for light, length in chip._spans(0, probe.board.now) if light == 1)
    # Only the start-up pulse, but for CircuitPython, which has no way to hide a first period.
    assert longest == approx(1e-3, rel=0.2) if runtime == "circuitpython" else longest < 0.25e-3


@pytest.mark.parametrize(
    ("image", "name"),
    [("c3-1.21", "NCP5604A"), ("c3-1.27", "NCP5604A"), ("c3-1.27", "Local"), ("c3-cp", "NCP5604A")],
)
def test_ctrl_d_leaves_a_dimmed_light_dark(device, probe, name):
    chip = probe.wire(CIRCUITS[name].driver, **CIRCUITS[name].pins)
    device.exec(make(name, 0.5))
    device.advance(3e6)
    assert chip.light > 0.1
    device.soft_reset()
    assert chip.light == 0


def test_the_emulator_notices_the_reset_that_255_starts_of_a_timer_cause():
    device = boot("c3-1.27")
    start = "machine.Timer(0).init(period=1000)"
    device.exec(f"import machine\nfor _ in range(250): {start}")
    with pytest.raises(EmulatorError, match="a peripheral was reset: bits 0x2000 "):
        device.exec(f"for _ in range(6): {start}")


@on("c3-1.27")
def test_a_timer_that_the_program_stopped_is_started_again(device, probe):
    chip = probe.wire("ncp5008", cs=2, clock=3)
    device.exec(make("NCP5008", 0) + "; import machine; bl.timer = machine.Timer(0)")
    for level, step in (1, 7), (0, 0):
        device.exec(f"bl.fade_to({level}, 0.05, wait=False)")
        device.advance(0.1e9)
        assert chip.step == step
        device.exec("machine.Timer(0).deinit()")


@C3_MICROPYTHON
@pytest.mark.parametrize("effect", ["bl.breathe()", "bl.fade_to(1, 0.01, wait=False)"])
def test_two_presses_of_ctrl_c_stop_a_program_that_draws(device, effect):
    device.exec(make("NCP5604A", 0) + "; import machine; bl.timer = machine.Timer(0)")
    device.exec("spi = machine.SoftSPI(10_000, sck=6, mosi=7, miso=10)")
    device.start(f"{effect}; print('drawing')\nwhile True: spi.write(bytes(50))")
    device.wait_for("drawing")
    for _ in range(2):
        device.advance(0.1e9)
        if not device.is_at_prompt:
            device.interrupt()
    device.advance(0.1e9)
    assert device.is_at_prompt and "KeyboardInterrupt" in device.printed


@C3_MICROPYTHON
def test_the_one_file_driver_takes_pins_that_the_package_left_held(device, probe):
    chip = probe.wire("ncp5008", cs=2, clock=3)
    device.exec(make("NCP5008", 1))
    device.soft_reset()
    device.exec("import ncp5008; bl = ncp5008.NCP5008(2, 3)")
    assert chip.step == 0
    device.exec("bl.step = 3")
    assert chip.step == 3


@C3_MICROPYTHON
@pytest.mark.parametrize("module", ["ncp_pwm", "ncp_backlight"])
def test_with_every_pwm_timer_in_use_one_is_shared_or_the_pin_is_left_free(device, probe, module):
    chip = probe.wire("generic", pin=4)
    device.exec(f"""
        from machine import PWM, Pin
        from {module} import NCP5604A
        others = [PWM(gpio, freq=1000 + 100 * gpio) for gpio in range(4)]
    """)
    with pytest.raises(BoardError, match="out of PWM"):
        device.exec("NCP5604A(4, frequency=3000)")
    device.exec("Pin(4).value(1)")
    assert chip.light == 1
    device.exec("NCP5604A(4, frequency=1100).duty = 0.25")
    assert mean_light(probe, chip, 0.01) == approx(0.25, abs=0.002)


@on("c3-cp")
def test_the_emulator_keeps_a_sleeps_alarm_when_the_tick_is_cleared(device):
    timer, tick, sleep = device.chip.system_timer, 1 << 0, 1 << 2

    def clear(alarm):  # with |=, as ESP-IDF's systimer_ll_clear_alarm_int() does
        timer.write(timer.INT_CLR, timer.read(timer.INT_CLR) | alarm)

    clear(sleep)
    timer.registers[timer.INT_RAW] = tick | sleep
    clear(tick)
    assert timer.read(timer.INT_RAW) == sleep
