"""A float that misses an end by a rounding error is that end."""

import re

import pytest
from hypothesis import given, strategies as st

from ncp_backlight import NCP5008, NCP5604A, AmbientDimmer, IdleDimmer
from ncp_sim import Board

OVER, UNDER = 1 + 2e-7, -2e-7  # the last bit of a board's float


def test_every_float_argument_takes_it(ncp_board):
    bl = NCP5604A(4, min_duty=UNDER, max_duty=OVER, r_ref=6240 / OVER, brightness=OVER)
    assert (bl.brightness, bl.duty, bl.current_ma) == (1, 1, 25)
    for name, full in ("brightness", 1), ("duty", 1), ("current_ma", 25), ("brightness_u16", 65535):
        for given_share, share in (UNDER, 0), (OVER, 1):
            setattr(bl, name, given_share * full if share else given_share)
            assert bl.brightness == share
    bl.fade_to(UNDER, UNDER)
    assert not bl.is_on
    bl.blink(0.001 / OVER, low=UNDER, high=OVER, count=3 * OVER)
    bl.breathe(UNDER, OVER)
    bl.stop()
    AmbientDimmer(bl, lambda: UNDER, dark=OVER, bright=UNDER, hysteresis=0.4 * OVER)
    IdleDimmer(bl, dim_after=0.1 + 0.2, off_after=0.3, dim_to=UNDER)
    assert NCP5008(2, 3, max_step=7 * OVER, brightness=1).step == 7


IS_LEGAL = {
    "brightness": lambda value: 0 <= value <= 1,
    "duty": lambda value: value == 0 or 0.01 <= value <= 1,
    "current_ma": lambda value: value == 0 or 0.25 <= value <= 25,
    "brightness_u16": lambda value: value.is_integer() and 0 <= value <= 65535,
    "frequency": lambda value: value.is_integer() and 100 <= value <= 200_000,
}


@given(
    name=st.sampled_from(list(IS_LEGAL)),
    near=st.sampled_from([0, 0.01, 0.25, 1, 25, 100, 1000, 65535, 200_000]),
    error=st.builds(
        lambda sign, power: sign * 10.0**-power, st.sampled_from([1, -1]), st.floats(1, 9)
    ),
)
def test_an_error_never_prints_a_legal_value(name, near, error):
    with Board():
        bl = NCP5604A(4, r_ref=6240)
        try:
            setattr(bl, name, near + error * (near or 1))
        except ValueError as refusal:
            on_a_board = f"{float(re.search('not (.*)', str(refusal))[1]):.6g}"
            assert not IS_LEGAL[name](float(on_a_board))


@pytest.mark.parametrize("steps", [1, 2, 3, 6, 7, 9, 10, 11, 12, 15, 24, 49, 100, 255, 1000])
def test_n_steps_of_one_nth_reach_each_end(ncp_board, steps):
    bl = NCP5604A(4)
    for end, delta in (1, 1 / steps), (0, -1 / steps):
        for _ in range(steps):
            assert bl.brightness != end
            bl.adjust(delta)
        assert bl.brightness == end


def test_adjust_keeps_round_numbers_round_and_a_real_remainder_lit(ncp_board):
    bl = NCP5604A(4, brightness=0.1)
    bl.adjust(0.2)
    assert bl.brightness == 0.3
    bl.adjust(-0.2999)
    assert bl.brightness == 0.0001
