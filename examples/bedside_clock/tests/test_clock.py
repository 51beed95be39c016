"""The whole device, on a simulated Pico. The chip's light is a share of full current."""

import pytest
import settings
from settings import BRIGHTER_PIN, DIMMER_PIN, TOUCH_PIN


@pytest.fixture
def chip(ncp_board):
    return ncp_board.wire("ncp5604a", en=settings.EN_PIN)


def switch_on(board, hour=12, minute=0, second=0, sensor_volts=0.3):
    board.modules["machine"].RTC().datetime((2026, 1, 1, 3, hour, minute, second, 0))
    board.set_adc(settings.SENSOR_PIN, sensor_volts)
    board.run("main.py", seconds=1)


def press(board, pin, times=1):
    for _ in range(times):
        board.press(pin, 0.15)  # long enough to be seen between two sleeps


def test_the_buttons_change_the_light_and_never_turn_it_off(ncp_board, chip):
    switch_on(ncp_board, sensor_volts=0)
    at_first = chip.light
    press(ncp_board, BRIGHTER_PIN)
    assert chip.light > at_first
    press(ncp_board, DIMMER_PIN, times=12)
    assert 0 < chip.light < at_first


def test_the_light_follows_the_room(ncp_board, chip):
    switch_on(ncp_board, sensor_volts=3)
    by_day = chip.light
    ncp_board.set_adc(settings.SENSOR_PIN, 0)
    ncp_board.advance(5)
    assert 0 < chip.light < by_day / 5


def test_it_dims_goes_dark_through_its_timed_wakes_and_comes_back_at_a_touch(ncp_board, chip):
    switch_on(ncp_board)
    awake = chip.light
    ncp_board.advance(settings.DIM_AFTER)
    assert 0 < chip.light < awake
    ncp_board.advance(settings.OFF_AFTER)
    assert chip.levels(since=settings.OFF_AFTER + 1, at_least=0) == [0]
    press(ncp_board, TOUCH_PIN)
    assert chip.light == awake


def test_a_press_in_the_dark_only_wakes_it(ncp_board, chip):
    switch_on(ncp_board)
    awake = chip.light
    ncp_board.advance(settings.OFF_AFTER + 1)
    press(ncp_board, BRIGHTER_PIN)
    assert chip.light == awake


def test_the_light_is_limited_at_night(ncp_board, chip):
    switch_on(ncp_board, hour=settings.NIGHT_FROM, sensor_volts=3)
    press(ncp_board, BRIGHTER_PIN, times=6)
    brightest = max(chip.levels(at_least=0.0002))  # which leaves out the pulse that starts the chip
    assert brightest == pytest.approx(0.1, abs=0.002)


@pytest.mark.parametrize("touched_after", [300.2, 300.7], ids=["while lit", "while dark"])
def test_the_alarm_blinks_until_a_touch(ncp_board, chip, touched_after):
    hour, minute = settings.ALARM
    switch_on(ncp_board, hour, minute - 1)
    awake = chip.light
    ncp_board.advance(59 + touched_after)
    assert set(chip.levels(since=ncp_board.now - 2)) == {0, 1}
    press(ncp_board, TOUCH_PIN)
    since = ncp_board.now
    ncp_board.advance(5)
    assert chip.levels(since) == [awake]
    ncp_board.advance(settings.OFF_AFTER)
    assert chip.light == 0


def test_the_level_is_remembered_through_a_power_cut(ncp_board, chip):
    switch_on(ncp_board)
    press(ncp_board, BRIGHTER_PIN, times=2)
    chosen = chip.light
    ncp_board.advance(6)
    ncp_board.power_cycle()
    assert chip.light == 0
    switch_on(ncp_board)
    assert chip.light == pytest.approx(chosen, abs=0.001)
