"""max_duty and max_step hold, whichever call a callback comes into, and at whichever line."""

import contextlib
import itertools

import pytest
from pytest import approx

from ncp_backlight import NCP5008, NCP5604A, AmbientDimmer, DisplayBacklight, IdleDimmer

from ..support.circuits import STEPS
from ..support.faults import at_every_branch

EVERY_BACKLIGHTS = [
    "bl.brightness = 1",
    "bl.brightness_u16 = 60000",
    "bl.on()",
    "bl.off()",
    "bl.toggle()",
    "bl.adjust(0.3)",
    "bl.fade_to(1, 0.001)",
    "bl.on(seconds=1, wait=False)",
    "bl.blink(high=1)",
    "bl.breathe(0.9, 1)",
    "bl.flash(0.001)",
    "bl.update()",
    "bl.stop()",
    "bl.stop(restore=True)",
    "bl.suspend()",
    "bl.resume()",
    "bl.resync()",
    "idle.wake()",
    "idle.update()",
    "ambient.update()",
]
WITH_A_DUTY = ["bl.duty = 0.9", "bl.min_duty = 0.1", "bl.min_duty = 0.5", "bl.max_duty = 0.9"]
KINDS = {
    "step": ("bl.max_step = 2", ["bl.step = 7", "bl.max_step = 6"]),
    "pwm": (
        "bl.max_duty = 0.2",
        [*WITH_A_DUTY, "bl.current_ma = 15", "bl.frequency = 1000", "bl.frequency = None"],
    ),
    "display": ("bl.max_duty = 0.2", WITH_A_DUTY),
}
CASES = [(kind, call) for kind, (_, own) in KINDS.items() for call in EVERY_BACKLIGHTS + own]


class Lamp:
    def __init__(self, board, kind):
        self.kind, self.sent = kind, [0]
        if kind == "step":
            self.chip, self.bl = board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3)
        elif kind == "pwm":
            self.chip, self.bl = board.wire("ncp5604a", en=4), NCP5604A(4, r_ref=7_870)
        else:
            self.bl = DisplayBacklight(self.sent.append)
        self.bl.timer = None

    def prepare(self):
        """Lit, and part of the way through a fade."""
        bl = self.bl
        if self.kind == "step":
            bl.max_step = 7
        else:
            bl.min_duty, bl.max_duty = 0.01, 1
        if self.kind == "pwm":
            bl.frequency = 25_000
        bl.brightness = 0.9
        bl.fade_to(1, 60, wait=False)
        self.names = {"bl": bl, "idle": IdleDimmer(bl), "ambient": AmbientDimmer(bl, lambda: 900)}
        self.taken = []

    def call(self, source):
        code = compile(source, "call", "exec")

        def call():
            with contextlib.suppress(ValueError):  # the other call may have made it illegal
                exec(code, self.names)
                self.taken.append(source)

        return call

    def assert_within_the_ceiling(self):
        bl = self.bl
        if self.kind == "step":
            assert self.chip.light == approx(STEPS[bl.step]) and bl.step <= bl.max_step
        else:
            light = self.chip.light if self.kind == "pwm" else self.sent[-1]
            assert light == approx(bl.duty, abs=0.001) and bl.duty <= bl.max_duty


@pytest.mark.parametrize(("kind", "call"), CASES)
@pytest.mark.parametrize("callback_lowers", [True, False])
def test_a_lowered_ceiling_holds(ncp_board, kind, call, callback_lowers):
    lamp, lower = Lamp(ncp_board, kind), KINDS[kind][0]
    calls = [lamp.call(call), lamp.call(lower)]
    for _ in at_every_branch(lamp.prepare, *(calls if callback_lowers else reversed(calls))):
        lamp.assert_within_the_ceiling()
        if lower in lamp.taken and "max_" not in call:
            assert eval(lower.replace("=", "=="), lamp.names)
        lamp.bl.brightness = 1
        lamp.assert_within_the_ceiling()


@pytest.mark.parametrize("kind", KINDS)
def test_no_pair_of_other_calls_gets_above_it(ncp_board, kind):
    lamp, (lower, own) = Lamp(ncp_board, kind), KINDS[kind]
    calls = [call for call in EVERY_BACKLIGHTS + own if "max_" not in call]

    def prepare():
        lamp.prepare()
        lamp.call(lower)()

    for number, (first, second) in enumerate(itertools.product(calls, repeat=2)):
        # Each pair is tried at a few of its lines, which keeps this quick.
        lines = range(number % 47, 1000, 47)
        for _ in at_every_branch(prepare, lamp.call(first), lamp.call(second), lines):
            lamp.assert_within_the_ceiling()
            assert eval(lower.replace("=", "=="), lamp.names)
