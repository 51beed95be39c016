"""Effects that run with no loop."""

import pytest
from pytest import approx

from ncp_backlight import NCP5008, NCP5604A, NCP9003, IdleDimmer
from ncp_sim import Board

from ..support.helpers import (
    own_pwm,
    spin,
)
from ..support.inside import (
    around_pin_changes,
    late_tick,
    running_timers,
    schedule,
    timer_starts,
    wire_on,
)

STOPS_ITS_TIMER = [("rp2040", "1.26"), ("esp32", "1.25"), ("esp32", "1.29")]


@pytest.mark.parametrize("mcu", ["rp2040", "rp2350"])
def test_a_fade_runs_by_itself_and_then_stops_its_timer(mcu, circuit):
    with Board(mcu=mcu) as board:
        chip, bl = circuit.wire(board), circuit.make(board)
        assert (bl.timer is None) == ("dac" in circuit.pins)  # that one is on a bus
        bl.timer = bl.timer or board.modules["machine"].Timer()
        assert running_timers(board) == 0
        bl.fade_to(1, 1, wait=False)
        board.advance(0.505)
        assert bl.brightness == approx(0.5, abs=0.02)
        board.advance(0.52)
        assert (chip.light, running_timers(board)) == (approx(1), 0)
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
    assert (bl.brightness, running_timers(ncp_board)) == (approx(0, abs=0.01), 0)
    bl.breathe()
    ncp_board.advance(0.5)
    assert bl.brightness == approx(0.5, abs=0.02)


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
    schedule(ncp_board, lambda: late_tick(ncp_board, bl, 0))  # one that is due as the effect ends
    exec(end, globals(), {"bl": bl})
    assert running_timers(ncp_board) == 0
    ncp_board.advance(0.01)
    changes = len(wire_on(ncp_board, 4).history)
    ncp_board.advance(1)
    assert len(wire_on(ncp_board, 4).history) == changes


def test_nothing_is_taken_unasked_on_a_bus_or_on_what_the_caller_made(ncp_board):
    spi = ncp_board.modules["machine"].SPI(0, sck=18, mosi=19)
    for bl in NCP5008(2, spi=spi), NCP9003(own_pwm(ncp_board, 6, 1000)):
        bl.breathe()
        assert (bl.timer, running_timers(ncp_board)) == (None, 0)


@pytest.mark.ncp_board(mcu="esp32", version="1.25")
def test_an_esp32_uses_the_timer_that_it_is_given_even_late(ncp_board):
    chip, bl = ncp_board.wire("ncp5604a", en=4), NCP5604A(4)
    bl.fade_to(1, 0.5, wait=False)
    assert (bl.timer, running_timers(ncp_board)) == (None, 0)
    bl.timer = timer = ncp_board.modules["machine"].Timer(0)
    ncp_board.advance(0.6)
    assert (chip.light, bl.timer, running_timers(ncp_board)) == (1, timer, 0)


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

    around_pin_changes(ncp_board, fail)
    with pytest.raises(OSError):
        ncp_board.advance(1)
    ncp_board.advance(1)
    around_pin_changes(ncp_board)
    assert (running_timers(ncp_board), bl.update(), chip.light) == (0, False, 1)


def count_ticks(board):
    ticks, real = [], board._mcu.schedule
    board._mcu.schedule = lambda callback: (ticks.append(board.now), real(callback))
    return ticks


@pytest.mark.parametrize(("mcu", "version"), STOPS_ITS_TIMER)
def test_it_ticks_only_when_the_output_is_due_to_change(mcu, version):
    with Board(mcu=mcu, version=version) as board:
        chip, bl, ticks = board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3), count_ticks(board)
        bl.timer = bl.timer or board.modules["machine"].Timer(0)
        bl.blink(2, 1, count=5)
        board.advance(20)
        assert len(ticks) == 10
        bl.fade_to(1, 60, wait=False)
        board.advance(30)
        assert bl.brightness == approx(0.5, abs=0.001)
        board.advance(31)
        assert (chip.frames[-7:], len(ticks)) == ([1, 2, 3, 4, 5, 6, 7], 10 + 8)


def test_the_lights_queue_two_ticks_at_most_in_half_a_second(ncp_board):
    NCP9003(4).breathe(), NCP9003(6).blink(0.001, 0.001)
    ncp_board.advance(0.1)
    ticks = count_ticks(ncp_board)
    ncp_board._mcu.enable_irqs(False)
    ncp_board.advance(0.6)
    assert len(ticks) == 2


@pytest.mark.parametrize(("mcu", "version"), [*STOPS_ITS_TIMER, ("esp32", "1.27")])
def test_an_effect_outlives_ticks_that_were_dropped(mcu, version):
    with Board(mcu=mcu, version=version) as board:
        bl = NCP9003(4)
        bl.timer = bl.timer or board.modules["machine"].Timer(0)
        bl.fade_to(1, 2, wait=False)
        board._mcu.schedule = lambda callback: None
        board.advance(1.2)
        del board._mcu.schedule
        board.advance(1)
        assert (bl.is_animating, running_timers(board)) == (False, version == "1.27")


@pytest.mark.ncp_board(mcu="esp32", version="1.25")
@pytest.mark.parametrize("ids", [(0, 0), (0, 1)])
def test_two_lights_run_with_one_timer_or_two(ncp_board, ids):
    lights = NCP5604A(4), NCP9003(5)
    for bl, timer, seconds in zip(lights, ids, (0.5, 1), strict=True):
        bl.timer = ncp_board.modules["machine"].Timer(timer)
        bl.fade_to(1, seconds, wait=False)
    ncp_board.advance(1.1)
    assert [(bl.brightness, bl.is_animating) for bl in lights] == [(1, False)] * 2
    assert running_timers(ncp_board) == 0


