import pytest
from pytest import approx

import ncp_backlight
from ncp_backlight import (
    NCP5604A,
    NCP9003,
    NCP5008Local,
)
from ncp_sim import Board

from ..support.circuits import CIRCUITS, PROFILES
from ..support.helpers import (
    FREQUENCIES,
    own_pwm,
    wire_hz,
)
from ..support.inside import claimed_pins, wire_on

RP2 = pytest.mark.parametrize("profile", ["mp-rp2", "cp-rp2"])


@pytest.fixture(params=["NCP9003", "NCP5604A"])
def pair(request, board):
    return getattr(ncp_backlight, request.param), board.wire(request.param, en=4)


@pytest.mark.parametrize("hz", FREQUENCIES)
def test_the_least_brightness_is_a_count_at_a_frequency_in_the_band(board, pair, hz):
    driver, chip = pair
    bl = driver(4, frequency=hz, min_duty=0)
    bl.brightness_u16 = 1
    assert 100 <= round(wire_hz(board), 6) <= 200_000
    assert wire_hz(board) == approx(hz, rel=0.035)
    assert 0 < chip.light < 0.008


@RP2
@pytest.mark.parametrize("mhz", [48, 120, 133, 150, 200])
def test_the_band_holds_at_other_clock_speeds(board, mhz):
    board._mcu.hz = mhz * 10**6
    board.wire("ncp9003", en=4)
    bl = NCP9003(4, brightness=0.5)
    for hz in 100, 200_000:
        bl.frequency = hz
        assert 99.999 <= wire_hz(board) <= 200_000


@RP2
@pytest.mark.parametrize("callers", [False, True])
def test_the_same_frequency_is_set_again_after_the_cpu_clock_changed(board, profile, callers):
    pin = own_pwm(board, 4, 25_000) if callers and profile == "mp-rp2" else 4
    bl = NCP5604A(pin, brightness=0.5)
    board._mcu.set_hz(48_000_000)
    assert wire_hz(board) == approx(9_600)
    bl.frequency = 25_000
    assert wire_hz(board) == approx(25_000)
    changes = len(wire_on(board, 4).history)
    bl.frequency = 25_000
    assert len(wire_on(board, 4).history) == changes


def test_off_and_full_are_steady_whatever_the_floor(board, pair):
    driver, _ = pair
    bl = driver(4, min_duty=0.5, brightness=0.5)
    for brightness in 1, 0:
        bl.brightness = brightness
        board.advance(0.02)
        assert wire_on(board, 4).signal == (brightness, 0, 0)


def test_duty_is_linear_and_agrees_with_brightness(pair):
    driver, chip = pair
    bl = driver(4, min_duty=0.1, max_duty=0.8)
    for duty in 0.1, 0.25, 0.7999, 0.8, 0:
        bl.duty = duty
        assert (bl.duty, chip.light) == (duty, approx(duty, abs=0.001))
        bl.brightness = bl.brightness
        assert chip.light == approx(duty, abs=0.001)
    for bad in 0.09, 0.81, -1, float("nan"), float("inf"), "1", None:
        with pytest.raises(
            (ValueError, TypeError), match="duty must be 0 or a number from 0.1 to 0.8"
        ):
            bl.duty = bad
    bl.duty = 0.3
    bl.off()
    bl.on()
    assert bl.duty == 0.3


def test_a_new_frequency_keeps_the_brightness(board, pair):
    driver, chip = pair
    bl = driver(4, brightness=0.5)
    light = chip.light
    for hz in 100, 200_000, 1_000:
        bl.frequency = hz
        assert (bl.frequency, bl.brightness) == (hz, 0.5)
        assert (wire_hz(board), chip.light) == (approx(hz, rel=0.02), approx(light, abs=0.004))
    for bad in 99, 200_001, 0, 99.5, "1k":
        with pytest.raises((ValueError, TypeError), match="frequency .* from 100 to 200000"):
            bl.frequency = bad
        with pytest.raises((ValueError, TypeError), match="frequency .* from 100 to 200000"):
            driver(6, frequency=bad)
    assert wire_hz(board) == approx(1_000, rel=0.02)


