"""What each microcontroller's own source asks of a driver."""

import pytest
from pytest import approx

from ncp_backlight import (
    NCP5008,
    NCP5604A,
    NCP9003,
    NCP5008Dac,
    NCP5008Local,
    NCP9003Feedback,
)
from ncp_sim import Board

from ..support.circuits import CIRCUITS
from ..support.helpers import (
    own_pwm,
)
from ..support.inside import held_pins, wire_on

ESP32 = pytest.mark.parametrize("profile", ["mp-esp32-1.25", "mp-esp32-1.26", "mp-esp32s3"])


@pytest.mark.parametrize("profile", ["mp-esp32-1.26", "mp-esp32s3"])
@pytest.mark.parametrize("brightness", [0, 0.3])
@pytest.mark.parametrize("name", ["Local", "Feedback", "NCP5604A"])
def test_ctrl_d_leaves_a_dimmed_light_dark(board, name, brightness):
    chip = CIRCUITS[name].wire(board)
    CIRCUITS[name].make(board, brightness=0.5).brightness = brightness
    board.soft_reset()
    assert chip.light == 0


@pytest.mark.parametrize("profile", ["mp-esp32-1.25"])
def test_ctrl_d_on_older_firmware_does_not_let_go_of_a_dark_fb_pin(board):
    chip = board.wire("ncp9003feedback", fb=4)
    NCP9003Feedback(4, brightness=0.5).off()
    board.soft_reset()
    assert chip.light == 0


@pytest.mark.parametrize(("mcu", "gpio"), [("esp32", 25), ("esp32s2", 17)])
def test_a_dac_can_be_used_again(mcu, gpio):
    with Board(mcu=mcu) as board:
        chip = board.wire("ncp5008dac", cs=4, dac=gpio)
        NCP5008Dac(4, gpio, r_ref=30_000).deinit()
        for _ in range(2):  # after deinit(), and with none
            NCP5008Dac(4, gpio, r_ref=30_000, brightness=1)
            assert chip.light == 1
        board.soft_reset()
        with pytest.raises(ValueError, match=r"machine\.reset\(\)"):
            NCP5008Dac(4, gpio, r_ref=30_000)
        board.modules["machine"].reset()
        NCP5008Dac(4, gpio, r_ref=30_000, brightness=1)
        assert chip.light == 1


@ESP32
def test_a_pin_that_was_held_obeys(board, circuit):
    chip, pin = circuit.wire(board), board.modules["machine"].Pin
    for name, gpio in circuit.pins.items():
        if name != "dac":
            pin(gpio, pin.OUT, value=wire_on(board, gpio).level(), hold=True)
    circuit.make(board, brightness=0.5)
    assert chip.light == approx(circuit.light_for(0.5), abs=circuit.tolerance)


@pytest.mark.parametrize("version", ["1.25", "1.26"])
@pytest.mark.parametrize("driver", [NCP9003, NCP5008Local])
@pytest.mark.parametrize("step_hz", [0, 100], ids=["channels", "timers"])
def test_running_out_of_pwm_shows_in_the_constructor(version, driver, step_hz):
    with Board(mcu="esp32c3", version=version) as board:
        chip = board.wire(driver.__name__, **{"en" if driver is NCP9003 else "cs": 10})
        others = [own_pwm(board, gpio, 200 + gpio * step_hz) for gpio in range(4 if step_hz else 6)]
        with pytest.raises(ValueError, match="out of PWM.*frequency=None"):
            driver(10)
        others[0].deinit()
        bl = driver(10)
        assert chip.levels(at_least=0) == [0]
        bl.brightness = 0.5
        assert chip.light > 0


def test_a_dark_backlight_keeps_its_pwm_channel_until_deinit():
    with Board(mcu="esp32c3") as board:
        bl = NCP9003(10)
        for gpio in range(5):
            own_pwm(board, gpio, 1000)
        with pytest.raises(RuntimeError, match="out of PWM channels"):
            own_pwm(board, 5, 1000)
        bl.brightness = 0.5
        bl.deinit()
        own_pwm(board, 5, 1000)


