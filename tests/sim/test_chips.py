"""The chip models, on raw edges."""

import pytest
from pytest import approx

from ncp_sim import Board

from ..support.inside import Signal, wire_on


class Bench:
    def __init__(self, chip, **pins):
        self.board = Board()
        self.chip = self.board.wire(chip, **pins)

    def set(self, pin, level, then_ns=0):
        self.chip._wires[pin].drive(Signal(level))
        self.board._clock.advance(then_ns)

    def pwm(self, pin, hz, share):
        self.chip._wires[pin].drive(Signal(share, 1e9 / hz))
        self.board.advance(0.03)

    def frame(self, pulses, setup=250, half=100, settle=100_000):
        self.set("cs", 0, setup - half * bool(pulses))
        for _ in range(pulses):
            self.set("clock", 0, half)
            self.set("clock", 1, half)
        self.set("cs", 1, settle)

    def rules(self):
        return sorted({violation.rule for violation in self.chip.violations})


@pytest.fixture
def stepped():
    return Bench("ncp5008", cs=2, clock=3)


@pytest.mark.parametrize("pulses", range(8))
def test_a_frame_at_the_limits_is_legal(stepped, pulses):
    stepped.frame(4)
    stepped.frame(pulses)
    assert (stepped.chip.step, stepped.rules()) == (pulses, [])
    assert stepped.chip.light == approx((pulses + 0.5) / 7.5 if pulses else 0)


@pytest.mark.parametrize(
    ("frame", "rule", "measured"),
    [
        ({"pulses": 0, "setup": 249}, "low time", "249 ns"),
        ({"pulses": 1, "setup": 249}, "time from CS falling", "249 ns"),
        ({"pulses": 2, "half": 99}, "frequency", "5.0505 MHz"),
        ({"pulses": 1, "settle": 99_999}, "settling time before the next frame", "99.999 us"),
        ({"pulses": 8}, "pulses in a frame", "8"),
    ],
)
def test_a_frame_just_past_a_limit_is_recorded(stepped, frame, rule, measured):
    stepped.board.advance(1)
    stepped.frame(**frame)
    stepped.frame(0)
    (violation,) = stepped.chip.violations
    assert (violation.rule, violation.measured) == (rule, measured)
    assert violation.seconds == approx(1, abs=2e-4)
    assert ("our rule" in str(violation)) == (rule not in ("low time", "frequency"))


def test_the_old_step_holds_until_cs_rises_and_clock_is_ignored_after(stepped):
    stepped.frame(3)
    for level in 0, 1, 0, 1:
        stepped.set("clock", level, 10)
    stepped.set("cs", 0, 1000)
    assert stepped.chip.step == 3
    stepped.set("cs", 1, 100_000)
    assert (stepped.chip.step, stepped.rules()) == (0, [])
    stepped.frame(9)
    assert (stepped.chip.light, stepped.rules()) == (0, [])
    assert "more than 7 pulses, which shuts the chip down" in stepped.chip.notes[0]


def test_a_frame_during_the_power_on_reset_is_lost(stepped):
    stepped.chip.brown_out()
    stepped.frame(3)
    assert (stepped.chip.step, stepped.rules()) == (0, ["time since power-on"])


def test_the_ncp5008_has_no_protection_from_an_open_string(stepped):
    stepped.chip.open_string()
    assert not stepped.rules()
    stepped.frame(1)
    assert (stepped.chip.light, stepped.rules()) == (0, ["output into an open string"])


def test_local_low_makes_cs_the_switch():
    bench = Bench("ncp5008", cs=2, clock=3, local=5)
    bench.set("local", 0)
    bench.set("cs", 0, 100_000)
    assert bench.chip.peak_current_ma == approx(746 * 1.24 / 30)
    bench.set("cs", 1, 100_000)
    assert (bench.chip.light, bench.rules()) == (0, [])
    bench.set("cs", 0, 99_000)
    bench.set("cs", 1)
    assert bench.rules() == ["lit pulse"]


@pytest.mark.parametrize(("short_pulses", "rules"), [(1, []), (2, ["lit pulse"])])
def test_the_last_pulse_of_a_local_pwm_may_be_cut_short(short_pulses, rules):
    bench = Bench("ncp5008local", cs=2)
    for lit_ns in [300_000] * 3 + [70_000] * short_pulses:
        bench.set("cs", 0, lit_ns)
        bench.set("cs", 1, 1_000_000 - lit_ns)
    assert bench.rules() == rules


