"""A light with both dimmers and a memory, in each kind of state, and every call that it takes."""

import contextlib
import functools
from dataclasses import dataclass, field

from pytest import approx

import ncp_backlight
from ncp_backlight import AmbientDimmer, DisplayBacklight, IdleDimmer, LevelMemory

from ..support.circuits import CIRCUITS, Circuit
from ..support.inside import hold_callbacks_back, late_tick

EFFECT_S = 0.1  # every effect here that ends is over within this time
FADE = "bl.brightness = 0.5; bl.fade_to(0.9, 0.06, wait=False); board.advance(0.015)"
BLINK = "bl.brightness = 0.5; bl.blink(0.02, 0.02, count=2, high=0.9); board.advance(0.015)"
DIMMING = "bl.brightness = 0.9; idle.dim_after = 0; idle.update(); idle.dim_after = 60"
STATES = {
    "new": "",
    "off": "bl.brightness = 0.5; bl.off()",
    "lit": "bl.brightness = 0.9",
    "set as a step or duty": "set_raw(0.6)",
    "fading": FADE,
    "fading, polled": f"{FADE}; bl.update(); board.advance(0.06)",
    "blinking": BLINK,
    "a stopped fade": "bl.brightness = 0.9; bl.off(seconds=0.06, wait=False); bl.stop()",
    "a stopped blink": f"{BLINK}; bl.stop()",
    "dimming": f"{DIMMING}; board.advance(0.015)",
    "dimmed, and due to go off": f"{DIMMING}; board.advance(0.1); idle.update(); idle.off_after=0",
    "following the room": "ambient.update(); board.advance(0.1)",
    "limited": "bl.brightness = 0.9; bl.limit = 0.6",
    "suspended": "bl.brightness = 0.5; bl.suspend()",
    "displaced": "bl.brightness = 0.5; make()",
}
HELPERS = "make", "set_raw", "end_the_effect", "await_and_cancel"
READS = [
    *("bl.brightness", "bl.brightness_u16", "bl.target", "bl.is_on", "bl.is_animating"),
    *("bl.timer, bl.limit", "repr(bl)", "bl.duty", "bl.min_duty, bl.max_duty", "bl.frequency"),
    *("bl.current_ma", "bl.total_current_ma", "bl.step, bl.max_step", "bl.peak_current_ma"),
    *("idle.is_idle", "idle.dim_after, idle.off_after, idle.dim_to", "ambient.bias"),
]
MOVE_THE_PINS = [
    *("bl.brightness = 0.7", "bl.brightness_u16 = 65535", "bl.off()", "bl.update()"),
    *("bl.suspend()", "bl.resume()", "bl.resync()", "bl.deinit()", "bl.restart()"),
    *("bl.frequency = 2000", "bl.frequency = None", "bl.frequency = bl.frequency"),
    *("bl.max_duty = 0.8", "bl.max_step = 6", "bl.limit = 0.45", "bl.blink(0.02, 0.02, count=1)"),
]
CALLS = [
    *MOVE_THE_PINS,
    *("bl.duty = 0.5", "bl.current_ma = 10", "bl.step = 5", "bl.min_duty = 0.1"),
    *("bl.on()", "bl.toggle()", "bl.adjust(0.1)", "bl.fade_to(1, 0.001)", "bl.flash(0.001)"),
    *("bl.on(seconds=0.05, wait=False)", "bl.breathe(seconds=0.05, count=1)"),
    *("bl.stop()", "bl.stop(restore=True)", "await_and_cancel()", "bl.timer = bl.timer"),
    *("idle.wake()", "idle.update()", "idle.dim_after = None", "idle.dim_to = 0.1"),
    *("ambient.update()", "ambient.bias = -0.1", "memory.update()", "memory.save()"),
]


@dataclass
class Kind:
    """A circuit on a board. With no circuit, it is a display."""

    profile: str
    circuit: Circuit | None
    options: dict = field(default_factory=dict)

    def takes(self, source):
        """Whether this class has each member that the source names."""
        name = self.circuit.driver if self.circuit else "DisplayBacklight"
        members = dir(getattr(ncp_backlight, name))
        if "Local" in name:  # which refuses these
            members.remove("current_ma")
        if name == "NCP9003Feedback" and source in ("bl.frequency = None", "bl.restart()"):
            return False
        words = source.replace("(", " ").replace(",", " ").split()
        return all(word[3:] in members for word in words if word.startswith("bl."))


