USERS_TESTS = """
import sys, time
import pytest
from ncp_backlight import NCP9003

def test_breaks_a_rule(ncp_board):
    ncp_board.wire("ncp9003", en=4)
    ncp_board.run("main.py", seconds=1)

@pytest.mark.ncp_board("circuitpython")
def test_the_next_test_starts_clean(ncp_board):
    chip = ncp_board.wire("ncp9003", en=4)
    NCP9003(4).on()
    assert chip.light == 1 and ncp_board.now < 0.01

def test_without_the_fixture():
    assert not hasattr(time, "sleep_ms")
    with pytest.raises(ImportError):
        import machine
"""


def test_a_broken_rule_fails_only_its_own_test(pytester):
    pytester.makepyfile(
        test_mine=USERS_TESTS,
        main="import machine, time\ntime.sleep(0.5)\nmachine.PWM(4, freq=50, duty_u16=30000)",
    )
    result = pytester.runpytest_subprocess("--strict-markers")
    result.assert_outcomes(passed=2, failed=1)
    result.stdout.fnmatch_lines(
        ["*0.5000* s, en (GP4): PWM frequency was 50* Hz, limit 100 Hz to 200 kHz (our rule)"]
    )
