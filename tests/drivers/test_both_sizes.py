"""What the one-file drivers and the package both do. test_common.py has the basics, for both."""

import contextlib
import importlib
import inspect
import itertools
from fractions import Fraction

import numpy
import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx

from ncp_sim import Board

from ..support.circuits import (
    CIRCUITS,
    ON_EACH_RUNTIME,
    ON_MICROPYTHON,
    ON_ONE_RUNTIME,
    ONE_FILE,
    PROFILES,
    STEPS,
)
from ..support.faults import (
    WRITES,
    assert_agreement,
    at_every_branch,
    at_every_edge,
    ctrl_c,
    excuse_a_cut_start_pulse,
    setter,
)
from ..support.helpers import (
    BAD_NUMBERS,
    FREQUENCIES,
    NOT_NUMBERS,
    board_pin,
    own_pwm,
    wire_hz,
)
from ..support.inside import claimed_pins, histories, wire_on

STEPPED = pytest.mark.parametrize("name", ["NCP5008"])
WITH_PWM = pytest.mark.parametrize("name", ["NCP9003", "NCP5604A"])


def driver(size, name):
    return getattr(importlib.import_module(ONE_FILE[name] if size == "file" else size), name)


def pins(name):
    return CIRCUITS[name].pins


@pytest.fixture(params=["NCP5008", "NCP9003", "NCP5604A"])
def name(request):
    return request.param


@pytest.fixture(params=["file", "ncp_backlight"])
def make(request, board, name, chip):
    return lambda **options: driver(request.param, name)(**{**pins(name), **options})


@pytest.fixture
def chip(board, name):
    return board.wire(name, **pins(name))


@pytest.mark.parametrize("brightness", [0, 0.02, 1])
def test_it_is_made_with_no_flash_from_a_pin_object(board, make, chip, name, brightness):
    objects = {pin: board_pin(board, gpio) for pin, gpio in pins(name).items()}
    make(brightness=brightness, **objects)
    board.advance(0.03)
    lit = [level for level in chip.levels(at_least=110e-6 if brightness else 0) if level]
    assert lit == approx([CIRCUITS[name].light_for(brightness)] * bool(brightness), abs=0.003)


@ON_ONE_RUNTIME
def test_a_bad_step_duty_or_frequency_is_named_and_changes_nothing(board, make, chip, name):
    bl = make(brightness=0.4)
    board.advance(0.05)
    before = histories(chip)
    own = (
        {"step": [8, 2.5]} if "cs" in pins(name) else {"duty": [0.001], "frequency": [99, 200_009]}
    )
    for member, more in own.items():
        for error, values in (ValueError, BAD_NUMBERS + more), (TypeError, NOT_NUMBERS):
            for value in values if member != "frequency" else filter(None, values):
                with pytest.raises(error, match=f"^{member} must be .* from .* to .*, not"):
                    setattr(bl, member, value)
    assert bl.brightness == 0.4
    assert histories(chip) == before


@ON_ONE_RUNTIME
def test_ten_steps_reach_the_end_on_a_boards_floats(make):
    bl = make()
    for given_level, level in (1 + 2e-7, 1), (-2e-7, 0):
        bl.brightness = given_level
        assert bl.brightness == level


@ON_ONE_RUNTIME
@pytest.mark.parametrize("kind", [numpy.float32, numpy.float16, Fraction])
def test_any_real_number_will_do(make, chip, name, kind):
    bl = make(brightness=kind(0.25))
    bl.brightness = kind(0.5)
    assert (bl.brightness, type(bl.brightness)) == (0.5, float)
    assert chip.light == approx(CIRCUITS[name].light_for(0.5), abs=CIRCUITS[name].tolerance)


@WITH_PWM
@ON_ONE_RUNTIME
def test_a_frequency_is_rounded(make):
    bl = make(frequency=1000 / 3)
    assert bl.frequency == 333
    bl.frequency = Fraction(2000, 3)
    assert bl.frequency == 667


@WITH_PWM
@ON_ONE_RUNTIME
def test_a_floor_of_one_leaves_on_and_off(make, chip):
    bl = make(min_duty=1)
    for bl.duty in 1, 0:
        assert chip.light == bl.duty == bl.brightness


@STEPPED
@ON_EACH_RUNTIME
def test_one_pin_under_two_names_is_refused(board, make, chip):
    for clock in 2, board_pin(board, 2):
        with pytest.raises(ValueError, match="cs and clock are the same pin"):
            make(clock=clock)
    assert make(brightness=1).step == chip.step == 7


