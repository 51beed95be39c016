"""GenericBacklight, and chips behind an inverter. The common tests run on them too."""

import pytest
from pytest import approx

from ncp_backlight import (
    NCP9003,
    GenericBacklight,
)
from ncp_sim import Board

from ..support.inside import wire_on

# From each port's PWM source: an RP2's divider ends at 256, and CircuitPython's LEDC has 13 bits.
RANGES = {
    ("micropython", "rp2040"): (8, 62_500_000),
    ("micropython", "rp2350"): (9, 75_000_000),
    ("micropython", "esp32"): (1, 40_000_000),
    ("circuitpython", "rp2040"): (8, 62_500_000),
    ("circuitpython", "esp32"): (10, 40_000_000),
    ("circuitpython", "esp32c6"): (10, 20_000_000),
}


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("kind", RANGES)
def test_the_frequency_is_whatever_the_pin_can_do(kind, invert):
    with Board(*kind) as board:
        chip = board.wire("generic", pin=4, invert=invert)
        lowest, highest = RANGES[kind]
        bl = GenericBacklight(4, invert=invert, brightness=0.001)
        bl.frequency = highest
        assert chip.light > 0
        for bl.frequency in highest // 10, lowest:
            assert 0 < chip.light <= 0.25
            assert 1e9 / (wire_on(board, 4).due or wire_on(board, 4).signal).period == approx(
                bl.frequency, rel=0.02
            )
        light = chip.light
        for hz in lowest - 1, highest + 1:
            with pytest.raises(
                ValueError, match=f"frequency must be a whole number from {lowest} "
            ):
                bl.frequency = hz
        assert (bl.frequency, chip.light) == (lowest, light)


def test_an_inverted_pin_is_high_when_dark_and_low_for_the_duty(board):
    chip = board.wire("generic", pin=4, invert=True, full_ma=80)
    bl = GenericBacklight(4, invert=True, full_ma=80)
    assert wire_on(board, 4).level() == 1
    bl.current_ma = 20
    board.advance(0.01)
    assert (wire_on(board, 4).signal.share, chip.current_ma) == approx((0.75, 20), rel=0.002)


def test_a_signal_is_pointed_to_invert(ncp_board):
    machine = ncp_board.modules["machine"]
    chip = ncp_board.wire("ncp9003", en=4, invert=True)
    signal = machine.Signal(machine.Pin(4, machine.Pin.OUT, value=1), invert=True)
    for driver in NCP9003, GenericBacklight:
        with pytest.raises(ValueError, match="pass its Pin, with invert=True"):
            driver(signal)
    NCP9003(signal, frequency=None).on()
    assert chip.light == 1


def test_invert_is_true_or_false(ncp_board):
    with pytest.raises(TypeError, match="invert must be True or False"):
        GenericBacklight(4, invert="yes")
    with pytest.raises(ValueError, match="invert must be 0 or 1"):
        ncp_board.wire("generic", pin=4, invert=2)


def test_a_chip_behind_an_inverter_keeps_its_rules():
    with Board() as board:
        board.wire("ncp5604a", en=4, invert=True)
        GenericBacklight(4, frequency=25_000, invert=True, brightness=0.5)
        board.advance(0.01)
        assert [each.rule for each in board.violations] == ["first pulse after off"]