@pytest.mark.parametrize(
    ("chip", "pin", "hz", "share", "light", "rules"),
    [
        ("ncp9003", "en", 100, 0.25, 0.25, []),
        ("ncp9003", "en", 200_000, 0.1, 0.1, []),
        ("ncp9003", "en", 99, 0.5, 0.5, ["PWM frequency"]),
        ("ncp9003", "en", 201_000, 0.5, 0.5, ["PWM frequency"]),
        ("ncp5604a", "en", 1_000, 0.1, 0.1, []),
        ("ncp5604a", "en", 1_000, 0.09, 0, ["first pulse after off"]),
        ("ncp5008local", "cs", 1_000, 0.75, 0.25, []),
        ("ncp5008local", "cs", 1_000, 0.91, 0.09, ["lit pulse"]),
        ("ncp5008local", "cs", 5_100, 0.1, 0.9, ["PWM frequency"]),
        ("ncp9003feedback", "fb", 10_000, 0.475, 0.5, []),
        ("ncp9003feedback", "fb", 10_000, 0.96, 0, []),
    ],
)
def test_pwm_from_off(chip, pin, hz, share, light, rules):
    bench = Bench(chip, **{pin: 4})
    bench.pwm(pin, hz, share)
    assert (bench.chip.light, bench.chip.history[-1][1]) == approx((light, light))
    assert bench.rules() == rules


@pytest.mark.parametrize(
    ("start_ns", "gap_ns", "good"),
    [(100_000, 9_900_000, True), (99_000, 1, False), (100_000, 11_000_000, False)],
)
def test_the_ncp5604_needs_100_us_each_time_it_leaves_off(start_ns, gap_ns, good):
    bench = Bench("ncp5604b", en=4)
    bench.set("en", 1, start_ns)
    bench.set("en", 0, gap_ns)
    bench.set("en", 1, 5_000)
    bench.set("en", 0)
    assert bench.rules() == ([] if good else ["first pulse after off"])


def test_edges_faster_than_200_khz_are_recorded():
    bench = Bench("ncp9003", en=4)
    for half_ns, rules in (2_500, []), (2_400, ["PWM frequency"]):
        for level in [1, 0] * 6:
            bench.set("en", level, half_ns)
        assert bench.rules() == rules


@pytest.mark.parametrize(
    ("chip", "pin", "is_our_rule"),
    [("ncp9003", "en", True), ("ncp5008local", "cs", True), ("ncp5604a", "en", False)],
)
def test_only_the_ncp5604s_band_is_the_datasheets(chip, pin, is_our_rule):
    bench = Bench(chip, **{pin: 4})
    bench.pwm(pin, 50, 0.5)
    assert ("our rule" in str(bench.chip.violations[0])) == is_our_rule


@pytest.mark.parametrize(("lit_ns", "notes"), [(10_000, 0), (4_000, 1)])
@pytest.mark.parametrize("by_hand", [False, True])
def test_short_pulses_on_an_ncp9003_get_a_note_and_break_no_rule(lit_ns, notes, by_hand):
    bench = Bench("ncp9003", en=4)
    for _ in range(5 * by_hand):
        bench.set("en", 1, lit_ns)
        bench.set("en", 0, 9 * lit_ns)
    if not by_hand:
        bench.pwm("en", 1e8 / lit_ns, 0.1)
    assert (len(bench.chip.notes), bench.rules()) == (notes, [])


def test_the_fb_filter_answers_within_10_ms():
    bench = Bench("ncp9003feedback", fb=4)
    bench.pwm("fb", 10_000, 0.95)
    assert bench.chip.light_at(0.001) > 0.5
    assert bench.chip.light_at(0.01) < 0.01


@pytest.mark.parametrize(("chip", "recovers"), [("ncp9003", False), ("ncp5604a", True)])
def test_an_open_string(chip, recovers):
    bench = Bench(chip, en=4)
    bench.set("en", 1, 200_000)
    bench.chip.open_string()
    assert bench.chip.light == 0
    bench.chip.close_string()
    assert bench.chip.light == recovers
    bench.set("en", 0, 200_000)
    bench.set("en", 1)
    assert bench.chip.light == 1


@pytest.mark.parametrize("chip", ["ncp9003", "ncp5604a"])
def test_thermal_shutdown_has_its_hysteresis(chip):
    bench = Bench(chip, en=4)
    bench.set("en", 1, 200_000)
    for celsius, light in (159, 1), (160, 0), (131, 0), (129, 1), (150, 1):
        bench.chip.set_temperature(celsius)
        assert bench.chip.light == light


def test_limits_of_photo_and_iref():
    bench = Bench("ncp5009dac", cs=2, dac=25)
    bench.chip.set_photo_current(66)
    wire_on(bench.board, 25).drive_volts(1.2)
    bench.set("cs", 0)
    assert bench.rules() == ["Iref", "current"]


@pytest.mark.parametrize(("how", "is_noted"), [("pwm", True), ("by hand", True), ("steady", False)])
def test_dimming_an_ncp9003_with_no_leds_is_noted(ncp_board, how, is_noted):
    chip, machine = ncp_board.wire("ncp9003", en=4), ncp_board.modules["machine"]
    pin = machine.Pin(4, machine.Pin.OUT, value=1)
    if how == "pwm":
        machine.PWM(pin, freq=10_000, duty_u16=30_000)
    chip.open_string()
    for _ in range(8):
        ncp_board.advance(0.001)
        pin.value(how == "steady" or not pin.value())
    assert ["never dim it" in note for note in chip.notes] == [True] * is_noted
