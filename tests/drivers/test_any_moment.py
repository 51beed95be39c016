"""Each read and call, from each kind of state, is interrupted after each of its branches.

`make test` runs a seeded sample, and `make test-interruptions` runs every point of every case.
"""

import itertools
import os
import random

import pytest
from pytest import approx

from ncp_sim import Board

from ..support.circuits import CIRCUITS, PROFILES
from ..support.faults import at_every_branch
from ..support.inside import claimed_pins, hold_callbacks_back, running_timers, wire_on
from .lamps import CALLS, EFFECT_S, MOVE_THE_PINS, READS, STATES, Kind, Lamp

EVERY_POINT = bool(os.environ.get("NCP_EVERY_POINT"))
ONE_POINT_IN = 61

CALLBACKS = {
    "a tick that ends the effect": "end_the_effect()",
    "a write": "bl.brightness = 0.75",
    "off()": "bl.off()",
    "a lower limit": "bl.limit = 0.4",
    "wake()": "idle.wake()",
    "a new effect": "bl.blink(0.02, 0.02, count=2)",
}
A_TICK = "tick()"
ERRORS = {"Ctrl-C": KeyboardInterrupt, "a full heap": MemoryError}

KINDS = {
    "NCP5604A": Kind("mp-rp2", CIRCUITS["NCP5604A"], {"r_ref": 7_870}),
    "NCP5008": Kind("mp-rp2", CIRCUITS["NCP5008"], {"r_ref": 30_000}),
    "display": Kind("mp-rp2", None),
    "ESP32": Kind("mp-esp32-1.26", CIRCUITS["NCP9003"], {"r_sense": 10}),
    "older ESP32": Kind("mp-esp32-1.25", CIRCUITS["Local+gpio"], {"r_ref": 30_000}),
    "Dac": Kind("mp-esp32-1.26", CIRCUITS["Dac"]),
    "Ranged": Kind("mp-esp32s3", CIRCUITS["Ranged"]),
    "Feedback": Kind("mp-rp2", CIRCUITS["Feedback+en"], {"settle_ms": 0}),
    "CircuitPython": Kind("cp-rp2", CIRCUITS["NCP5604A"]),
    "CircuitPython ESP32": Kind("cp-esp32", CIRCUITS["NCP5008"]),
}


def cases(has_callbacks):
    found = []
    for name, kind in KINDS.items():
        has_timers = kind.profile.startswith("mp")
        calls = CALLS if name in ("NCP5604A", "NCP5008", "display") else MOVE_THE_PINS
        if has_callbacks and has_timers:
            found += [(name, call) for call in calls + READS * (calls is CALLS) if kind.takes(call)]
        elif not has_callbacks:
            found += [(name, call) for call in calls + [A_TICK] * has_timers if kind.takes(call)]
    return found


def states_for(kind, call):
    """Which level shows is worked out alike for every circuit, so one has every state."""
    is_its_own = kind == "NCP5008" and not KINDS["NCP5604A"].takes(call)
    return list(STATES) if kind == "NCP5604A" or is_its_own else ["off", "fading"]


@pytest.fixture
def lamp(kind):
    with Board(**PROFILES[KINDS[kind].profile]) as board:
        yield Lamp(board, KINDS[kind])


def interrupted(lamp, state, call, inject, name):
    """Yields what the call raised, after each run of it in which inject() came."""
    case, raised, points = f"{call} from {state!r}, with {name}", [], None
    if not EVERY_POINT:
        points = itertools.count(random.Random(case).randrange(ONE_POINT_IN), ONE_POINT_IN)

    def prepare():
        lamp.prepare(state)
        hold_callbacks_back(lamp.board, True)  # so that only inject() interrupts the call

    def run():
        try:
            lamp.run(call)
            raised.append(None)
        except BaseException as error:
            raised.append(error)

    for point in at_every_branch(prepare, run, inject, points):
        print(f"{case}, at point {point}")
        yield raised[-1]
    assert raised[-1] is None, "it fails even with no interruption"


def assert_agreement_unless_displaced(lamp, state):
    """A displaced driver shows nothing until it is set."""
    if state != "displaced" or lamp.light or lamp.is_deinitialized:
        lamp.assert_agreement()


def assert_it_still_works(lamp):
    lamp.run("bl.brightness = 0.4; idle.wake()")
    assert lamp.bl.brightness == 0.4
    lamp.assert_agreement()


def assert_the_frequency_is_on_the_wire(lamp):
    if getattr(lamp.bl, "frequency", None):
        lamp.board.advance(0.003)
        signal = wire_on(lamp.board, next(iter(lamp.kind.circuit.pins.values()))).signal
        assert 1e9 / signal.period == approx(lamp.bl.frequency, rel=0.02)


@pytest.mark.parametrize(("kind", "call"), cases(has_callbacks=True))
def test_a_callback_at_any_moment(lamp, kind, call):
    def inject():
        if not lamp.is_deinitialized:
            lamp.run(CALLBACKS[name])

    for state, name in itertools.product(states_for(kind, call), CALLBACKS):
        for error in interrupted(lamp, state, call, inject, name):
            if error:
                raise error
            assert_agreement_unless_displaced(lamp, state)
            lamp.board.check()
            if lamp.is_deinitialized:
                continue
            hold_callbacks_back(lamp.board, False)
            if lamp.bl.is_animating and "update" not in call + STATES[state]:
                lamp.board.advance(EFFECT_S)
                assert not lamp.bl.is_animating, "the effect has lost its timer"
            assert_it_still_works(lamp)
            assert not running_timers(lamp.board) or "esp32" in lamp.kind.profile


@pytest.mark.parametrize(("kind", "call"), cases(has_callbacks=False))
def test_an_error_at_any_moment(lamp, kind, call):
    def inject():
        raise ERRORS[name]

    for state, name in itertools.product(states_for(kind, call), ERRORS):
        for error in interrupted(lamp, state, call, inject, name):
            if name == "Ctrl-C" and call != A_TICK:
                assert isinstance(error, KeyboardInterrupt), "it was swallowed"
            lamp.assert_within_the_ceiling()
            if not lamp.is_deinitialized:
                lamp.bl.update()
                assert_agreement_unless_displaced(lamp, state)
            lamp.run(call)
            if " = " in call:
                if "limit" not in call:
                    lamp.bl.limit = 1  # a level reads back as it shows
                member, value = (eval(side, lamp.names) for side in call.split(" = "))
                assert member == value or member == approx(value, rel=0.001)
            if lamp.is_deinitialized:
                lamp.assert_agreement()
                assert not claimed_pins(lamp.board)
            else:
                assert_it_still_works(lamp)
                assert_the_frequency_is_on_the_wire(lamp)
