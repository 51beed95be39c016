"""Effects that run with no loop."""

import pytest
from pytest import approx

from ncp_backlight import NCP5008, NCP5604A, NCP9003, IdleDimmer
from ncp_sim import Board

from .test_pwm import own_pwm


def timers(board):
    return len(board._mcu.notes["timers"])


@pytest.mark.parametrize("mcu", ["rp2040", "rp2350"])
def test_a_fade_runs_by_itself_and_then_stops_its_timer(mcu, circuit):
    with Board(mcu=mcu) as board:
        chip, bl = circuit.wire(board), circuit.make(board)
        assert (bl.timer is None) == ("dac" in circuit.pins)  # that one is on a bus
        bl.timer = bl.timer or board.modules["machine"].Timer()
        assert timers(board) == 0
        bl.fade_to(1, 1, wait=False)
        board.advance(0.505)
        assert bl.brightness == approx(0.5, abs=0.02)
        board.advance(0.52)
        assert (chip.light, timers(board)) == (approx(1), 0)
        board.check()


def test_a_blink_quicker_than_the_usual_tick_loses_no_flash(ncp_board):
    chip, bl = ncp_board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3)
    bl.blink(0.004, 0.016, count=5)
    ncp_board.advance(1)
    assert chip.frames == [0] + [7, 0] * 5


@pytest.mark.parametrize("by", ["update", "finished", "dimmer"])
def test_polling_takes_the_effect_over(ncp_board, by):
    bl, asyncio = NCP9003(4), ncp_board.modules["asyncio"]
    bl.fade_to(1, 1, wait=False)
    if by == "finished":
        asyncio.create_task(bl.finished())
        asyncio.run(asyncio.sleep(0.001))
    else:
        (bl if by == "update" else IdleDimmer(bl, dim_after=9)).update()
    ncp_board.advance(0.5)
    assert (bl.brightness, timers(ncp_board)) == (approx(0, abs=0.01), 0)
    bl.breathe()
    assert timers(ncp_board) == 1


@pytest.mark.parametrize(
    "end",
    [
        *("bl.off()", "bl.on()", "bl.duty = 0.3", "bl.stop()", "bl.deinit()", "bl.suspend()"),
        *("bl.timer = None", "bl.flash(0.1)", "NCP9003(4, brightness=0.4)", "NCP5008(5, 4)"),
    ],
)
def test_these_end_it(ncp_board, end):
    bl = NCP9003(4)
    bl.breathe()
    ncp_board.advance(0.3)
    ncp_board._mcu.schedule(lambda: bl._tick(None))  # one that is due as the effect ends
    exec(end, globals(), {"bl": bl})
    assert timers(ncp_board) == 0
    ncp_board.advance(0.01)
    changes = len(ncp_board._wire(4).history)
    ncp_board.advance(1)
    assert len(ncp_board._wire(4).history) == changes


def test_nothing_is_taken_unasked_on_a_bus_or_on_what_the_caller_made(ncp_board):
    spi = ncp_board.modules["machine"].SPI(0, sck=18, mosi=19)
    for bl in NCP5008(2, spi=spi), NCP9003(own_pwm(ncp_board, 6, 1000)):
        bl.breathe()
        assert (bl.timer, timers(ncp_board)) == (None, 0)


@pytest.mark.ncp_board(mcu="esp32")
def test_an_esp32_uses_the_timer_that_it_is_given_even_late(ncp_board):
    chip, bl = ncp_board.wire("ncp5604a", en=4), NCP5604A(4)
    bl.fade_to(1, 0.5, wait=False)
    assert (bl.timer, timers(ncp_board)) == (None, 0)
    bl.timer = timer = ncp_board.modules["machine"].Timer(0)
    ncp_board.advance(0.6)
    assert (chip.light, bl.timer, timers(ncp_board)) == (1, timer, 0)


def test_what_is_no_timer_is_refused(board):
    bl = NCP9003(4)
    before = bl.timer
    for wrong in 0, True, "0", getattr(board.modules.get("machine"), "Timer", object):
        with pytest.raises(TypeError, match="CircuitPython has no timers.*wait=True"):
            bl.timer = wrong
    assert bl.timer is before


def test_an_error_in_a_tick_ends_the_effect_once(ncp_board):
    chip, bl = ncp_board.wire("ncp9003", en=4), NCP9003(4, brightness=1)
    bl.breathe(0.2)

    def fail():
        raise OSError("the bus is gone")

    ncp_board._mcu.on_operation = fail
    with pytest.raises(OSError):
        ncp_board.advance(1)
    ncp_board.advance(1)
    ncp_board._mcu.on_operation = lambda: None
    assert (timers(ncp_board), bl.update(), chip.light) == (0, False, 1)
