"""Ctrl-C, callbacks and pin faults, injected at every pin change or branch of a call."""

import contextlib
import importlib

import pytest
from pytest import approx

from ncp_backlight import NCP5008, NCP5604A, NCP9003, IdleDimmer

from ..support.faults import (
    WRITES,
    assert_agreement,
    at_every_branch,
    at_every_edge,
    broken_pins,
    ctrl_c,
    excuse_a_cut_start_pulse,
    setter,
)
from ..support.helpers import board_pin
from ..support.inside import (
    around_pin_changes,
    claimed_pins,
    held_pins,
    hold_callbacks_back,
    wire_on,
)


def test_after_ctrl_c_chip_and_driver_agree(board, circuit):
    chip, bl = circuit.wire(board), circuit.make(board)
    for before, after in WRITES:
        write = setter(bl, after, KeyboardInterrupt)
        for count, _ in enumerate(at_every_edge(board, setter(bl, before), write, ctrl_c), 1):
            assert write.raised == count
            assert_agreement(board, bl, chip, circuit, after)
    excuse_a_cut_start_pulse(chip)


@pytest.mark.parametrize("last", [0, 0.75, 1])
def test_a_write_from_a_callback_wins(board, circuit, last):
    chip, bl = circuit.wire(board), circuit.make(board)
    for before, after in WRITES:
        for _ in at_every_edge(board, setter(bl, before), setter(bl, after), setter(bl, last)):
            assert_agreement(board, bl, chip, circuit, last)


def test_a_step_survives_ctrl_c_and_yields_to_a_callback(board):
    chip, bl = board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3)

    def write():
        with contextlib.suppress(KeyboardInterrupt):
            bl.step = 6

    def off_then_ctrl_c():
        bl.off()
        ctrl_c()

    for inject, step in (ctrl_c, 6), (lambda: setattr(bl, "step", 4), 4), (off_then_ctrl_c, 0):
        for _ in at_every_edge(board, lambda: setattr(bl, "step", 2), write, inject):
            assert (chip.step, bl.step, wire_on(board, 2).level()) == (step, step, 1)


@pytest.mark.parametrize("profile", ["mp-rp2", "mp-esp32-1.25"])
def test_a_new_frequency_from_a_callback_arrives(board):
    chip, bl = board.wire("ncp5604a", en=4), NCP5604A(4)
    for before, after in WRITES[:3]:

        def prepare(before=before):
            bl.frequency, bl.brightness = 25_000, before

        for _ in at_every_edge(
            board, prepare, setter(bl, after), lambda: setattr(bl, "frequency", 1000)
        ):
            board.advance(0.03)
            assert wire_on(board, 4).signal.period == approx(1e6, rel=0.01)
            assert chip.light == approx(bl.duty, abs=0.001)


def test_after_the_pins_failed_the_next_write_resends(board, circuit):
    chip, bl = circuit.wire(board), circuit.make(board)

    def fail_from_now_on():
        around_pin_changes(board, fail_from_now_on)
        raise OSError("the bus is gone")

    for before, after in WRITES:
        write = setter(bl, after, (OSError, ValueError))
        for count, _ in enumerate(
            at_every_edge(board, setter(bl, before), write, fail_from_now_on), 1
        ):
            assert write.raised == count
            board.advance(0.001)
            bl.brightness = after
            assert_agreement(board, bl, chip, circuit, after)
    excuse_a_cut_start_pulse(chip)


@pytest.mark.parametrize("ends_a_fade", [False, True])
def test_after_the_pins_failed_update_resends(board, circuit, ends_a_fade):
    chip, bl = circuit.wire(board), circuit.make(board)
    if ends_a_fade:
        bl.fade_to(1, 0.1, wait=False)
        bl.update()
        board.advance(0.2)
    with broken_pins(board):
        bl.update() if ends_a_fade else bl.on()
    bl.update()
    assert_agreement(board, bl, chip, circuit, 1)


def test_an_interrupted_constructor_releases_its_pins(board, circuit):
    made = []

    def construct():
        try:
            made.append(circuit.make(board, brightness=0.5))
        except KeyboardInterrupt:
            assert not claimed_pins(board)
            board.advance(0.03)
            assert chip.light == 0 or list(circuit.pins) == ["fb"]

    chip = circuit.wire(board)
    assert sum(1 for _ in at_every_edge(board, lambda: None, construct, ctrl_c)) > 1
    assert len(made) == 1
    excuse_a_cut_start_pulse(chip)


@pytest.mark.parametrize("profile", ["mp-rp2", "cp-rp2"])
@pytest.mark.parametrize("module", ["ncp_backlight", "ncp5008"])
def test_ctrl_c_at_any_branch_of_a_step_leaves_a_whole_frame(board, module):
    chip, bl = board.wire("ncp5008", cs=2, clock=3), importlib.import_module(module).NCP5008(2, 3)

    def write():
        with contextlib.suppress(KeyboardInterrupt):
            bl.step = 5

    for _ in at_every_branch(lambda: setattr(bl, "step", 2), write, ctrl_c):
        assert (chip.step, wire_on(board, 2).level()) == (bl.step, 1)
        assert bl.brightness == approx(0.48 if chip.step == 2 else 0.85, abs=0.01)