@ON_MICROPYTHON
def test_it_can_be_made_again_at_the_repl(make, chip, name):
    for level in 0.9, 0.3, 0:
        make(brightness=level)
        assert chip.light == approx(CIRCUITS[name].light_for(level), abs=CIRCUITS[name].tolerance)


def test_after_ctrl_c_chip_and_driver_agree(board, make, chip, name):
    bl = make()
    for before, after in WRITES:
        write = setter(bl, after, KeyboardInterrupt)
        for _ in at_every_edge(board, setter(bl, before), write, ctrl_c):
            assert bl.brightness in (before, after)
            assert_agreement(board, bl, chip, CIRCUITS[name], bl.brightness)
    excuse_a_cut_start_pulse(chip)


@pytest.mark.parametrize("profile", ["cp-rp2"])
def test_a_second_deinit_finishes_one_that_ctrl_c_cut_short(board, make, chip):
    made = []

    def deinit():
        with contextlib.suppress(KeyboardInterrupt):
            made[-1].deinit()

    for _ in at_every_branch(lambda: made.append(make(brightness=0.5)), deinit, ctrl_c):
        made[-1].deinit()
        assert (chip.light, claimed_pins(board)) == (0, [])
    excuse_a_cut_start_pulse(chip)


@STEPPED
def test_every_step_arrives_and_an_unchanged_one_sends_nothing(make, chip):
    chip.step = 5  # left by an earlier run
    bl = make()
    for step in 7, 1, 6, 2, 5, 3, 4, 0:
        bl.step = step
        bl.brightness = bl.brightness
        assert (bl.step, chip.light) == (step, approx(STEPS[step]))
    assert chip.frames == [0, 7, 1, 6, 2, 5, 3, 4, 0]


@WITH_PWM
def test_the_dimmest_level_is_lit_across_the_band(board, make, chip):
    bl = make(min_duty=0, brightness=1e-6)
    for bl.frequency in FREQUENCIES:
        assert 100 <= round(wire_hz(board), 6) <= 200_000
        assert wire_hz(board) == approx(bl.frequency, rel=0.035)
        assert 0 < chip.light < 0.011


@WITH_PWM
def test_off_full_and_deinit_are_steady_and_spare_the_neighbour(board, make, chip):
    own_pwm(board, 5, 10_000)
    with make(frequency=10_000) as bl:
        for bl.duty in 1, 0.5, 0, 0.25, 1:
            board.advance(0.02)
            assert wire_on(board, 4).signal.share == approx(bl.duty, abs=0.001 * (0 < bl.duty < 1))
        for _ in range(21):
            bl.toggle()
    assert (chip.light, wire_hz(board, 5)) == (0, approx(10_000))


@WITH_PWM
@pytest.mark.parametrize("profile", ["cp-rp2"])
def test_a_pwm_that_the_firmware_refuses_leaves_the_pin_free(board, make, chip):
    own_pwm(board, 5, 2_000)
    with pytest.raises(ValueError):
        make()
    assert make(frequency=2_000, brightness=0.5).is_on


@WITH_PWM
@pytest.mark.parametrize("profile", ["cp-rp2"])
@pytest.mark.parametrize("duty", [0, 0.5, 1])
def test_a_frequency_that_the_neighbour_forbids_changes_nothing(board, make, chip, duty):
    bl = make(frequency=1_000)
    bl.duty = duty
    own_pwm(board, 5, 1_000)
    with pytest.raises(ValueError):
        bl.frequency = 2_000
    assert (bl.frequency, bl.duty, chip.light) == (1_000, duty, approx(duty, abs=0.001))
    bl.duty = 0.25
    bl.off()
    bl.on()
    assert (chip.light, wire_hz(board)) == (approx(0.25, abs=0.001), approx(1_000, rel=0.02))


@WITH_PWM
@pytest.mark.parametrize("profile", ["mp-esp32-1.25", "mp-esp32-1.26", "mp-esp32c6"])
def test_with_every_pwm_timer_in_use_one_is_shared_or_the_pin_is_left_free(board, make, chip):
    for number in range(board._mcu.facts.pwm_timers):
        own_pwm(board, 12 + number if number < 4 else 14 + number, 1_000 + 100 * number)
    with pytest.raises((ValueError, RuntimeError), match="out of PWM timers"):
        make(frequency=3_000)
    board.modules["machine"].Pin(4).value(1)
    assert chip.light == 1
    board.advance(0.001)
    bl = make(frequency=1_100, brightness=0.5)
    lit = chip.light
    with pytest.raises((ValueError, RuntimeError), match="out of PWM timers"):
        bl.frequency = 3_000
    assert 0 < chip.light == lit and bl.frequency == 1_100 == round(wire_hz(board))


