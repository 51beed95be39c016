"""Where the features join: alarms, touches, switches and a settings page."""

import pytest
from pytest import approx

from ncp_backlight import NCP5604A, AmbientDimmer, IdleDimmer, LevelMemory

from ..support.helpers import spin, update_all


@pytest.fixture
def bl(ncp_board):
    ncp_board.wire("ncp5604a", en=4)
    return NCP5604A(4, brightness=0.6)


@pytest.mark.parametrize("effect", ["blink(0.2, 0.2, high=1)", "breathe()"])
@pytest.mark.parametrize("seconds", [0.1, 0.3])
def test_a_touch_brings_the_users_level_back_after_a_stopped_alarm(ncp_board, bl, effect, seconds):
    idle = IdleDimmer(bl, off_after=60)
    exec(f"bl.{effect}")
    ncp_board.advance(seconds)
    bl.stop()
    assert bl.brightness != 0.6
    idle.wake()
    assert bl.brightness == 0.6
    bl.off(), bl.on()
    assert bl.brightness == 0.6


def test_a_touch_does_not_darken_what_was_stopped_on_a_light_that_was_off(ncp_board, bl):
    bl.off()
    bl.blink()
    bl.stop()
    IdleDimmer(bl).wake()
    assert bl.is_on


@pytest.mark.parametrize(
    ("effect", "level"),
    [("blink()", 0.6), ("fade_to(0.9, wait=False)", 0.9), ("off(seconds=1, wait=False)", 0)],
)
def test_stop_can_end_an_effect_as_if_it_had_run_out(ncp_board, bl, effect, level):
    exec(f"bl.{effect}")
    ncp_board.advance(0.7)
    with pytest.raises(TypeError, match="restore must be True or False"):
        bl.stop(restore="yes")
    assert bl.is_animating
    bl.stop(restore=True)
    assert (bl.brightness, bl.target, bl.is_animating) == (level, level, False)


def test_an_endless_effect_begun_on_a_dark_screen_is_not_timed_out(ncp_board, bl):
    idle = IdleDimmer(bl, dim_after=1, off_after=2)
    spin(ncp_board, idle, 3)
    bl.blink()
    spin(ncp_board, idle, 10)
    assert bl.is_animating
    bl.stop(restore=True)
    assert (bl.is_on, idle.is_idle) == (False, True)


@pytest.mark.parametrize(("dim", "off"), [(60, 300), (2, 4), (20, 5)])
@pytest.mark.parametrize("order", [1, -1])
def test_the_timeouts_can_be_set_in_either_order(ncp_board, bl, dim, off, order):
    idle = IdleDimmer(bl, dim_after=10, off_after=30, fade_seconds=0)
    for name, value in [("dim_after", dim), ("off_after", off)][::order]:
        setattr(idle, name, value)
    spin(ncp_board, idle, off - 0.5, step=0.5)
    assert bl.brightness == approx(0.2 if dim < off else 0.6, abs=1e-4)
    spin(ncp_board, idle, 30, step=0.5)
    assert not bl.is_on


@pytest.mark.parametrize("name", ["dim_after", "off_after"])
@pytest.mark.parametrize("updates", [False, True])
@pytest.mark.parametrize("was_idle", [False, True])
def test_no_quiet_time_passes_without_a_timeout(ncp_board, bl, name, updates, was_idle):
    idle = IdleDimmer(bl, **{name: 1 if was_idle else None})
    spin(ncp_board, idle, 2)
    setattr(idle, name, None)
    update_all(ncp_board, 30, *[idle] * updates)
    for turn in range(22):
        setattr(idle, name, 10)
        idle.update()
        assert idle.is_idle == (turn >= 20)
        ncp_board.advance(0.501)


@pytest.mark.parametrize(
    ("call", "target"), [("update()", 0.4), ("brightness = 0.9", 0.9), ("off()", 0), ("on()", 1)]
)
def test_target_is_the_rooms_level_until_the_user_has_chosen(ncp_board, call, target):
    bl, nvm = NCP5604A(4), bytearray(10)
    ambient, memory = AmbientDimmer(bl, lambda: 10), LevelMemory(bl, nvm, offset=0)
    assert bl.target == 0
    ambient.update()
    memory.save()
    assert not any(nvm)
    exec(f"bl.{call}")
    update_all(ncp_board, 3, ambient, IdleDimmer(bl, off_after=1))
    assert bl.target == target


@pytest.mark.parametrize("ending", ["stop", "ctrl-c"])
def test_a_fade_in_that_ends_early_chooses_no_level(ncp_board, bl, ending):
    nvm = bytearray(10)
    memory, bl.timer = LevelMemory(bl, nvm, offset=0), None
    memory.save()
    stored = bytes(nvm)
    bl.off()
    if ending == "stop":
        bl.on(seconds=2, wait=False)
        ncp_board.advance(0.2)
        bl.stop()
    else:
        ncp_board.interrupt(after=0.205)
        with pytest.raises(KeyboardInterrupt):
            bl.on(seconds=2)
    memory.save()
    assert (bl.brightness, bl.target, nvm) == (approx(0.06, abs=0.005), 0.6, stored)
    bl.on()
    assert bl.brightness == 0.6


def test_a_fade_to_zero_that_is_stopped_stays_but_is_not_kept(ncp_board, bl):
    bl.fade_to(0, 2, wait=False)
    ncp_board.advance(1)
    bl.stop()
    IdleDimmer(bl).wake()
    assert (bl.brightness, bl.target) == (approx(0.3, abs=0.005), 0.6)
    bl.off(), bl.on()
    assert bl.brightness == 0.6


@pytest.mark.filterwarnings("ignore:.* is no setting")
def test_a_mistyped_attribute_is_accepted_and_does_nothing(ncp_board, bl):
    import ncp_pwm

    small = ncp_pwm.NCP5604A(6, brightness=0.001)
    bl.brigthness, small.min_duty = 1, 0.5
    assert (bl.brightness, small.duty) == (0.6, approx(0.01, abs=0.001))
