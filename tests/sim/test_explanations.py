"""A failed test, or a puzzling run, says what happened."""

import io
import os
import subprocess

import pytest

from ncp_backlight import NCP5008
from ncp_sim import Board, BrokenRules

from ..support.needs import POSIX, installed_command
from ..support.scripts import RUN

ASKS = """
import machine, sys
pwm = machine.PWM(4, freq=1000, duty_u16=0)
while True:
    pwm.duty_u16(int({}))
"""


def output_of(pytester, source, *options):
    pytester.makepyfile(test_it=source)
    return pytester.runpytest_subprocess("-p", "no:asyncio", *options).stdout.str()


def test_only_a_failed_test_shows_the_light_and_the_wires(pytester):
    source = """
        import pytest

        @pytest.mark.parametrize("duty", [0.37, 0.62])
        def test(ncp_board, duty):
            from ncp_backlight import NCP9003
            chip, bl = ncp_board.wire("ncp9003", en=4), NCP9003(4)
            bl.duty = duty
            ncp_board.advance(2)
            assert chip.light > 0.5
    """
    output = output_of(pytester, source, "-rA")
    assert "|  37.00%" in output and "en (GP4): PWM at 10 kHz" in output and "62.00%" not in output
    assert "<NCP9003 with en on GP4: light=0.37>.light" in output


def test_the_board_and_a_model_print_their_state(ncp_board):
    chip, _ = ncp_board.wire("ncp5008", cs=2, clock=3), NCP5008(2, 3, brightness=1)
    assert repr(chip) == "<NCP5008 with cs on GP2, clock on GP3: light=1, step=7>"
    assert repr(ncp_board) == "<Board rp2040 with micropython 1.26, at 0.000 s>"


@pytest.mark.parametrize(
    ("source", "is_advised"),
    [
        ("def test():\n    from ncp_backlight import NCP9003\n    NCP9003(4)", True),
        ("def test():\n    from ncp_pwm import NCP9003\n    NCP9003(4)", True),
        ("from ncp5008 import NCP5008\ndef test():\n    NCP5008(2, 3)", True),
        (
            "import ncp_backlight, pytest\n@pytest.fixture\n"
            "def bl(): return ncp_backlight.NCP5008(2, 3)\ndef test(bl): pass",
            True,
        ),
        (
            "import ncp_backlight, ncp_sim\ndef test():\n"
            "    with ncp_sim.Board(): ncp_backlight.NCP9003(99)",
            False,
        ),
        ("import ncp_backlight\ndef test(): assert 0", False),
    ],
)
def test_a_driver_with_no_board_names_the_fixture(pytester, source, is_advised):
    assert ("the ncp_board fixture" in output_of(pytester, source)) == is_advised


def test_swapped_pins_are_named_in_place_of_a_delay():
    with Board() as board:
        board.wire("ncp5008", cs=3, clock=2)
        NCP5008(2, 3).step = 4
        with pytest.raises(BrokenRules, match="may be swapped") as failure:
            board.check()
        assert "wait" not in str(failure.value) and "may be swapped" in board.warnings[0]


def test_a_clock_that_rests_low_is_not_taken_for_a_swap(ncp_board):
    chip, Pin = ncp_board.wire("ncp5008", cs=2, clock=3), ncp_board.modules["machine"].Pin
    cs, clock = Pin(2, Pin.OUT, value=1), Pin(3, Pin.OUT, value=0)
    for pin in [cs, cs, cs, clock, clock, cs]:
        pin.toggle()
        ncp_board.advance(0.001)
    assert (chip.frames, chip.notes) == ([0, 1], [])


@pytest.mark.parametrize("read", ["input('Level? ')", "sys.stdin.readline()", "sys.stdin.read(6)"])
def test_piped_lines_are_read_and_then_the_program_waits(cli, monkeypatch, read):
    monkeypatch.setattr("sys.stdin", io.StringIO("16384\r\n32768"))
    status, output = cli(RUN, ASKS.format(read))
    assert status == 0 and "was waiting for input" in output
    assert "25.00%" in output and "50.00%" in output


@POSIX
def test_a_terminal_is_not_waited_for(tmp_path):
    (tmp_path / "main.py").write_text(ASKS.format("input()"))
    keyboard, terminal = os.openpty()
    command = [installed_command("ncp-sim"), *RUN.split()]
    output = subprocess.check_output(command, cwd=tmp_path, stdin=terminal, text=True, timeout=60)
    os.close(keyboard), os.close(terminal)
    assert "was waiting for input" in output


def test_a_program_that_waits_for_input_still_has_its_timers_and_ctrl_c(ncp_board, script):
    source = "import machine\nticks = []\nt = machine.Timer(period=300, callback=ticks.append)\n"
    program = ncp_board.run(script(source + "try: input()\nexcept KeyboardInterrupt: pass"), 1)
    assert ncp_board.running and len(program.ticks) == 3
    ncp_board.interrupt()
    ncp_board.advance(0.1)
    assert not ncp_board.running


@pytest.mark.parametrize("code", ["text", "text, {}", "compile(text, 'app.py', 'exec')"])
def test_what_exec_runs_is_board_code(ncp_board, script, code):
    main = script(f"text = open('app.py').read()\nexec({code})")
    script("import machine\ntry: machine.reset()\nfinally: print(1 / 0)", "app.py")
    ncp_board.run(main, 0.05)
    script("while True: pass", "app.py")
    ncp_board.advance(1)
    assert ncp_board.running and "restarted 1 time" in ncp_board.warnings[0]


def test_the_runtime_is_guessed_through_exec(cli, script):
    script("import board, digitalio\ndigitalio.DigitalInOut(board.GP4)", "app.py")
    assert cli(RUN, "exec(open('app.py').read())")[0] == 0


@pytest.mark.parametrize("afterwards", ["", "del sys.modules['machine']"])
def test_an_import_inside_a_test_gets_the_board_and_not_an_older_mock(pytester, afterwards):
    pytester.makepyfile(
        lamp="from machine import Pin\ndef on(): Pin(4, Pin.OUT, value=1)",
        test_a=f"""
            import sys, unittest.mock
            sys.modules["machine"] = machine = unittest.mock.Mock()
            import lamp
            {afterwards}
        """,
        test_b="""
            def test(ncp_board):
                import lamp
                chip = ncp_board.wire("generic", pin=4)
                lamp.on()
                assert chip.light == 1
        """,
        test_c="""
            def test():
                import lamp, test_a
                lamp.on()
                assert test_a.machine.Pin.call_count == 1
        """,
    )
    pytester.runpytest_subprocess("-p", "no:asyncio").assert_outcomes(passed=2)


@pytest.mark.parametrize(("pull", "is_named"), [("None", True), ("Pin.PULL_UP", False)])
def test_a_dark_result_names_an_input_that_floats(cli, pull, is_named):
    source = f"from machine import Pin\nPin(4, Pin.OUT, value=Pin(14, Pin.IN, {pull}).value())"
    output = cli(RUN, source)[1]
    assert ("GP14 read low" in output, "100.00%" in output) == (is_named, not is_named)


def test_the_margin_of_clock_says_that_it_is_the_simulators_worst_case(cli):
    source = "from ncp5008 import NCP5008\nNCP5008(2, 3, brightness=1)"
    output = cli("run main.py --chip ncp5008 --pins cs=2,clock=3", source)[1]
    assert "limit 5 MHz\n    That is the simulator's worst case for a pin write" in output
