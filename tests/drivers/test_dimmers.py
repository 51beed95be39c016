import itertools
import random

import pytest
from pytest import approx

from ncp_backlight import NCP5008, NCP5604A, AmbientDimmer, IdleDimmer

from ..support.faults import (
    at_every_edge,
    broken_pins,
)
from ..support.helpers import (
    spin,
    update_all,
)


class TestIdle:
    @pytest.fixture(autouse=True)
    def make(self, board):
        self.chip, self.bl = board.wire("ncp5604a", en=4), NCP5604A(4, brightness=0.8)
        self.dimmer = IdleDimmer(self.bl, dim_after=10, off_after=70)

    def test_it_dims_then_goes_off_and_wake_tells_which(self, board):
        for seconds, level, dark in (9.9, 0.8, False), (11, 0.2, False), (71, 0, True):
            spin(board, self.dimmer, seconds)
            assert self.bl.brightness == approx(level, abs=1e-4)
            assert self.dimmer.is_idle == (level != 0.8)
            assert self.dimmer.wake() is dark
            assert self.bl.brightness == 0.8

    def test_waking_in_mid_fade_restores_the_users_level(self, board):
        spin(board, self.dimmer, 10.25)
        assert 0.2 < self.bl.brightness < 0.8
        self.dimmer.wake()
        spin(board, self.dimmer, 5)
        assert self.bl.brightness == 0.8

    def test_it_stays_off_for_a_month_and_on_knows_the_users_level(self, board):
        spin(board, self.dimmer, 30 * 86_400, step=3600)
        assert self.chip.levels(at_least=1)[-1] == 0
        self.bl.on()
        assert self.bl.brightness == 0.8

    def test_a_level_set_while_idle_is_the_new_users_level(self, board):
        spin(board, self.dimmer, 12)
        self.bl.brightness = 0.5
        spin(board, self.dimmer, 9)
        assert self.bl.brightness == 0.5
        spin(board, self.dimmer, 2)
        self.dimmer.wake()
        assert self.bl.brightness == 0.5

    @pytest.mark.parametrize("level", [0, 0.1])
    def test_dimming_never_brightens(self, board, level):
        self.bl.brightness = level
        spin(board, self.dimmer, 12)
        assert self.bl.brightness == approx(level, abs=1e-4)

    def test_a_wake_in_the_middle_of_update_is_not_lost(self, board):
        def prepare():
            self.dimmer.wake()
            spin(board, self.dimmer, 10.1)

        for _ in at_every_edge(board, prepare, self.dimmer.update, self.dimmer.wake):
            spin(board, self.dimmer, 1)
            assert (self.bl.brightness, self.chip.light) == (0.8, approx(self.bl.duty, abs=0.001))

    def test_a_wake_just_as_dimming_is_decided_is_not_lost(self, board):
        spin(board, self.dimmer, 9.9)
        board.advance(0.2)
        board._clock.at(board._clock.now + 1, self.dimmer.wake)  # while it reads the time
        self.dimmer.update()
        spin(board, self.dimmer, 1)
        assert self.bl.brightness == 0.8

    @pytest.mark.parametrize("level", [0.2, 0.1])
    def test_a_write_of_the_dimmed_level_is_the_users_too(self, board, level):
        spin(board, self.dimmer, 12)
        self.bl.brightness_u16 = round(level * 65535)
        assert not self.dimmer.is_idle
        self.dimmer.wake()
        assert self.bl.brightness == approx(level, abs=1e-4)

    def test_an_alert_finishes_and_then_the_light_dims(self, board):
        spin(board, self.dimmer, 9.3)
        lit, start = self.chip.light, board.now
        self.bl.blink(count=3)
        spin(board, self.dimmer, 5)
        assert self.chip.levels(start, at_least=0.4) == [lit, 0] * 3 + [self.chip.light]
        assert self.bl.brightness == approx(0.2, abs=1e-4)

    def test_an_endless_effect_dims_from_any_phase(self, board):
        spin(board, self.dimmer, 9.3)
        self.bl.blink()
        spin(board, self.dimmer, 3)
        assert (self.bl.update(), self.bl.brightness) == (False, approx(0.2, abs=1e-4))

    def test_an_alert_while_idle_outlives_a_wake(self, board):
        spin(board, self.dimmer, 12)
        self.bl.blink(count=1)
        self.dimmer.wake()
        assert self.bl.update()
        spin(board, self.dimmer, 1.1)
        assert self.bl.brightness == 0.8

    def test_stopping_the_dimmers_fade_keeps_the_users_level(self, board):
        spin(board, self.dimmer, 10.25)
        self.bl.stop()
        self.dimmer.wake()
        assert self.bl.brightness == 0.8

    @pytest.mark.parametrize("then", ["update", "wake"])
    def test_a_wake_that_the_pins_refused_is_made_up_for(self, board, then):
        lit = self.chip.light
        spin(board, self.dimmer, 72, step=0.5)
        with broken_pins(board):
            self.dimmer.wake()
        getattr(self.dimmer, then)()
        assert (self.bl.brightness, self.chip.light) == (0.8, lit)

    def test_dimming_that_the_pins_refused_loses_no_level(self, board):
        board.advance(10.1)
        self.dimmer.update()
        board.advance(1)
        with broken_pins(board):
            self.dimmer.update()
        self.dimmer.update()
        assert self.chip.light == approx(0.0396, abs=0.001)  # L* = 20 is 2.99 % above the floor
        self.dimmer.wake()
        assert self.bl.brightness == 0.8

    def test_bad_arguments(self):
        with pytest.raises(ValueError, match="off_after must be a number from 10 to"):
            IdleDimmer(self.bl, dim_after=10, off_after=5)
        with pytest.raises(TypeError, match="bl must be a backlight"):
            IdleDimmer(4, dim_after=10)