@pytest.mark.parametrize("profile", ["cp-rp2"])
@pytest.mark.parametrize(
    "call",
    ["bl.step = 3", "bl.fade_to(1, 0.1)", "bl.flash(0.1)", "bl.max_step = 1", "bl.suspend()"]
    + ["bl.deinit()", "NCP5008(6, spi=bus, brightness=1)"],
)
def test_one_ctrl_c_ends_the_wait_for_a_locked_bus(board, call):
    bus = board.modules["busio"].SPI(board_pin(board, 2), board_pin(board, 3))
    chip, bl = board.wire("ncp5008", cs=5, clock=3), NCP5008(5, spi=bus, brightness=0.5)
    bus.try_lock()
    board.interrupt(1), board.interrupt(3)
    with pytest.raises((KeyboardInterrupt, OSError)) as raised:
        exec(call, globals(), {"bl": bl, "bus": bus})
    assert (raised.type, board.now < 1.5, chip.step) == (KeyboardInterrupt, True, 2)
    if "deinit" not in call:
        bus.unlock()
        bl.update()
        assert chip.step == bl.step


@pytest.mark.parametrize("profile", ["cp-rp2"])
def test_a_bus_that_is_still_locked_after_that_is_named(board):
    bus = board.modules["busio"].SPI(board_pin(board, 2), board_pin(board, 3))
    bl = NCP5008(5, spi=bus, brightness=0.5)
    bus.try_lock()
    board.interrupt(1), board.interrupt(3)
    with pytest.raises((KeyboardInterrupt, OSError), match="bus is still locked"), bl:
        bl.step = 3
    assert board.now < 1.5 and 5 not in claimed_pins(board)


@pytest.mark.parametrize("profile", ["mp-esp32-1.25", "mp-esp32-1.26", "mp-esp32s3"])
@pytest.mark.parametrize("touch", ["idle.wake()", "bl.on()"])
def test_a_touch_inside_suspend_wins_or_loses_and_the_pin_agrees(board, touch):
    chip, bl = board.wire("ncp9003", en=4), NCP9003(4, brightness=0.5)
    names, outcomes = {"bl": bl, "idle": IdleDimmer(bl, dim_after=30)}, set()
    for _ in at_every_branch(bl.on, bl.suspend, lambda: exec(touch, names)):
        outcomes.add(bl.is_on)
        assert chip.light == approx(bl.duty, abs=0.002)
        assert held_pins(board) == ([] if bl.is_on else [4])
        exec(touch, names)
        assert chip.light == approx(bl.duty, abs=0.002) and bl.brightness == 0.5
    assert outcomes == {True, False}


@pytest.mark.parametrize("profile", ["mp-rp2"])
def test_an_update_inside_an_update_makes_a_blink_lose_no_flash(board):
    bl = NCP9003(4, brightness=0.5)

    def prepare():
        hold_callbacks_back(board, True)
        bl.blink(0.01, 0.01, count=2)
        board.advance(0.025)

    for _ in at_every_branch(prepare, bl.update, bl.update):
        assert bl.is_animating and bl.is_on
        board.advance(0.01)
        assert bl.update() and not bl.is_on


@pytest.mark.parametrize("profile", ["mp-rp2"])
def test_an_effect_that_a_callback_starts_as_another_ends_goes_on(board):
    bl = NCP9003(4, brightness=0.5)

    def prepare():
        bl.fade_to(0.9, 0.01, wait=False)
        bl.update()
        board.advance(0.02)

    for _ in at_every_branch(prepare, bl.update, bl.blink):
        assert bl.is_animating


@pytest.mark.parametrize("profile", ["mp-rp2"])
def test_a_write_from_a_callback_outlasts_a_new_ceiling(board):
    bl = NCP9003(4)

    def prepare():
        bl.max_duty, bl.duty = 1, 0.3

    for _ in at_every_branch(prepare, lambda: setattr(bl, "max_duty", 0.8), setter(bl, 0.75)):
        assert (bl.brightness, bl.max_duty) == (0.75, 0.8)


@pytest.mark.parametrize("profile", ["mp-rp2"])
def test_resync_starts_a_chip_that_a_slow_callback_kept_dark(board):
    chip, bl, lights = board.wire("ncp5604a", en=4), NCP5604A(4), []

    def prepare():
        bl.off()
        board.advance(0.02)

    for _ in at_every_branch(prepare, setter(bl, 0.5), lambda: board.advance(0.011)):
        board.advance(0.001)
        lights.append(chip.light)
        bl.resync()
        assert chip.light == approx(bl.duty, abs=0.001)
    assert 0 in lights
    excuse_a_cut_start_pulse(chip)


@pytest.mark.parametrize("profile", ["mp-rp2"])
def test_after_ctrl_c_the_light_is_within_the_ceiling_that_is_read_back(board):
    chip, bl = board.wire("ncp9003", en=4), NCP9003(4, brightness=1)

    def lower():
        with contextlib.suppress(KeyboardInterrupt):
            bl.max_duty = 0.2

    for _ in at_every_branch(lambda: setattr(bl, "max_duty", 1), lower, ctrl_c):
        assert chip.light == approx(bl.max_duty, abs=0.001)


@pytest.mark.parametrize("profile", ["mp-rp2"])
def test_after_ctrl_c_an_idle_dimmer_still_dims(board):
    bl = NCP9003(4, brightness=1)
    idle = IdleDimmer(bl, dim_after=0, fade_seconds=0)

    def update():
        with contextlib.suppress(KeyboardInterrupt):
            idle.update()

    for _ in at_every_branch(idle.wake, update, ctrl_c):
        idle.update()
        assert bl.brightness == approx(0.2, abs=0.001)