@pytest.mark.parametrize("profile", ["mp-rp2", "mp-esp32-1.25", "mp-esp32-1.26"])
def test_ctrl_c_in_a_tick_ends_every_effect_and_leaves_room_for_the_next(board, capsys):
    def ctrl_c_once():
        around_pin_changes(board)
        raise KeyboardInterrupt

    lights = NCP9003(4, brightness=0.4), NCP9003(6)
    for bl in lights:
        bl.timer = bl.timer or board.modules["machine"].Timer(0)
    lights[0].breathe(), lights[1].blink()
    around_pin_changes(board, ctrl_c_once)
    board.advance(0.1)
    assert "Press it again" in capsys.readouterr().out
    assert [(bl.brightness, bl.is_animating) for bl in lights] == [(0.4, False), (0, False)]
    ticks = count_ticks(board)
    lights[0].breathe()
    board.advance(2.8)
    assert not ticks
    board.advance(0.3)
    assert len(ticks) > 10


@pytest.mark.parametrize(("version", "slept"), [("1.25", 0.3), ("1.26", 0.01)])
def test_a_tick_ends_light_sleep_unless_the_light_is_suspended(version, slept):
    with Board(version=version) as board:
        bl = NCP5008(2, 3, brightness=1)
        for prepare, expected in (lambda: bl.blink(0.01, 0.01), slept), (bl.suspend, 0.3):
            prepare()
            start = board.now
            board.modules["machine"].lightsleep(300)
            assert board.now - start == approx(expected, abs=0.002)


@pytest.mark.parametrize("version", ["1.26", "1.28"])
def test_no_number_of_effects_sleeps_or_new_drivers_stops_an_esp32s_clock(version):
    with Board(mcu="esp32", version=version) as board:
        chip, machine = board.wire("ncp9003", en=4), board.modules["machine"]
        for turn in range(300):
            with NCP9003(4) as bl, NCP5008(2, 3) as keys:
                bl.timer, keys.timer = machine.Timer(0), machine.Timer(turn % 2)
                keys.blink(0.01, 0.01, count=1)
                bl.suspend()
                machine.lightsleep(50)
                bl.resume()
                bl.fade_to(1, 0.03, wait=False)
                board.advance(0.05)
                assert chip.light == 1
        assert timer_starts(board) == {0: 1}


@pytest.mark.ncp_board(mcu="esp32", version="1.27")
def test_a_timer_that_is_left_running_stops_when_it_is_taken_back(ncp_board):
    bl, keys, timer = NCP9003(4), NCP5008(2, 3), ncp_board.modules["machine"].Timer(0)
    bl.timer = keys.timer = timer
    for stop in timer.deinit, lambda: setattr(keys, "timer", None):
        bl.off()
        bl.fade_to(1, 0.1, wait=False)
        ncp_board.advance(0.2)
        assert (bl.is_animating, running_timers(ncp_board)) == (False, 1)
        stop()
        assert running_timers(ncp_board) == 0
    keys.timer = timer
    bl.fade_to(0, 0.1, wait=False)
    keys.timer = None
    ncp_board.advance(0.2)
    assert not bl.is_on


@pytest.mark.ncp_board(mcu="esp32c3", version="1.29")
def test_a_virtual_timer_runs_a_fade_on_an_esp32(ncp_board):
    chip, bl = ncp_board.wire("ncp9003", en=4), NCP9003(4)
    bl.timer = ncp_board.modules["machine"].Timer(-1)
    bl.fade_to(1, 3, wait=False)
    ncp_board.advance(3.1)
    assert (chip.light, running_timers(ncp_board)) == (1, 0)


@pytest.mark.parametrize("poll_ms", [None, 1, 7, 23])
def test_every_breath_has_the_same_bottom_and_top(ncp_board, poll_ms):
    chip, bl = ncp_board.wire("ncp9003", en=4), NCP9003(4, frequency=1000)
    start = ncp_board.now
    bl.breathe()
    spin(ncp_board, bl, 21, poll_ms / 1000) if poll_ms else ncp_board.advance(21)
    for first, end, expected in (2, min, 0.1), (1, max, 1):
        turns = [start + first + 2 * n for n in range(10)]
        found = {end(light for at, light in chip.history if abs(at - t) < 0.1) for t in turns}
        assert list(found) == [approx(expected, abs=1e-4)]


def test_asking_whether_it_is_animating_leaves_the_timer_running(ncp_board):
    bl = NCP5604A(4, brightness=0.8)
    assert not bl.is_animating
    bl.fade_to(1, 1, wait=False)
    assert bl.is_animating
    ncp_board.advance(1.1)
    assert (bl.is_animating, bl.brightness) == (False, 1)


def test_a_later_fade_ends_by_itself_when_the_task_that_drove_it_is_cancelled(ncp_board):
    bl = NCP5604A(4, brightness=0.8)
    asyncio = ncp_board.modules["asyncio"]

    async def main():
        bl.breathe()
        task = asyncio.create_task(bl.finished())
        await asyncio.sleep(0.5)
        bl.fade_to(0, 1, wait=False)
        await asyncio.sleep(0.1)
        task.cancel()
        await asyncio.sleep(1)

    asyncio.run(main())
    assert not bl.is_on