@pytest.mark.parametrize(
    ("lux", "level"), [(0, 0.1), (1, 0.1), (10, 0.4), (100, 0.7), (1000, 1), (100_000, 1)]
)
def test_ambient_follows_a_log_scale(ncp_board, lux, level):
    bl = NCP5604A(4)
    AmbientDimmer(bl, lambda: lux).update()
    assert bl.brightness == level


def test_ambient_is_smooth_and_reaches_both_ends(board):
    bl, room = NCP5604A(4), [1]
    dimmer = AmbientDimmer(bl, lambda: room[0], dark=1.0, bright=0.0)
    dimmer.update()
    room[0] = 1000
    spin(board, dimmer, 1)
    assert bl.brightness == approx(0.368 / 0.92, abs=0.01)  # 1/e is left, less the hysteresis
    spin(board, dimmer, 15)
    assert not bl.is_on
    room[0] = 1
    spin(board, dimmer, 15)
    assert bl.brightness == 1


@pytest.mark.parametrize(("hysteresis", "hunts"), [(0.04, False), (0, True)])
def test_a_seven_step_chip_never_hunts(ncp_board, hysteresis, hunts):
    chip, bl, noise = ncp_board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3), random.Random(1)
    reversals = 0
    for lux in (1.25**power for power in range(31)):
        dimmer = AmbientDimmer(
            bl, lambda lux=lux: lux * noise.uniform(0.8, 1.2), seconds=0, hysteresis=hysteresis
        )
        start = len(chip.frames)
        spin(ncp_board, dimmer, 3)
        reversals = max(reversals, len(chip.frames) - start)
    assert (reversals > 3) == hunts


@pytest.mark.parametrize("bad", [OSError(5), None, float("nan"), float("inf"), -1, "dark"])
def test_a_failed_reading_leaves_the_light(ncp_board, bad):
    readings = itertools.chain([100], [bad] * 20, itertools.repeat(1))

    def read():
        reading = next(readings)
        if isinstance(reading, Exception):
            raise reading
        return reading

    bl = NCP5604A(4)
    dimmer = AmbientDimmer(bl, read)
    spin(ncp_board, dimmer, 2, step=0.1)
    assert bl.brightness == 0.7 and dimmer.error
    spin(ncp_board, dimmer, 15)
    assert (bl.brightness, dimmer.error) == (0.1, None)


def test_ambient_leaves_off_and_effects_alone(ncp_board):
    bl = NCP5604A(4)
    dimmer = AmbientDimmer(bl, lambda: 100)
    dimmer.update()
    bl.fade_to(0, 1, wait=False)
    spin(ncp_board, dimmer, 3)
    assert not bl.is_on
    bl.on()
    spin(ncp_board, dimmer, 1)
    assert bl.brightness == 0.7


@pytest.mark.parametrize("first", [0, 0.5])
@pytest.mark.parametrize("turn_off", [NCP5604A.off, lambda bl: bl.fade_to(0, 0.1)])
def test_ambient_leaves_off_a_light_turned_off_before_its_first_reading(ncp_board, first, turn_off):
    bl = NCP5604A(4, brightness=first)
    dimmer = AmbientDimmer(bl, lambda: 100)
    turn_off(bl)
    spin(ncp_board, dimmer, 1)
    assert not bl.is_on


def test_off_holds_even_if_ambient_had_made_it_dark(ncp_board):
    bl, room = NCP5604A(4), [1]
    dimmer = AmbientDimmer(bl, lambda: room[0], dark=0, seconds=0)
    dimmer.update()
    bl.off()
    room[0] = 1000
    spin(ncp_board, dimmer, 1)
    assert not bl.is_on