@pytest.mark.parametrize("mcu", ["esp32s3", "esp32c3"])
@pytest.mark.parametrize("name", ["Feedback", "Feedback+en", "Local+gpio", "NCP5604A"])
def test_off_needs_no_resistor_in_light_sleep(mcu, name):
    with Board(mcu=mcu) as board:
        circuit = CIRCUITS[name]
        chip = board.wire(circuit.driver, resistors=False, **circuit.pins)
        bl = circuit.make(board, brightness=0.5)
        bl.off()
        start = board._clock.now
        board.modules["machine"].lightsleep(100)
        for wire in chip._wires.values():
            assert wire.history[-1][0] <= start
        assert chip.history[-1][1] == 0
        bl.deinit()
        assert not held_pins(board)


@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
@pytest.mark.parametrize(
    ("other", "gpio", "message"),
    [
        (30, 14, "channel"),
        (31, 14, "slice"),
        (31, 30, "slice"),
        (40, 32, "channel"),
        (41, 32, "slice"),
    ],
)
def test_an_rp2350b_shares_slices_among_its_upper_pins(runtime, other, gpio, message):
    with Board(runtime, "rp2350") as board:
        own_pwm(board, other, 2_000)
        with pytest.raises(ValueError, match=message if runtime == "micropython" else "no PWM"):
            NCP5604A(gpio)
        assert NCP5604A(other ^ 2).frequency == 25_000


def test_an_ncp5008_needs_no_pwm(ncp_board):
    del ncp_board.modules["machine"].PWM
    chip = ncp_board.wire("ncp5008", cs=2, clock=3)
    NCP5008(2, 3).step = 4
    assert chip.step == 4
    with pytest.raises(ValueError, match="has no PWM: pass frequency=None"):
        NCP9003(6)
    assert NCP9003(6, frequency=None, brightness=1).is_on


@pytest.mark.parametrize("version", ["1.25", "1.26", "1.28", "1.29"])
@pytest.mark.parametrize("name", ["Local", "Feedback"])
def test_a_c6_is_right_at_every_level_after_a_dim_one(version, name):
    with Board(mcu="esp32c6", version=version) as board:
        circuit = CIRCUITS[name]
        chip, bl = circuit.wire(board), circuit.make(board)
        for bl.brightness in 0.5, 0, 0.5, 1, 0:
            assert chip.light == approx(circuit.light_for(bl.brightness), abs=circuit.tolerance)


@pytest.mark.parametrize("version", ["1.25", "1.27"])
@pytest.mark.parametrize("mcu", ["esp32c3", "esp32c6"])
def test_local_mode_goes_from_off_to_its_dimmest_with_no_flash(mcu, version):
    with Board(mcu=mcu, version=version) as board:
        chip = board.wire("ncp5008local", cs=2)
        for _ in range(2):  # the second finds the channel as the first left it
            with NCP5008Local(2, brightness=0.001) as bl:
                for _ in range(3):
                    board.advance(0.01)
                    bl.toggle()
        assert max(chip.levels(at_least=150e-6)) < 0.12


def test_a_channel_that_was_parked_high_shows_no_flash_on_another_pin():
    with Board(mcu="esp32c3") as board:
        chip = board.wire("ncp9003", en=4)
        NCP5008Local(2).deinit()
        NCP9003(4, frequency=100, brightness=0.001)
        board.advance(0.03)
        assert max(chip.levels()) < 0.11


def test_a_dac_is_found_again_when_its_pin_prints_differently():
    with Board(mcu="esp32", version="1.29") as board:
        chip, pin = board.wire("ncp5008dac", cs=4, dac=25), board.modules["machine"].Pin(25)
        NCP5008Dac(4, pin, r_ref=30_000).deinit()
        before = str(pin)
        pin.init(pin.OUT)
        NCP5008Dac(4, pin, r_ref=30_000, brightness=1)
        assert (chip.light, str(pin) != before) == (1, True)


@pytest.mark.parametrize(("hz", "count"), [(100, 16), (25_000, 64), (39_100, 128), (200_000, 512)])
def test_the_dimmest_level_is_a_count_on_a_circuitpython_c6(hz, count):
    with Board("circuitpython", "esp32c6") as board:
        chip = board.wire("ncp5604a", en=4)
        NCP5604A(4, frequency=hz, min_duty=0).brightness_u16 = 1
        assert chip.light == count / 65536
