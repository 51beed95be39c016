"""Ctrl-C, callbacks and pin faults, injected before and after every pin change of a write."""

import contextlib
import itertools
import sys

import pytest
from pytest import approx

from ncp_backlight import NCP5008, NCP5604A

from ..support.faults import (
    WRITES,
    assert_agreement,
    at_every_edge,
    broken_pins,
    ctrl_c,
    excuse_a_cut_start_pulse,
    setter,
)
from ..support.inside import around_pin_changes, claimed_pins, wire_on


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
def test_ctrl_c_on_any_line_of_a_write(board):
    chip, bl = board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3)
    for line in itertools.count():
        bl.step = 2
        passed = itertools.count()

        def trace(frame, event, arg, line=line, passed=passed):
            if event == "line" and next(passed) == line:
                raise KeyboardInterrupt
            return trace if "ncp_backlight" in frame.f_code.co_filename else None

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            bl.step = 5
            break
        except KeyboardInterrupt:
            assert (chip.step, wire_on(board, 2).level()) == (bl.step, 1)
            assert bl.brightness == approx(0.48 if chip.step == 2 else 0.85, abs=0.01)
        finally:
            sys.settrace(before)
    assert line > 25
