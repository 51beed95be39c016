import pytest
from pytest import approx

from ncp_backlight import NCP5008, NCP5604A
from ncp_sim import Board

from ..support.faults import (
    at_every_edge,
    ctrl_c,
)

DAY = 86_400
BAD_DURATIONS = [-1, float("nan"), float("inf"), 1e9, "1", None]


@pytest.fixture(params=["mp-rp2", "cp-rp2"])
def profile(request):
    return request.param


@pytest.fixture
def chip(board):
    return board.wire("ncp5604a", en=4)


@pytest.fixture
def bl(chip):
    return NCP5604A(4, brightness=0.2)


def after(board, bl, seconds):
    board.advance(seconds)
    bl.update()
    return bl.brightness


@pytest.mark.parametrize("target", [1.0, 0.0, 0.6])
def test_a_fade_is_even_to_the_eye_and_ends_exactly_on_time(board, bl, target):
    bl.fade_to(target, 2, wait=False)
    for quarter in 1, 2, 3:
        assert after(board, bl, 0.5) == approx(0.2 + (target - 0.2) * quarter / 4, abs=0.002)
    board.advance(0.495)
    assert bl.update() is True
    board.advance(0.006)
    assert bl.update() is False
    assert bl.brightness == target


def test_a_blocking_fade_sleeps_and_ends_on_time(board, bl, chip):
    start, changes = board.now, len(chip.history)
    bl.fade_to(0.9, 1.234)
    assert board.now - start == approx(1.234, abs=0.002)
    assert 50 < len(chip.history) - changes < 200
    bl.fade_to(0.3, 0)
    assert bl.brightness == 0.3


def test_a_new_target_starts_from_where_the_fade_is_due_to_be(board, bl, chip):
    bl.fade_to(1, 1, wait=False)
    after(board, bl, 0.5)
    board.advance(0.2)
    bl.fade_to(0, 1, wait=False)
    assert bl.brightness == approx(0.2 + 0.8 * 0.7, abs=0.003)
    assert chip.light == approx(0.504, abs=0.002)  # L* = 76 is 49.9 % above the floor
    assert after(board, bl, 0.5) == approx(0.38, abs=0.003)


def test_a_fade_starts_from_a_step_that_was_set_directly(board):
    chip, bl = board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3)
    bl.step = 3
    bl.fade_to(1, 1)
    assert chip.frames == [0, 3, 4, 5, 6, 7]


@pytest.mark.parametrize(
    "wrap_at", [65.536, 2**29 / 1000 + 65.536, 2**29 / 1000, 2**30 / 1000, 30 * DAY]
)
@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
def test_effects_cross_the_tick_wraps(runtime, wrap_at):
    with Board(runtime, uptime=wrap_at - 0.5) as board:
        bl = NCP5604A(4)
        bl.fade_to(1, 2, wait=False)
        assert after(board, bl, 1) == approx(0.5, abs=0.002)
        assert after(board, bl, 1.01) == 1


def test_an_hour_long_fade(board, bl):
    bl.fade_to(1, 3600, wait=False)
    levels = [after(board, bl, 60) for _ in range(60)]
    assert levels == approx([0.2 + 0.8 * minute / 60 for minute in range(1, 61)], abs=0.001)


def test_on_never_returns_to_the_tail_of_a_fade_to_zero(board, bl):
    bl.fade_to(0, 0.5)
    bl.on()
    assert bl.brightness == 0.2
    bl.fade_to(0, 1, wait=False)
    after(board, bl, 0.9)
    bl.stop()
    bl.off()
    bl.on()
    assert bl.brightness == 0.2


def test_stop_and_direct_writes_end_the_effect(board, bl, chip):
    bl.fade_to(1, 1, wait=False)
    level = after(board, bl, 0.5)
    bl.stop()
    assert (after(board, bl, 1), bl.update()) == (level, False)
    for write in bl.off, bl.on, lambda: setattr(bl, "duty", 0.5), lambda: bl.adjust(0.1):
        bl.breathe()
        write()
        assert bl.update() is False


def test_a_new_frequency_leaves_the_effect_running(board, bl):
    bl.fade_to(1, 1, wait=False)
    bl.frequency = 1_000
    assert after(board, bl, 0.5) == approx(0.6, abs=0.003)


def test_blink_keeps_time_and_returns(board, bl, chip):
    lit, start = chip.light, board.now
    bl.blink(0.1, 0.3, count=3, wait=True)
    assert board.now - start == approx(1.2, abs=0.002)
    board.advance(0.02)
    assert chip.levels(start, at_least=0.01) == [lit, 0] * 3 + [approx(lit)]
    assert chip.mean_light(start, start + 1.2) == approx(lit / 4, rel=0.03)
    assert bl.brightness == 0.2


def test_blink_between_bounds_from_off(board, bl):
    bl.off()
    bl.blink(1, 1, count=1, low=0.3, high=0.8)
    assert [after(board, bl, seconds) for seconds in (0.5, 1, 1)] == approx([0.8, 0.3, 0], abs=1e-4)


def test_a_late_update_loses_neither_phase_nor_count(board, bl):
    bl.blink(0.1, 0.1, count=1000)
    assert after(board, bl, 100.05) == approx(0.2, abs=1e-4)
    assert after(board, bl, 99.9) == 0
    assert (after(board, bl, 0.06), bl.update()) == (0.2, False)