@WITH_PWM
@pytest.mark.parametrize("profile", ["mp-rp2"])
def test_a_frequency_that_the_port_did_not_take_is_refused(board, make, chip, monkeypatch):
    pwm = board.modules["machine"].PWM  # as an ESP8266's, which stops at 1 kHz
    set_freq = pwm._set_freq
    monkeypatch.setattr(pwm, "_set_freq", lambda self, hz: set_freq(self, min(hz, 1_000)))
    monkeypatch.setitem(vars(board.modules["sys"]), "platform", "esp8266")
    with pytest.raises(ValueError, match="000 gave 1000 Hz"):
        make()
    bl = make(frequency=500, brightness=0.5)
    with pytest.raises(ValueError, match="frequency=2000 gave 1000 Hz"):
        bl.frequency = 2_000
    assert (bl.frequency, bl.brightness, wire_hz(board)) == (500, 0.5, approx(500, rel=0.001))


@pytest.mark.parametrize("name", ["NCP5008", "NCP5604A"])
@pytest.mark.parametrize("profile", ["mp-rp2", "mp-esp32-1.25", "mp-esp32s3"])
@pytest.mark.parametrize("sizes", [("file", "ncp_backlight"), ("ncp_backlight", "file")])
@pytest.mark.parametrize("resets", [False, True])
def test_each_size_takes_over_whatever_the_other_left(board, chip, name, sizes, resets):
    for left_at, wanted in itertools.product([0, 0.5, 1, "suspended"], [0, 0.8, 1]):
        board.soft_reset()
        first = driver(sizes[0], name)(**pins(name), brightness=0.5)
        if left_at != "suspended":
            first.brightness = left_at
        elif sizes[0] != "file":
            first.suspend()
        if resets:
            board.soft_reset()
        driver(sizes[1], name)(**pins(name), brightness=wanted)
        board.advance(0.02)
        assert chip.light == approx(CIRCUITS[name].light_for(wanted), abs=CIRCUITS[name].tolerance)


@pytest.mark.parametrize("name", ["NCP5008", "NCP5604A"])
@pytest.mark.parametrize("profile", ["cp-esp32"])
def test_pins_that_a_deep_sleep_left_held_work_again(board, make, chip, name):
    alarm = board.modules["alarm"]
    held = driver("ncp_backlight", name)(**pins(name)).suspend()
    wake = alarm.time.TimeAlarm(monotonic_time=board.now + 1)
    alarm.exit_and_deep_sleep_until_alarms(wake, preserve_dios=held)
    make(brightness=1)
    assert chip.light == 1


def test_a_file_is_a_subset_of_the_package(ncp_board, name):
    small, large = driver("file", name), driver("ncp_backlight", name)
    own = ["step"] if "cs" in pins(name) else ["duty", "frequency"]
    members = [each for each in dir(small) if each[0] != "_"]
    assert members == sorted(["brightness", "deinit", "is_on", "off", "on", "toggle", *own])
    theirs = inspect.signature(large).parameters
    for each in inspect.signature(small).parameters.values():
        assert each.default in (each.empty, theirs[each.name].default)


LEVELS = st.sampled_from([0, 1, 1e-6, 1.5, -1]) | st.floats(0, 1)
CALLS = st.one_of(
    st.sampled_from(["bl.on()", "bl.off()", "bl.toggle()"]),
    LEVELS.map("bl.brightness = {}".format),
    LEVELS.map("bl.duty = {:.2f}".format),
    st.integers(-1, 8).map("bl.step = {}".format),
    st.sampled_from([50, 100, 1_000, 25_000, 200_000]).map("bl.frequency = {}".format),
)


@settings(max_examples=25)
@given(profile=st.sampled_from(list(PROFILES)), calls=st.lists(CALLS, min_size=10, max_size=40))
def test_both_give_the_same_light_for_the_same_calls(name, profile, calls):
    def outcomes(size):
        with Board(**PROFILES[profile]) as board:
            chip, bl = board.wire(name, **pins(name)), driver(size, name)(**pins(name))
            for call in calls:
                was_taken = False
                with contextlib.suppress(ValueError):
                    exec(call, {"bl": bl})
                    was_taken = True
                yield was_taken, bl.is_on, bl.brightness, chip.light
            board.check()

    small, large = list(outcomes("file")), list(outcomes("ncp_backlight"))
    assert small == [approx(each, abs=0.004) for each in large]