def test_a_tiny_duty_stays_lit_at_a_coarser_frequency(pair):
    driver, chip = pair
    bl = driver(4, frequency=100, min_duty=0)
    bl.duty = 0.0005
    bl.frequency = 200_000
    assert chip.light > 0
    bl.off()
    bl.on()
    assert chip.light > 0


def test_no_frequency_is_plain_on_and_off(board, pair):
    driver, chip = pair
    bl = driver(4, frequency=None, brightness=0.1)
    assert (chip.light, bl.frequency) == (1, None)
    bl.frequency = 1_000
    assert 0 < chip.light < 0.2
    bl.frequency = None
    assert chip.light == 1
    with pytest.raises(ValueError, match="max_duty must be from 1 to 1 at frequency=None"):
        driver(6, frequency=None, max_duty=0.5)


@pytest.mark.parametrize(("name", "value"), [("duty", 0.25), ("current_ma", 5)])
@pytest.mark.parametrize("turns_off", [False, True])
def test_a_duty_or_a_current_outlasts_a_spell_without_pwm(ncp_board, name, value, turns_off):
    chip, bl = ncp_board.wire("ncp5604a", en=4), NCP5604A(4, r_ref=7_800)
    setattr(bl, name, value)
    bl.frequency = None
    if turns_off:
        bl.off(), bl.on()
    assert (chip.light, bl.duty, bl.current_ma, bl.brightness) == (1, 1, 20, 1)
    bl.frequency = 25_000
    assert (getattr(bl, name), chip.light) == (value, approx(0.25, abs=0.001))


@pytest.mark.parametrize("duties", [{"min_duty": 0.6, "max_duty": 0.5}, {"max_duty": 1.1}])
def test_wrong_duty_limits(board, duties):
    with pytest.raises(ValueError, match=next(iter(duties))):
        NCP5604A(4, **duties)


def test_the_ncp5604_is_started_each_time_it_leaves_off(board):
    chip = board.wire("ncp5604a", en=4)
    bl = NCP5604A(4)
    for first in 0.01, 1.0:
        bl.brightness = first
        bl.brightness = 0.02
        assert chip.light > 0
        bl.off()
        board.advance(1)


def test_fast_toggling_stays_in_the_band(pair):
    driver, chip = pair
    bl = driver(4)
    for _ in range(21):
        bl.toggle()
    assert (chip.light, chip.violations) == (1, [])


def test_restart_clears_the_over_voltage_latch(board):
    chip = board.wire("ncp9003", en=4)
    bl = NCP9003(4, brightness=1.0)
    chip.open_string()
    chip.close_string()
    bl.on()
    assert chip.light == 0
    bl.restart()
    assert chip.light == 1


def test_off_and_deinit_leave_the_neighbour_running(board, pair):
    driver, _ = pair
    own_pwm(board, 5, 10_000)
    with driver(4, frequency=10_000, brightness=0.5) as bl:
        bl.off()
        bl.on()
    assert wire_hz(board, 5) == approx(10_000)
    assert wire_on(board, 5).signal.share == approx(0.5, abs=0.001)


@RP2
def test_a_clash_with_someone_elses_pwm_is_an_error(board, pair):
    driver, chip = pair
    own_pwm(board, 5, 2_000)
    with pytest.raises(ValueError, match="slice"):
        driver(4, frequency=10_000, brightness=0.5)
    assert chip.levels() == [0]
    bl = driver(4, frequency=2_000, brightness=0.5)
    light = chip.light
    with pytest.raises(ValueError, match="slice"):
        bl.frequency = 10_000
    assert (bl.frequency, chip.light, wire_hz(board, 5)) == (2_000, light, approx(2_000))


@RP2
def test_a_clash_between_dark_backlights_is_an_error_too(board):
    first = NCP5604A(4)
    with pytest.raises(ValueError, match="GP5 shares a PWM slice with GP4.*frequency=25000"):
        NCP9003(5)
    with pytest.raises(ValueError, match="GP20 shares a PWM channel with GP4"):
        NCP5604A(20)
    first.deinit()
    assert NCP9003(5).frequency == 10_000