def test_both_dimmers_share_a_light(ncp_board):
    bl, room = NCP5604A(4), [100]
    ambient = AmbientDimmer(bl, lambda: room[0], seconds=0, hysteresis=0)
    idle = IdleDimmer(bl, dim_after=1)
    for room[0] in 100, 1000, 10:
        spin(ncp_board, ambient, 1)
        idle.update()
    assert bl.brightness == approx(0.2, abs=1e-4)
    idle.wake()
    assert bl.brightness == 0.4
    bl.off()
    bl.on()
    assert bl.brightness == 0.4


def test_a_new_idle_dimmer_wakes_what_an_old_one_darkened(ncp_board):
    bl = NCP5604A(4, brightness=0.8)
    spin(ncp_board, IdleDimmer(bl, dim_after=1, off_after=2), 3)
    idle = IdleDimmer(bl, dim_after=1)
    spin(ncp_board, idle, 2)
    assert (idle.wake(), bl.brightness) == (True, 0.8)


@pytest.mark.parametrize("activity", ["bl.resume()", "bl.on()", "bl.brightness = 0.8"])
def test_a_whole_quiet_time_follows_a_sleep(ncp_board, activity):
    bl = NCP5604A(4, brightness=0.8)
    idle = IdleDimmer(bl, dim_after=3, off_after=6)
    bl.suspend()
    ncp_board.modules["machine"].lightsleep(60_000)
    exec(activity)
    spin(ncp_board, idle, 2.9)
    assert bl.brightness == 0.8
    spin(ncp_board, idle, 1)
    assert idle.is_idle


def test_adjust_starts_from_the_users_level(ncp_board):
    bl = NCP5604A(4, brightness=0.8)
    spin(ncp_board, IdleDimmer(bl, dim_after=1), 2)
    bl.adjust(0.1)
    assert bl.brightness == 0.9
    bl.fade_to(0.2, wait=False)
    bl.adjust(0.1)
    assert bl.brightness == 0.3


def test_the_lower_of_the_two_dimmers_shows(ncp_board):
    bl = NCP5604A(4, brightness=0.8)
    room = [1000]
    ambient, idle = AmbientDimmer(bl, lambda: room[0], seconds=0), IdleDimmer(bl, dim_after=1)
    for room[0], level in (1000, 0.2), (0, 0.1), (1000, 0.2):
        update_all(ncp_board, 2, ambient, idle)
        assert bl.brightness == approx(level, abs=1e-4)


def test_stopping_a_dimmers_fade_shows_a_room_that_darkened_meanwhile(ncp_board):
    bl = NCP5604A(4, brightness=0.8)
    chip, idle = ncp_board.wire("ncp5604a", en=4), IdleDimmer(bl, dim_after=0)
    idle.update()
    AmbientDimmer(bl, lambda: 0, dark=0).update()
    bl.stop()
    assert (bl.brightness, chip.light) == (0, 0)


def test_an_idle_dimmers_settings_can_be_changed_while_it_is_idle(ncp_board):
    bl = NCP5604A(4, brightness=0.8)
    idle = IdleDimmer(bl, dim_after=None, off_after=1)
    for name, value, level in [
        *(("dim_after", 0.5, 0), ("off_after", None, 0.2), ("dim_to", 0.5, 0.5)),
        *(("dim_after", 60, 0.8), ("dim_after", 1, 0.5), ("dim_after", None, 0.8)),
    ]:
        setattr(idle, name, value)
        spin(ncp_board, idle, 2)
        assert (getattr(idle, name), bl.brightness) == (value, approx(level, abs=1e-4))
    idle.dim_after, idle.off_after = 5, 10
    for name, bad in ("dim_after", -1), ("off_after", "4"), ("dim_to", 2), ("dim_to", None):
        with pytest.raises((ValueError, TypeError), match=f"{name} must be"):
            setattr(idle, name, bad)
    assert (idle.dim_after, idle.off_after, idle.dim_to) == (5, 10, 0.5)


def test_bias_shows_at_once_and_stops_at_the_ends(ncp_board):
    bl = NCP5604A(4, brightness=0.8)
    ambient = AmbientDimmer(bl, lambda: 10, bias=0.1)
    ambient.update()
    assert bl.brightness == 0.5
    for ambient.bias, level in (1, 1), (-1, 0), (-0.15, 0.25):
        assert bl.brightness == level


@pytest.mark.parametrize(("count", "level"), [(500, 0.1), (5_000, 0.55), (50_000, 1)])
def test_the_scale_can_be_a_sensors_raw_counts(ncp_board, count, level):
    bl = NCP5604A(4)
    AmbientDimmer(bl, lambda: count, dark_lux=500, bright_lux=50_000).update()
    assert bl.brightness == level


def test_a_cap_within_one_step_still_reads_as_the_lower_level(ncp_board):
    bl = NCP5008(2, 3, brightness=0.3)
    spin(ncp_board, IdleDimmer(bl, dim_after=0, dim_to=0.2), 1)
    assert (bl.step, bl.brightness) == (1, approx(0.2, abs=0.001))