@functools.cache
def compiled(source):
    return compile(source, source, "exec")


class Lamp:
    def __init__(self, board, kind):
        self.board, self.kind, self.sent, self.bl = board, kind, [], None
        self.chip = kind.circuit and kind.circuit.wire(board)
        self.made = []

    def make(self):
        circuit, machine = self.kind.circuit, self.board.modules.get("machine")
        if circuit:
            bl = circuit.make(self.board, **self.kind.options)
        else:
            bl = DisplayBacklight(self.sent.append)
        if machine and bl.timer is None:
            bl.timer = machine.Timer(-1 if "rp2" in self.kind.profile else 0)
        self.made.append(bl)
        return bl

    def prepare(self, state):
        """Start again with a new driver."""
        while self.made:
            self.made.pop().deinit()
        hold_callbacks_back(self.board, False)
        self.bl = bl = self.make()
        self.names = {
            "bl": bl,
            "idle": IdleDimmer(bl, dim_after=60, fade_seconds=0.06),
            "ambient": AmbientDimmer(bl, lambda: 300),
            "memory": LevelMemory(bl, bytearray(10), offset=0, save_after=0),
            **{name: getattr(self, name) for name in HELPERS},
            "board": self.board,
            "tick": lambda: late_tick(self.board, bl, 0.01),
        }
        self.run(STATES[state])

    def run(self, source):
        exec(compiled(source), self.names)

    def set_raw(self, share):
        if hasattr(type(self.bl), "step"):
            self.bl.step = round(7 * share)
        else:
            self.bl.duty = share

    def end_the_effect(self):
        """By the driver's timer, or else by one of the program's that calls update()."""
        late_tick(self.board, self.bl, EFFECT_S)
        if self.bl.is_animating:
            self.bl.update()

    def await_and_cancel(self):
        """With no task round it, as asyncio would treat Ctrl-C in a way of its own."""
        errors = []

        async def main():
            try:
                with contextlib.closing(self.bl.finished()) as waiting:
                    waiting.send(None)
            except StopIteration:
                pass
            except BaseException as error:
                errors.append(error)

        self.board.modules["asyncio"].run(main())
        if errors:
            raise errors[0]

    @property
    def light(self):
        return self.chip.light if self.chip else self.sent[-1]

    @property
    def is_deinitialized(self):
        return "deinitialized" in repr(self.bl)

    def ceiling(self):
        if hasattr(type(self.bl), "step"):
            return (self.bl.max_step + 0.5) / 7.5  # the datasheet's formula
        return getattr(self.bl, "max_duty", 1)

    def assert_within_the_ceiling(self):
        assert self.is_deinitialized or self.light <= self.ceiling() + 0.001
        if not self.is_deinitialized and getattr(self.bl, "frequency", 1):
            circuit = self.kind.circuit or CIRCUITS["NCP5604A"]
            most = circuit.light_for(self.bl.limit, self.lowest(circuit), self.ceiling())
            assert self.light <= most + circuit.tolerance

    def lowest(self, circuit):
        if "Local" in circuit.driver:
            return self.bl.frequency * 100e-6
        min_duty = 0 if "Ranged" in circuit.driver else getattr(self.bl, "min_duty", 0)
        return max(circuit.light_for(1e-9), min_duty)

    def assert_agreement(self):
        """The light is what each way of reading it says."""
        bl, light, circuit = self.bl, self.light, self.kind.circuit or CIRCUITS["NCP5604A"]
        if self.is_deinitialized:
            assert light == 0 or list(circuit.pins) == ["fb"]
            return
        self.assert_within_the_ceiling()
        assert (light > 0) == bl.is_on
        if hasattr(type(bl), "duty"):
            assert light == approx(bl.duty, abs=circuit.tolerance)
        if hasattr(type(bl), "step"):
            assert self.chip.step == bl.step
        if getattr(bl, "frequency", 1) is None:
            assert light in (0, 1) or "Ranged" in circuit.driver  # which also has its low range
        elif bl.is_on:
            expected = circuit.light_for(bl.brightness, self.lowest(circuit), self.ceiling())
            assert light == approx(expected, abs=circuit.tolerance)
