"""suspend() and resume()."""

import pytest
from pytest import approx

from ncp_backlight import NCP9003, AmbientDimmer, IdleDimmer
from ncp_sim import Board

from ..support.circuits import CIRCUITS
from ..support.inside import wire_on


def test_suspend_is_dark_and_resume_is_the_users_level_and_both_are_safe_twice(board, circuit):
    chip, bl = circuit.wire(board), circuit.make(board, brightness=0.6)
    lit = chip.light
    bl.breathe()
    for _ in range(2):
        bl.suspend()
        board.advance(0.1)
        assert (chip.light, bl.is_on, bl.update()) == (0, False, False)
    for _ in range(2):
        bl.resume()
        assert (chip.light, bl.brightness) == (lit, 0.6)


@pytest.mark.parametrize(
    ("write", "brightness"),
    [
        *(("bl.brightness = 0.2", 0.2), ("bl.on()", 0.6), ("bl.off()", 0), ("idle.wake()", 0.6)),
        *(("bl.fade_to(1, 0.1)", 1), ("bl.blink(0.1, 0.1, count=1, wait=True)", 0.6)),
    ],
)
def test_a_write_resumes(board, write, brightness):
    chip, bl = board.wire("ncp9003", en=4), NCP9003(4, brightness=0.6)
    idle = IdleDimmer(bl, dim_after=9)
    bl.suspend()
    exec(write, {"bl": bl, "idle": idle})
    for _ in range(2):
        assert chip.light == approx(CIRCUITS["NCP9003"].light_for(brightness), abs=0.002)
        bl.resume()


def test_dimmers_leave_a_suspended_light_dark_and_resume_alone_undoes_no_dimming(ncp_board):
    chip, bl = ncp_board.wire("ncp9003", en=4), NCP9003(4)
    ambient, idle = AmbientDimmer(bl, lambda: 1000), IdleDimmer(bl, dim_after=1, fade_seconds=0)
    bl.suspend()
    for _ in range(30):
        ambient.update(), idle.update(), ncp_board.advance(0.1)
    assert chip.levels() == [0]
    bl.resume()
    assert chip.light == 1
    idle.update(), ncp_board.advance(0.9), idle.update()
    assert chip.light == 1
    ncp_board.advance(0.2), idle.update(), bl.resume()
    assert bl.brightness == approx(0.2, abs=1e-4)


@pytest.mark.parametrize("version", ["1.25", "1.26"])
@pytest.mark.parametrize("mcu", ["esp32", "esp32s3", "esp32c3", "esp32c6"])
@pytest.mark.parametrize("name", sorted(set(CIRCUITS) - {"Dac"}))
def test_an_esp32_holds_its_pins_through_sleep_and_hands_them_to_a_new_driver(mcu, version, name):
    with Board(mcu=mcu, version=version) as board:
        circuit, machine = CIRCUITS[name], board.modules["machine"]
        chip = board.wire(circuit.driver, resistors=False, **circuit.pins, **circuit.parts)
        bl = circuit.make(board, brightness=0.5)
        bl.suspend()
        if hasattr(bl, "frequency"):
            bl.frequency = 2_000
        board.advance(0.05)
        start, changes = board.now, [len(wire.history) for wire in chip._wires.values()]
        machine.lightsleep(100)
        machine.deepsleep(100)
        assert [len(wire.history) for wire in chip._wires.values()] == changes
        bl = circuit.make(board)
        assert chip.levels(start, at_least=0) == [0]
        bl.brightness = 1
        assert chip.light == approx(1)


@pytest.mark.parametrize("mcu", ["esp32", "rp2040"])
def test_circuitpython_gets_what_it_can_preserve(mcu):
    with Board("circuitpython", mcu) as board:
        alarm, pins = board.modules["alarm"], board.modules["microcontroller"].pin
        chip = board.wire("ncp9003", en=4, resistors=mcu == "rp2040")
        callers = board.modules["digitalio"].DigitalInOut(pins.GPIO5)
        kept = NCP9003(4, brightness=0.5).suspend() + NCP9003(callers, frequency=None).suspend()
        assert kept[1:] == ((callers,) if mcu == "esp32" else ())
        start = board.now
        wake = alarm.time.TimeAlarm(monotonic_time=10)
        alarm.exit_and_deep_sleep_until_alarms(wake, preserve_dios=kept)
        assert (chip.mean_light(start, 9.99), alarm.wake_alarm) == (0, wake)
        assert board.now == approx(10, abs=0.2)


@pytest.mark.parametrize("name", ["NCP5008", "NCP5604A", "Local+gpio", "Ranged"])
def test_circuitpython_gets_its_pins_back_after_a_sleep_with_usb_connected(name):
    with Board("circuitpython", "esp32c3") as board:
        alarm, circuit = board.modules["alarm"], CIRCUITS[name]
        chip, kept = circuit.wire(board), circuit.make(board, brightness=1).suspend()
        start, wake = board.now, alarm.time.TimeAlarm(monotonic_time=10)
        alarm.exit_and_deep_sleep_until_alarms(wake, preserve_dios=kept)
        bl = circuit.make(board)
        assert chip.levels(start, at_least=0) == [0]
        bl.on()
        assert chip.light == approx(1)


@pytest.mark.parametrize("spelling", ["ESP32C3", "ESP32-C3"])
def test_a_dark_pin_stays_driven_in_light_sleep_however_the_board_spells_its_chip(spelling):
    with Board(mcu="esp32c3") as board:
        board.modules["sys"].implementation._machine = f"A board with {spelling}"
        NCP9003(4)
        board.modules["machine"].lightsleep(10)
        assert [signal for when, signal in wire_on(board, 4).history if when > 1e6] == []