def test_an_endless_effect_keeps_its_phase_for_a_month(board, bl):
    bl.timer = None
    bl.breathe(0, 1, 2)
    for _ in range(30):
        after(board, bl, DAY)
    assert after(board, bl, 0.5) == approx(0.5, abs=0.01)


def test_breathe_stays_in_bounds_and_returns(board, bl):
    bl.breathe(0.4, 0.8, 2, count=2)
    levels = [after(board, bl, 0.5) for _ in range(8)]
    assert levels == approx([0.6, 0.8, 0.6, 0.4, 0.6, 0.8, 0.6, 0.2], abs=0.002)


@pytest.mark.parametrize(
    ("effect", "level"),
    [
        (lambda bl: bl.fade_to(1, 2), 0.5),
        (lambda bl: bl.blink(wait=True), 0.2),
        (lambda bl: bl.breathe(wait=True), 0.2),
        (lambda bl: bl.flash(5), 0.2),
    ],
)
def test_ctrl_c_leaves_a_sane_level(board, bl, chip, effect, level):
    board.interrupt(after=0.75)
    with pytest.raises(KeyboardInterrupt):
        effect(bl)
    assert (bl.update(), bl.brightness) == (False, approx(level, abs=0.01))
    assert chip.light == approx(bl.duty, abs=0.001)


def test_flash_is_one_burst_at_the_highest_allowed_output(board, chip):
    bl = NCP5604A(4, max_duty=0.8)
    start = board.now
    bl.flash(0.05)
    assert chip.levels(start, at_least=0.001) == approx([0.8, 0], abs=0.001)
    assert chip.mean_light(start, start + 1) == approx(0.04, rel=0.03)


def test_flash_never_stays_on_after_an_exception_at_any_edge(board, bl, chip):
    def flash():
        try:
            bl.flash(0.01)
        except KeyboardInterrupt:
            assert chip.light == light

    light = chip.light
    assert sum(1 for _ in at_every_edge(board, bl.on, flash, ctrl_c)) >= 4


def test_a_callback_in_mid_update_wins(board, bl, chip):
    bl.timer = None  # so that update() has a level to write

    def prepare():
        bl.brightness = 0.2
        bl.fade_to(0.9, 0.1, wait=False)

    for _ in at_every_edge(board, prepare, bl.update, bl.off):
        assert (after(board, bl, 1), chip.light) == (0, 0)


@pytest.mark.parametrize("bad", BAD_DURATIONS)
def test_a_bad_duration_is_named_and_the_effect_goes_on(board, bl, bad):
    bl.fade_to(1, 1, wait=False)
    for name, call in [
        ("seconds", lambda: bl.fade_to(0.5, bad)),
        ("seconds", lambda: bl.flash(bad)),
        ("seconds", lambda: bl.breathe(seconds=bad)),
        ("on", lambda: bl.blink(on=bad)),
        ("off", lambda: bl.blink(off=bad)),
        ("brightness", lambda: bl.fade_to(bad)),
        ("count", lambda: bl.blink(count=0)),
    ]:
        with pytest.raises((ValueError, TypeError), match=f"^{name} must be"):
            call()
    assert after(board, bl, 0.5) == approx(0.6, abs=0.003)


def test_finished_drives_the_effect_beside_other_tasks(board, bl):
    asyncio, seen = board.modules["asyncio"], []

    async def main():
        bl.fade_to(1, 1, wait=False)
        task = asyncio.create_task(bl.finished())
        await asyncio.sleep(0.5)
        seen.append(bl.brightness)
        await task

    start = board.now
    asyncio.run(main())
    assert (seen, bl.brightness) == ([approx(0.6, abs=0.015)], 1)
    assert board.now - start == approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("then", "level"),
    [(lambda bl: None, 0.2), (lambda bl: bl.fade_to(1, 0.1, wait=False), 1)],
)
def test_cancelling_ends_only_the_effect_that_the_task_drove(board, bl, then, level):
    asyncio = board.modules["asyncio"]

    async def main():
        bl.breathe()
        task = asyncio.create_task(bl.finished())
        await asyncio.sleep(0.7)
        task.cancel()
        then(bl)
        await asyncio.sleep(0.01)
        await bl.finished()
        return task.cancelled()

    assert asyncio.run(main())
    assert bl.brightness == level


def test_cancelling_leaves_another_tasks_fade_running(board, bl):
    asyncio = board.modules["asyncio"]

    async def fade(target):
        bl.fade_to(target, 1, wait=False)
        await bl.finished()

    async def main():
        first = asyncio.create_task(fade(1))
        await asyncio.sleep(0.2)
        bl.fade_to(0.1, 1, wait=False)
        await asyncio.sleep(0.5)
        assert bl.brightness == approx(0.23, abs=0.01)  # the first task drove it
        second = asyncio.create_task(bl.finished())
        await asyncio.sleep(0.1)
        first.cancel()
        await second

    asyncio.run(main())
    assert bl.brightness == 0.1


def test_deinit_ends_a_waiting_task_quietly(board, bl, chip):
    asyncio = board.modules["asyncio"]

    async def main():
        bl.blink()
        task = asyncio.create_task(bl.finished())
        await asyncio.sleep(0.1)
        bl.deinit()
        await task

    asyncio.run(main())
    assert chip.light == 0
