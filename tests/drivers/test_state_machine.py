"""Random call sequences: the light always matches, and no rule is broken."""

from hypothesis import settings, strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from pytest import approx

from ncp_sim import Board

from ..support.circuits import PROFILES

LEVELS = st.sampled_from([0, 1, 1e-6, 0.2, 0.5]) | st.floats(0, 1)


class User(RuleBasedStateMachine):
    def __init__(self, profile, circuit):
        super().__init__()
        self.board, self.circuit = Board(**PROFILES[profile]).__enter__(), circuit
        self.chip, self.bl = circuit.wire(self.board), circuit.make(self.board)
        self.level, self.last_lit = 0, 1

    def teardown(self):
        self.board.__exit__()

    def expect(self, level):
        self.level, self.last_lit = level, level or self.last_lit

    @rule(level=LEVELS)
    def write(self, level):
        self.bl.brightness = level
        self.expect(level)

    @rule(level=st.integers(0, 65535))
    def write_u16(self, level):
        self.bl.brightness_u16 = level
        self.expect(level / 65535)

    @rule()
    def toggle(self):
        self.bl.toggle()
        self.expect(0 if self.level else self.last_lit)

    @rule(level=LEVELS)
    def fade(self, level):
        self.bl.fade_to(level, 0.05)
        self.expect(level)

    @rule(seconds=st.sampled_from([0.001, 0.02]))
    def blink_and_flash(self, seconds):
        self.bl.blink(seconds, seconds, count=2, wait=True)
        self.bl.flash(seconds)

    @rule(seconds=st.sampled_from([1e-6, 1e-4, 0.009, 0.011, 5]))
    def wait(self, seconds):
        self.board.advance(seconds)

    @precondition(lambda self: hasattr(self.bl, "frequency") and "cs" not in self.circuit.pins)
    @rule(hz=st.sampled_from([100, 1_000, 25_000]))
    def change_frequency(self, hz):
        self.bl.frequency = hz

    @rule(level=LEVELS)
    def start_again(self, level):
        self.bl.deinit()
        self.bl = self.circuit.make(self.board, brightness=level)
        self.last_lit = 1
        self.expect(level)

    @invariant()
    def the_light_matches(self):
        assert self.bl.brightness == self.level
        assert (self.chip.light > 0) == (self.level > 0)
        assert self.chip.light == approx(
            self.circuit.light_for(self.level), abs=self.circuit.tolerance
        )
        self.board.check()


def test_any_sequence_of_calls(profile, circuit):
    budget = settings(max_examples=8, stateful_step_count=30)
    run_state_machine_as_test(lambda: User(profile, circuit), settings=budget)
