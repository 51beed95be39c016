"""Two drivers on one pin."""

from pytest import approx

from ncp_backlight import NCP5008, NCP9003
from ncp_sim import Board

from ..support.circuits import ON_MICROPYTHON
from ..support.helpers import own_pwm, spin


@ON_MICROPYTHON
def test_the_driver_that_last_wrote_has_the_pins(board, circuit):
    def is_at(level):
        board.advance(0.03)
        return chip.light == approx(circuit.light_for(level), abs=circuit.tolerance)

    chip = circuit.wire(board)
    a, b = circuit.make(board, brightness=0.5), circuit.make(board, brightness=0.9)
    for driver in a, b, a:
        driver.on()
        assert is_at(driver.brightness)
    b.update()
    b.brightness = 0.7
    a.deinit()
    assert is_at(0.7)
    b.brightness = 0.6
    assert is_at(0.6)


def test_the_same_goes_for_a_pwm_that_the_caller_made(board):
    chip, pwm = board.wire("ncp9003", en=4), own_pwm(board, 4, 1000)
    a, b = NCP9003(pwm, brightness=0.5), NCP9003(pwm, brightness=1)
    a.deinit()
    assert chip.light == approx(b.duty, abs=0.001)


def test_two_chips_on_one_clock_leave_each_others_fades_alone():
    with Board() as board:
        chips = [board.wire("ncp5008", cs=cs, clock=3) for cs in (2, 4)]
        a, b = NCP5008(2, 3), NCP5008(4, 3)
        a.timer = None
        a.fade_to(1, wait=False)
        b.step = 2
        spin(board, a, 1.1)
        assert [chip.step for chip in chips] == [7, 2]
