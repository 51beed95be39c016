import pytest
from pytest import approx

from ncp_backlight import (
    NCP5008,
    NCP5009,
)

from ..support.circuits import STEPS
from ..support.inside import wire_on


@pytest.fixture
def chip(board):
    return board.wire("ncp5009", cs=2, clock=3)


def test_every_step_arrives_from_every_other(chip):
    bl = NCP5008(2, 3)
    for first in range(8):
        for second in range(8):
            bl.step = first
            bl.step = second
            assert (chip.step, bl.step, chip.light) == (second, second, approx(STEPS[second]))


def test_the_start_is_a_known_state_and_an_unchanged_step_sends_nothing(chip):
    chip.step = 5  # left by an earlier run
    bl = NCP5008(2, 3)
    assert chip.step == 0
    bl.step = 7
    bl.step = 7
    bl.brightness = 0.99
    bl.on()
    assert chip.frames == [0, 7]


def test_clock_and_cs_idle_high(board, chip):
    NCP5008(2, 3, brightness=0.5)
    assert [wire_on(board, gpio).level() for gpio in (2, 3)] == [1, 1]


def test_resync_brings_back_a_chip_that_lost_power(chip):
    bl = NCP5008(2, 3)
    bl.step = 4
    chip.brown_out()
    bl.step = 4
    assert chip.light == 0
    bl.resync()
    assert chip.step == 4


def test_step_and_brightness_agree(chip):
    for linear in False, True:
        with NCP5008(2, 3, linear=linear) as bl:
            for step in range(8):
                bl.step = step
                bl.brightness = bl.brightness
                assert chip.step == step
            assert bl.brightness == 1


def test_max_step_is_the_top_of_the_scale(chip):
    bl = NCP5008(2, 3, max_step=4, brightness=1.0)
    assert chip.step == 4
    bl.flash(0.01)
    bl.step = 3.0
    assert (bl.step, chip.step) == (3, 3)
    for bad in 5, -1, 2.5, "3", None:
        with pytest.raises(
            (ValueError, TypeError), match="step must be a whole number from 0 to 4"
        ):
            bl.step = bad
    assert max(chip.frames) == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cs": 2}, "either clock or spi"),
        ({"cs": 2, "clock": 3, "spi": object()}, "either clock or spi"),
        ({"cs": 2, "spi": 0}, "spi must be an SPI bus"),
        ({"cs": 2, "clock": 2}, "cs and clock are the same pin"),
        ({"cs": 2, "clock": 3, "max_step": 8}, "max_step .* 1 to 7, not 8"),
    ],
)
def test_wrong_arguments(board, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        NCP5008(**arguments)


def test_photo_current_lowers_the_light_as_predicted(chip):
    bl = NCP5009(2, 3, r_ref=30_000, brightness=1.0)
    for photo_ua, peak_ma in (0, 231.3), (20, 119.4), (41.4, 0), (65, 0):
        chip.set_photo_current(photo_ua)
        assert bl.peak_current_at(photo_ua) == approx(peak_ma, abs=0.05)
        assert chip.light == approx(peak_ma / 231.26, abs=0.001)
    with pytest.raises(ValueError, match="photo_ua .* 0 to 65, not 66"):
        bl.peak_current_at(66)
