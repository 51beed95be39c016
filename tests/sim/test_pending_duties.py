"""A duty loads only when its period ends, but it is judged as soon as anyone asks."""

import pytest
from hypothesis import given, settings, strategies as st

from ncp_sim import Board

from ..support.circuits import PROFILES
from ..support.helpers import own_pwm

WIRINGS = {
    "ncp9003": {"en": 4},
    "ncp5604a": {"en": 4},
    "ncp5008local": {"cs": 4},
    "ncp5008": {"cs": 4, "clock": 7},
    "ncp5604mirror": {"en": 4, "iref": 7},
}
DUTIES = st.sampled_from([0, 100, 3_000, 32_768, 65_000, 65_535])


def set_duty(pwm, duty):
    if hasattr(pwm, "duty_u16"):
        pwm.duty_u16(duty)
    else:
        pwm.duty_cycle = duty


@pytest.mark.parametrize("hz", [20, 500_000])
@pytest.mark.parametrize("name", ["ncp9003", "ncp5604a"])
def test_a_frequency_outside_the_band_is_broken_by_the_last_call(board, name, hz):
    chip, pwm = board.wire(name, en=4), own_pwm(board, 4, hz, 0)
    set_duty(pwm, 32_768)
    assert "PWM frequency" in [each.rule for each in chip.violations]
    chip.violations.clear()  # and loading it must not bring that back
    board.advance(0.2)


@settings(max_examples=300)
@given(
    profile=st.sampled_from(list(PROFILES)),
    name=st.sampled_from(list(WIRINGS)),
    hz=st.sampled_from([20, 99, 100, 1_000, 8_000, 25_000, 200_000, 500_000]),
    first=DUTIES,
    calls=st.lists(st.tuples(st.sampled_from([0, 50e-6, 0.02]), DUTIES), max_size=3),
)
def test_letting_time_pass_never_changes_the_verdict(profile, name, hz, first, calls):
    def verdicts(*waits):
        with Board(**PROFILES[profile]) as board:
            board.wire(name, **WIRINGS[name])
            pwm = own_pwm(board, 4, hz, first)
            for seconds, duty in calls:
                board.advance(seconds)
                set_duty(pwm, duty)
            for seconds in waits:
                if seconds:
                    board.advance(seconds)
                yield list(board.violations)

    at_once, later = verdicts(0, 0.3)
    assert [at_once] == [later] == list(verdicts(0.3))


def test_it_is_judged_after_the_board_has_finished():
    with Board() as board:
        board.wire("ncp9003", en=4)
        set_duty(own_pwm(board, 4, 20, 0), 32_768)
    with pytest.raises(AssertionError, match="PWM frequency was 20"):
        board.check()


def test_a_fixtures_teardown_is_judged(pytester):
    pytester.makepyfile("""
        import pytest

        @pytest.fixture(params=[20, 1000])
        def lamp(ncp_board, request):
            import machine
            ncp_board.wire("ncp9003", en=4)
            pwm = machine.PWM(4, freq=request.param, duty_u16=0)
            yield
            pwm.duty_u16(30_000)

        def test(lamp):
            pass
    """)
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=2, errors=1)
    result.stdout.fnmatch_lines(["*PWM frequency was 20*"])
