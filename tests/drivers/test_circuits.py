"""What is particular to the DAC, feedback, two-range and mirror circuits."""

import pytest
from pytest import approx

from ncp_backlight import (
    NCP5008Dac,
    NCP5604Mirror,
    NCP5604Ranged,
    NCP9003Feedback,
)

from ..support.circuits import (
    Mcp4725Bus,
)
from ..support.inside import wire_on

RANGES = {"r_low": 156_000, "r_high": 6_783}  # the datasheet's example: 1 mA and 23 mA


def test_a_real_mcp4725_driver_sets_the_reference(board):
    from adafruit_mcp4725 import MCP4725

    chip = board.wire("ncp5008dac", cs=2, dac=21, local=5)
    bl = NCP5008Dac(2, MCP4725(Mcp4725Bus(board, 21)), r_ref=30_000, local=5)
    for brightness, iref_ua in (1e-6, 2.5), (1, 1240 / 30):
        bl.brightness = brightness
        assert bl.peak_current_ma == approx(0.746 * iref_ua, rel=0.001)
        assert chip.peak_current_ma == approx(0.746 * iref_ua, rel=0.02)


def test_a_dac_with_write_takes_its_own_width_and_full_scale(board):
    class TwelveBits:
        def write(self, code):
            wire_on(board, 21).drive_volts(2.048 * code / 4095)

    chip = board.wire("ncp5008dac", cs=2, dac=21)
    bl = NCP5008Dac(2, TwelveBits(), r_ref=30_000, dac_bits=12, dac_volts=2.048, brightness=0.5)
    assert chip.peak_current_ma == approx(bl.peak_current_ma, rel=0.005)


@pytest.mark.parametrize("profile", ["mp-esp32-1.26", "cp-esp32"])
def test_the_boards_own_dac_made_by_the_caller(board):
    chip, modules = board.wire("ncp5008dac", cs=2, dac=26), board.modules
    if "machine" in modules:
        dac = modules["machine"].DAC(26)
    else:
        dac = modules["analogio"].AnalogOut(modules["board"].IO26)
    for brightness in 0.5, 0.8:  # it is still the caller's after the first deinit()
        with NCP5008Dac(2, dac, r_ref=30_000, brightness=brightness) as bl:
            assert chip.peak_current_ma == approx(bl.peak_current_ma, abs=0.35)


@pytest.mark.parametrize("profile", ["mp-rp2", "cp-rp2"])
def test_a_board_without_a_dac_says_so(board):
    with pytest.raises(ValueError, match="no DAC.*MCP4725"):
        NCP5008Dac(2, 26, r_ref=30_000)


def test_more_duty_into_fb_is_less_light(board):
    chip = board.wire("ncp9003feedback", fb=4, dark_duty=0.8)
    bl = NCP9003Feedback(4, dark_duty=0.8, r_sense=10)
    for current_ma, duty in (5, 0.6), (15, 0.2), (20, 0):
        bl.current_ma = current_ma
        board.advance(0.03)
        assert wire_on(board, 4).signal.share == approx(duty, abs=0.001)
        assert chip.current_ma == approx(current_ma, abs=0.02)


@pytest.mark.parametrize(("settle_ms", "flashes"), [(20, False), (0, True)])
def test_en_waits_for_the_filter(board, settle_ms, flashes):
    chip = board.wire("ncp9003feedback", fb=4, en=5)
    NCP9003Feedback(4, 5, settle_ms=settle_ms, brightness=0.05)
    board.advance(0.05)
    assert (max(chip.levels()) > 1.02 * chip.light) == flashes


def test_feedback_restart_needs_en(board):
    chip = board.wire("ncp9003feedback", fb=4, en=5)
    bl = NCP9003Feedback(4, 5, brightness=0.5)
    chip.open_string()
    chip.close_string()
    assert chip.light == 0
    bl.restart()
    assert chip.light > 0
    with pytest.raises(RuntimeError, match="needs the en pin"):
        NCP9003Feedback(12).restart()


@pytest.mark.parametrize("hz", [100, 25_000, 200_000])
def test_two_ranges_make_one_rising_scale(board, hz):
    chip = board.wire("ncp5604ranged", en=4, high=5, **RANGES)
    bl = NCP5604Ranged(4, 5, frequency=hz, linear=True, **RANGES)
    lights = []
    for level in [*range(1, 3400, 7), 65535]:
        bl.brightness_u16 = level
        lights.append(chip.light)
    assert lights == sorted(lights)
    assert lights[-1] / lights[0] > 2000


@pytest.mark.parametrize("hz", [100, 25_000])
def test_the_changeover_shows_no_flash(board, hz):
    chip = board.wire("ncp5604ranged", en=4, high=5, **RANGES)
    bl = NCP5604Ranged(4, 5, frequency=hz, **RANGES)
    bl.current_ma = 0.99
    for phase in range(5):
        for current_ma in 1.1, 0.999, 1.1, 0.9:
            board.advance(0.03 + phase / hz / 5)
            bl.current_ma = current_ma
            assert chip.current_ma == approx(current_ma, abs=0.02)
    assert max(light for when, light in chip.history) < 1.15 / 23


def test_ranges_the_wrong_way_round_are_refused(board):
    with pytest.raises(ValueError, match="r_high .* below r_low"):
        NCP5604Ranged(4, 5, r_low=6_783, r_high=156_000)


def test_the_mirror_keeps_en_steady_and_iref_in_range(board):
    chip = board.wire("ncp5604mirror", en=5, iref=4, full_ma=5)
    bl = NCP5604Mirror(5, 4, full_ma=5, brightness=1e-6)
    assert 0.26 <= chip.current_ma < 0.28  # 260 x 1 uA
    bl.current_ma = 2
    assert chip.current_ma == approx(2, abs=0.01)
    assert not any(signal.period for _, signal in wire_on(board, 5).history if signal)
