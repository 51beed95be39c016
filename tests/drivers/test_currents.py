"""The datasheets' check values."""

import pytest
from pytest import approx

from ncp_backlight import (
    NCP5008,
    NCP5009,
    NCP5604A,
    NCP5604B,
    NCP9003,
    NCP5008Local,
)


def test_ncp5008_peak_current(ncp_board):
    chip = ncp_board.wire("ncp5008", cs=2, clock=3, r_ref=30_000)
    bl = NCP5008(2, 3, r_ref=30_000)
    iref_ma = 1.24 / 30
    for step, peak_ma in (0, 0), (1, 1119 * iref_ma), (7, 5595 * iref_ma):
        bl.step = step
        assert (bl.peak_current_ma, chip.peak_current_ma) == approx((peak_ma, peak_ma))
    assert round(bl.peak_current_ma, 1) == 231.3
    assert not hasattr(bl, "current_ma")


def test_local_mode_peak_current_is_never_called_led_current(ncp_board):
    chip = ncp_board.wire("ncp5008local", cs=2, r_ref=36_470)
    bl = NCP5008Local(2, r_ref=36_470, brightness=0.5)
    assert (bl.peak_current_ma, chip.peak_current_ma) == approx((746 * 0.034,) * 2, rel=1e-3)
    with pytest.raises(ValueError, match="see peak_current_ma"):
        bl.current_ma = 5


@pytest.mark.parametrize(
    ("driver", "part", "full_ma", "outputs"),
    [
        (NCP9003, {"r_sense": 20}, 10, None),
        (NCP9003, {"r_sense": 22}, 9.091, None),
        (NCP5604A, {"r_ref": 6_240}, 25, 4),
        (NCP5604B, {"r_ref": 6_240}, 25, 3),
        (NCP5604A, {"r_ref": 312_000}, 0.5, 4),
    ],
)
def test_led_current(ncp_board, driver, part, full_ma, outputs):
    chip = ncp_board.wire(driver.__name__, en=4, **part)
    bl = driver(4, **part, brightness=1.0)
    assert (bl.current_ma, chip.current_ma) == (full_ma, approx(full_ma, abs=0.001))
    if outputs:
        assert (bl.total_current_ma, chip.total_current_ma) == approx((full_ma * outputs,) * 2)
    for current_ma in 0, round(full_ma / 2, 2), full_ma:
        bl.current_ma = current_ma
        assert (bl.current_ma, chip.current_ma) == (current_ma, approx(current_ma, abs=0.005))
    with pytest.raises(
        ValueError, match=f"current_ma must be 0 or a number from .* to {full_ma:g},"
    ):
        bl.current_ma = full_ma * 1.01


@pytest.mark.parametrize(
    ("make", "legal", "bad"),
    [
        (lambda ohms: NCP5008(2, 3, r_ref=ohms), "19077 to 496000", [19_000, 500_000]),
        (lambda ohms: NCP5008Local(2, r_ref=ohms), "19077 to 496000", [19_000]),
        (lambda ohms: NCP9003(4, r_sense=ohms), "2 to 200", [1.9, 201, 0]),
        (lambda ohms: NCP5604A(4, r_ref=ohms), "6240 to 312000", [6_200, 313_000, 0, -1]),
    ],
)
def test_a_resistor_out_of_range_is_refused(ncp_board, make, legal, bad):
    for ohms in bad:
        with pytest.raises(ValueError, match=f"{legal}, not {ohms}"):
            make(ohms)


@pytest.mark.parametrize(
    ("use", "keyword"),
    [
        (lambda: NCP5008(2, 3).peak_current_ma, "r_ref"),
        (lambda: NCP5009(2, 3).peak_current_at(1), "r_ref"),
        (lambda: NCP5008Local(2).peak_current_ma, "r_ref"),
        (lambda: NCP5604B(4).total_current_ma, "r_ref"),
        (lambda: setattr(NCP9003(4), "current_ma", 5), "r_sense"),
    ],
)
def test_without_the_resistor_the_error_names_its_keyword(ncp_board, use, keyword):
    with pytest.raises(ValueError, match=f"pass {keyword}="):
        use()