@pytest.mark.parametrize("profile", [name for name in PROFILES if name.startswith("mp")])
def test_making_it_again_at_the_repl_works_without_deinit(pair):
    driver, chip = pair
    driver(4, brightness=0.9)
    bl = driver(4, frequency=1_000, brightness=0.3)
    assert chip.light == approx(bl.duty, abs=0.001)


@pytest.mark.parametrize("profile", ["mp-esp32-1.26", "cp-esp32"])
def test_a_constructor_that_fails_on_its_second_pin_releases_the_first(board):
    with pytest.raises(ValueError, match="clock=34: .*input"):
        ncp_backlight.NCP5008(2, 34)
    assert not claimed_pins(board)


def test_on_circuitpython_esp32_only_the_resistor_keeps_a_released_pin_dark():
    for resistors, light in (True, 0), (False, 1):
        with Board("circuitpython", "esp32") as board:
            chip = board.wire("ncp9003", en=4, resistors=resistors)
            NCP9003(4).deinit()
            assert chip.light == light


@pytest.mark.parametrize("hz", [100, 1_000, 1_850, 4_999, 5_000])
def test_local_mode_keeps_each_lit_pulse_at_100_us(board, hz):
    chip = board.wire("ncp5008local", cs=2)
    bl = NCP5008Local(2, frequency=hz)
    bl.duty = hz * 100e-6
    board.advance(0.03)
    signal = wire_on(board, 2).signal
    assert 100_000 <= (1 - signal.share) * signal.period < 112_000
    assert chip.light > 0
    with pytest.raises(ValueError, match="frequency .* 100 to 5000"):
        bl.frequency = 5_001


def test_local_mode_never_dips_cs_while_dark(board):
    board.wire("ncp5008local", cs=2, local=5)
    start = len(wire_on(board, 2).history)
    NCP5008Local(2, local=5).deinit()
    assert all(signal == (1, 0, 0) for _, signal in wire_on(board, 2).history[start - 1 :])


@pytest.mark.parametrize("profile", ["mp-rp2"])
def test_local_mode_joins_a_running_slice_without_a_flash(board):
    chip = board.wire("ncp5008local", cs=2)
    own_pwm(board, 3, 100)
    NCP5008Local(2, frequency=100, brightness=0.01)
    board.advance(0.05)
    assert max(chip.levels(at_least=150e-6)) < 0.02


@RP2
def test_a_slice_that_a_neighbour_kept_running_brings_no_flash(board):
    chip = board.wire("ncp9003", en=4)
    own_pwm(board, 5, 100)
    bl = NCP9003(4, frequency=100)
    for brightness in 0.5, 1, 0:
        bl.brightness = brightness
        board.advance(0.033)
    start = board.now
    bl.brightness = 0.01
    board.advance(0.033)
    assert max(chip.levels(start)) == chip.light


def test_a_slow_pwm_set_up_does_not_stretch_the_start_pulse(board):
    chip, bl = board.wire("ncp5604a", en=4), NCP5604A(4)
    line = bl._pwm
    pulse = line.pulse
    line.pulse = lambda duty: (board.advance(0.008), pulse(duty))[1]  # a garbage collection
    bl.brightness = 0.01
    board.advance(0.001)
    assert max(chip.levels()) < 0.02


@pytest.mark.parametrize("linear", [False, True])
def test_the_integer_curve_never_falls_and_stays_on_the_formula(ncp_board, linear):
    bl, before = NCP5604A(4, frequency=100, brightness=0.5, linear=linear), 0
    for level in [*range(1, 6_000), *range(6_000, 65_000, 13), *range(65_000, 65_536)]:
        bl.brightness_u16 = level
        share = (
            0.01 + 0.99 * level / 65535 if linear else CIRCUITS["NCP5604A"].light_for(level / 65535)
        )
        assert before <= bl.duty and abs(bl.duty - share) < 0.0004
        before = bl.duty
