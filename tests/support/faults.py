"""Ctrl-C and pin faults, injected before and after every pin change of a write."""

import collections
import contextlib
import itertools
import sys

import pytest
from pytest import approx

from ncp_sim import NCP5604A, NCP5008Local

from .inside import around_pin_changes, wire_on

WRITES = [(0, 0.9), (0.9, 0.1), (0.1, 0.9), (0.1, 1), (1, 0.6), (0.6, 0)]


def at_every_edge(board, prepare, write, inject):
    """Yields after each run of write(), in which inject() came one point later than before."""
    for point in itertools.count():
        prepare()
        board.advance(0.03)
        passed = itertools.count()
        around_pin_changes(board, lambda: next(passed) == point and inject())  # noqa: B023
        try:
            write()
        finally:
            around_pin_changes(board)
        if next(passed) <= point:
            assert point > 0
            return
        yield


def at_every_line(prepare, call, inject, lines=None):
    """The same, before each line of the drivers. A loop counts only for its first few turns."""
    for point in lines or itertools.count():
        prepare()
        passed, turns = itertools.count(), collections.Counter()

        def trace(frame, event, arg, point=point, passed=passed, turns=turns):
            if not frame.f_globals.get("__name__", "").startswith("ncp_backlight"):
                return None
            turns[frame.f_code, frame.f_lineno] += event == "line"
            is_new = event == "line" and turns[frame.f_code, frame.f_lineno] <= 3
            if is_new and next(passed) == point:
                sys.settrace(None)
                inject()
            return trace

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            call()
        finally:
            sys.settrace(before)
        if next(passed) <= point:
            assert point > 0 or lines
            return
        yield


def ctrl_c():
    raise KeyboardInterrupt


@contextlib.contextmanager
def broken_pins(board):
    def fail():
        raise OSError("the bus is gone")

    around_pin_changes(board, fail)
    with pytest.raises((OSError, ValueError)):
        yield
    around_pin_changes(board)


def setter(bl, brightness, swallow=()):
    def write():
        try:
            bl.brightness = brightness
        except swallow:
            write.raised += 1

    write.raised = 0
    return write


def assert_agreement(board, bl, chip, circuit, brightness):
    board.advance(0.03)
    assert bl.brightness == brightness
    assert chip.history[-1][1] == approx(circuit.light_for(brightness), abs=circuit.tolerance)
    assert "clock" not in circuit.pins or wire_on(board, 2).level() == 1


def excuse(chip, model, rule):
    """Forget one rule on one kind of chip. The caller says why it cannot be kept."""
    if isinstance(chip, model):
        chip.violations[:] = [each for each in chip.violations if each.rule != rule]


def excuse_a_cut_start_pulse(chip):
    """A fault can land in the 100 us pulse that starts these chips. The driver sends it again."""
    excuse(chip, NCP5604A, "first pulse after off")
    excuse(chip, NCP5008Local, "lit pulse")
