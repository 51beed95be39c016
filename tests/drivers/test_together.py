"""Features that are used at the same time."""

import pytest
from pytest import approx

from ncp_backlight import NCP5008, NCP5604A, NCP9003, AmbientDimmer, IdleDimmer, LevelMemory
from ncp_sim import Board

from ..circuits import PROFILES
from . import mixed_calls
from .test_dimmers import spin
from .test_memory import Nvm, record, run
from .test_pwm import own_pwm

ON_MICROPYTHON = pytest.mark.parametrize("profile", [p for p in PROFILES if p.startswith("mp")])


@pytest.mark.parametrize("seed", range(60))
def test_any_mix_of_calls_follows_the_documented_rule(seed):
    assert mixed_calls.run(seed)


@pytest.fixture
def bl(ncp_board):
    return NCP5604A(4, brightness=0.8)


def test_a_new_idle_dimmer_wakes_what_an_old_one_darkened(ncp_board, bl):
    spin(ncp_board, IdleDimmer(bl, dim_after=1, off_after=2), 3)
    idle = IdleDimmer(bl, dim_after=1)
    spin(ncp_board, idle, 2)
    assert (idle.wake(), bl.brightness) == (True, 0.8)


@pytest.mark.parametrize("activity", ["bl.resume()", "bl.on()", "bl.brightness = 0.8"])
def test_a_whole_quiet_time_follows_a_sleep(ncp_board, bl, activity):
    idle = IdleDimmer(bl, dim_after=3, off_after=6)
    bl.suspend()
    ncp_board.modules["machine"].lightsleep(60_000)
    exec(activity)
    spin(ncp_board, idle, 2.9)
    assert bl.brightness == 0.8
    spin(ncp_board, idle, 1)
    assert idle.is_idle


def test_adjust_starts_from_the_users_level(ncp_board, bl):
    spin(ncp_board, IdleDimmer(bl, dim_after=1), 2)
    bl.adjust(0.1)
    assert bl.brightness == 0.9
    bl.fade_to(0.2, wait=False)
    bl.adjust(0.1)
    assert bl.brightness == 0.3


def test_the_lower_of_the_two_dimmers_shows(ncp_board, bl):
    room = [1000]
    ambient, idle = AmbientDimmer(bl, lambda: room[0], seconds=0), IdleDimmer(bl, dim_after=1)
    for room[0], level in (1000, 0.2), (0, 0.1), (1000, 0.2):
        run(ncp_board, 2, ambient, idle)
        assert bl.brightness == approx(level, abs=1e-4)


def test_stopping_a_dimmers_fade_shows_a_room_that_darkened_meanwhile(ncp_board, bl):
    chip, idle = ncp_board.wire("ncp5604a", en=4), IdleDimmer(bl, dim_after=0)
    idle.update()
    AmbientDimmer(bl, lambda: 0, dark=0).update()
    bl.stop()
    assert (bl.brightness, chip.light) == (0, 0)


def test_an_idle_dimmers_settings_can_be_changed_while_it_is_idle(ncp_board, bl):
    idle = IdleDimmer(bl, dim_after=None, off_after=1)
    for name, value, level in [
        *(("dim_after", 0.5, 0), ("off_after", None, 0.2), ("dim_to", 0.5, 0.5)),
        *(("dim_after", 60, 0.8), ("dim_after", 1, 0.5), ("dim_after", None, 0.8)),
    ]:
        setattr(idle, name, value)
        spin(ncp_board, idle, 2)
        assert (getattr(idle, name), bl.brightness) == (value, approx(level, abs=1e-4))
    idle.dim_after, idle.off_after = 5, 10
    for name, bad in ("dim_after", 11), ("off_after", 4), ("dim_to", 2), ("dim_to", None):
        with pytest.raises((ValueError, TypeError), match=f"{name} must be"):
            setattr(idle, name, bad)
    assert (idle.dim_after, idle.off_after, idle.dim_to) == (5, 10, 0.5)


def test_bias_shows_at_once_and_stops_at_the_ends(bl):
    ambient = AmbientDimmer(bl, lambda: 10, bias=0.1)
    ambient.update()
    assert bl.brightness == 0.5
    for ambient.bias, level in (1, 1), (-1, 0), (-0.15, 0.25):
        assert bl.brightness == level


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


def test_asking_whether_it_is_animating_leaves_the_timer_running(ncp_board, bl):
    assert not bl.is_animating
    bl.fade_to(1, 1, wait=False)
    assert bl.is_animating
    ncp_board.advance(1.1)
    assert (bl.is_animating, bl.brightness) == (False, 1)


def test_a_later_fade_ends_by_itself_when_the_task_that_drove_it_is_cancelled(ncp_board, bl):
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


@pytest.mark.parametrize(
    ("first", "second"), [("level", "level"), ("level", "./lib/..//level"), (0, 9), (10, 1)]
)
def test_two_lights_cannot_share_a_store(ncp_board, bl, tmp_path, monkeypatch, first, second):
    def remember(bl, place):
        return LevelMemory(bl, nvm, offset=place) if place in range(11) else LevelMemory(bl, place)

    monkeypatch.chdir(tmp_path)
    nvm, keys = bytearray(20), NCP9003(6, brightness=0.1)
    remember(bl, first).save()
    with pytest.raises(ValueError, match="its own file"):
        remember(keys, second)
    assert keys.brightness == 0.1
    again = NCP5604A(4)
    remember(again, first)
    assert again.brightness == 0.8
    again.deinit()
    remember(keys, second)


def test_toggling_is_stored_only_if_off_is_restored_or_on_save(ncp_board, bl):
    for restore_off, writes in (False, 1), (True, 20):
        nvm = Nvm(10)
        memory = LevelMemory(bl, nvm, offset=0, restore_off=restore_off)
        for _ in range(20):
            bl.toggle()
            run(ncp_board, 6, memory)
        assert nvm.writes == writes
        memory.save()
        assert nvm == record(52428, is_on=1)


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
