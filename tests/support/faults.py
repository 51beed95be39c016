"""Callbacks, Ctrl-C and pin faults, injected at every pin change or branch of a call."""

import contextlib
import dis
import functools
import itertools
import sys

import pytest
from pytest import approx

from ncp_sim import NCP5604A, NCP5008Local

from .inside import around_pin_changes, wire_on

DRIVERS = "ncp_backlight", "ncp5008", "ncp_pwm"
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


@functools.cache
def branches_of(code):
    names = ((each.offset, each.opname) for each in dis.get_instructions(code))
    return {offset for offset, name in names if "JUMP" in name or name == "FOR_ITER"}


def came_into(call, point, inject):
    """Run call(), with inject() at this point in the drivers. False if it has fewer points.

    MicroPython runs a callback or raises Ctrl-C after any branch, also inside a line. It has a few
    branches that CPython lacks, as at the end of a `try`, and any call can raise MemoryError. So
    the start of each function counts too, and so does the end of one that returns nothing.
    """
    points_left = point

    def arrive():
        nonlocal points_left
        points_left -= 1
        if points_left == -1:
            sys.settrace(None)
            inject()

    def enter(frame, event, arg):
        if not frame.f_globals.get("__name__", "").startswith(DRIVERS):
            return None
        branches, turns, has_branched = branches_of(frame.f_code), {}, False

        def step(frame, event, arg):
            nonlocal has_branched
            if event == "opcode":
                if has_branched:
                    arrive()
                has_branched = (offset := frame.f_lasti) in branches
                if has_branched:  # a loop counts only for its first few turns
                    turns[offset] = turns.get(offset, 0) + 1
                    has_branched = turns[offset] <= 3
            elif event == "return" and arg is None:
                arrive()
            return step

        frame.f_trace = step  # later Pythons send no opcodes unless this is set first
        frame.f_trace_lines, frame.f_trace_opcodes = False, True
        arrive()
        return step

    before = sys.gettrace()
    sys._getframe().f_trace_opcodes = True  # which Python 3.12 needs before settrace()
    sys.settrace(enter)
    try:
        call()
    finally:
        sys.settrace(before)
    return points_left < 0


def at_every_branch(prepare, call, inject, points=None):
    """Yields after each run of call(), in which inject() came one point later than before."""
    for point in points or itertools.count():
        prepare()
        if not came_into(call, point, inject):
            assert point > 0 or points
            return
        yield point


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
