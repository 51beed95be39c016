"""`limit` only clips, and nothing gets past it."""

import pytest
from pytest import approx

from ncp_backlight import (
    NCP5008,
    NCP5604A,
    AmbientDimmer,
    DisplayBacklight,
    IdleDimmer,
    LevelMemory,
    NCP5604Ranged,
)

from ..support.circuits import ON_EACH_RUNTIME
from ..support.stored_levels import record

BRIGHT = [
    *("bl.brightness = 1", "bl.brightness_u16 = 60000", "bl.on()", "bl.adjust(1)"),
    *("bl.fade_to(1, 0.05)", "bl.flash(0.03)", "bl.blink(0.03, 0.03, count=1, high=1, wait=True)"),
    *("bl.breathe(0.9, 1, 0.05, count=1, wait=True)", "AmbientDimmer(bl, lambda: 1e4).update()"),
    "LevelMemory(bl, bytearray(record(65535, True)), offset=0)",
]


@ON_EACH_RUNTIME
def test_nothing_gets_above_it_and_lower_levels_are_unchanged(board, circuit):
    chip, bl = circuit.wire(board), circuit.make(board, brightness=0.6)
    at_the_limit, bl.brightness = chip.light, 0.3
    below, bl.limit = chip.light, 0.6
    assert (chip.light, bl.brightness) == (below, 0.3)
    names = {"AmbientDimmer": AmbientDimmer, "LevelMemory": LevelMemory, "record": record, "bl": bl}
    for call in BRIGHT:
        exec(call, names)
        assert (chip.light, bl.brightness) == (at_the_limit, 0.6), call
    assert max(chip.levels(at_least=0.0012)) <= at_the_limit + 0.002
    bl.limit = 1
    assert (chip.light, bl.target) == (approx(1, abs=0.011), 1)


def test_what_is_read_is_what_shows_but_the_users_level_is_kept_and_stored(ncp_board):
    chip, bl, nvm = ncp_board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3), bytearray(10)
    bl.step, bl.limit = 3, 0.75  # which is step 4
    assert chip.step == 3
    bl.step = 7
    LevelMemory(bl, nvm, offset=0).save()
    assert (chip.step, bl.step, bl.brightness, bl.target) == (4, 4, 0.75, 1)
    assert (bl.brightness_u16, nvm) == (approx(0.75 * 65535, abs=1), record(65535, True))


def test_a_duty_and_a_current_are_clipped_and_read_back_so(ncp_board):
    chip, bl = ncp_board.wire("ncp5604a", en=4), NCP5604A(4, r_ref=7_870, min_duty=0, linear=True)
    bl.limit, bl.current_ma = 0.25, 15
    assert (chip.light, bl.duty) == approx((0.25, 0.25), abs=0.001)
    assert bl.current_ma == approx(chip.current_ma, abs=0.01)
    bl.limit = 1
    assert bl.current_ma == 15


def test_it_is_no_activity_and_lights_nothing(ncp_board):
    bl = NCP5604A(4, brightness=1)
    idle = IdleDimmer(bl, off_after=1, fade_seconds=0)
    for bl.limit in 0.5, 0.6, 1:
        ncp_board.advance(0.6)
        idle.update()
    assert not bl.is_on


@pytest.mark.parametrize("value", [0, 0.0, -1e-9, 1.01, float("nan"), None, "1"])
def test_a_bad_limit_leaves_the_light_as_it_was(ncp_board, value):
    chip, bl = ncp_board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3, brightness=1)
    bl.limit = 0.75
    with pytest.raises((TypeError, ValueError), match="limit must be"):
        bl.limit = value
    assert (chip.step, bl.limit) == (4, 0.75)


def test_a_display_is_limited_and_a_limit_that_it_refuses_is_undone(ncp_board):
    sent = []
    bl = DisplayBacklight(
        lambda n: sent.append(n + 0 // (n - 20)), scale=100, min_duty=0, linear=True
    )
    bl.limit, bl.duty = 0.4, 1
    with pytest.raises(ZeroDivisionError):
        bl.limit = 0.2
    assert (sent, bl.limit, bl.duty) == ([0, 40], 0.4, 0.4)


def test_two_ranges_with_no_pwm_are_the_datasheets_1_and_23_ma(board):
    chip = board.wire("ncp5604ranged", en=4, high=5)
    bl = NCP5604Ranged(4, 5, r_low=156_000, r_high=6_810, frequency=None)
    for bl.brightness, ma in (0.001, 1), (0.77, 22.9), (0.75, 1), (0, 0), (1, 22.9):
        assert (chip.current_ma, bl.current_ma) == approx((ma, ma), abs=0.01)
    for change in "bl.limit = 0.5", "bl.max_duty = 0.9", "bl.current_ma = 5":
        exec(change)
        assert chip.current_ma == approx(1)
        bl.limit = bl.max_duty = bl.brightness = 1
    with pytest.raises(ValueError, match="max_duty"):
        bl.max_duty = 0.02
    assert board.now < 0.1
    bl.frequency, bl.current_ma = 25_000, 10
    assert chip.current_ma == approx(10, abs=0.05)
