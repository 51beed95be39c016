"""A loss of power, a reset, the watchdog and a deep sleep: each is final."""

import gc
import textwrap

import pytest

from ncp_sim import Board

from ..support.circuits import CIRCUITS, PROFILES
from ..support.inside import claimed_pins, held_pins

RESETS = {
    "reset": "machine.reset()",
    "watchdog": "machine.WDT(timeout=50); time.sleep(1)",
    "deep sleep": "machine.deepsleep(100)",
    "a callback": "machine.Timer(ID).init(period=50, callback=lambda _: machine.reset()); wait()",
    "a thread": "_thread.start_new_thread(machine.reset, ()); wait()",
    "power": "wait()",
}
# Each runs BODY, and would then run HARM if a reset were an ordinary error.
WAYS_TO_GO_ON = {
    "except": "try:\n    BODY\nexcept:\n    HARM\nHARM",
    "except in a loop": "while True:\n    try:\n        BODY\n    except:\n        pass",
    "finally": "try:\n    BODY\nfinally:\n    HARM",
    "with": "class Guard:\n    __enter__ = id\n    def __exit__(self, *_):\n        HARM\n"
    "        return True\nGuard.__enter__ = lambda _: 0\nwith Guard():\n    BODY",
    "a library": "import contextlib\nwith contextlib.suppress(BaseException):\n    BODY\n"
    "with contextlib.suppress(BaseException):\n    change_things()",
    "an open file": "with open('log', 'a') as file:\n    file.write('lost')\n    BODY",
    "a generator": "def steps():\n    try:\n        yield\n    finally:\n        HARM\n"
    "held = steps()\nnext(held)\nBODY",
    "__del__": "class Last:\n    def __del__(self):\n        HARM\nheld = Last()\nBODY",
    "tasks": "async def other():\n    try:\n        await asyncio.sleep(99)\n    finally:\n"
    "        HARM\nasync def main():\n    for _ in range(3):\n"
    "        asyncio.create_task(other())\n    await asyncio.sleep(0.01)\n    BODY\n"
    "asyncio.run(main())",
    "another thread": "def other():\n    try:\n        wait()\n    finally:\n        HARM\n"
    "_thread.start_new_thread(other, ())\ntime.sleep(0.01)\nBODY",
}
START = """
import _thread, asyncio, machine, os, time
ID = -1 if os.uname().sysname == "rp2" else 0
def wait():
    while True:
        time.sleep(0.01)
def change_things():
    with contextlib.suppress(BaseException):
        machine.Pin(4, machine.Pin.OUT, value=1)
    os.mkdir("harm")
with open("boots", "a") as file:
    file.write("x")
if len(open("boots").read()) > 1:
    wait()
"""


@pytest.mark.parametrize("way", WAYS_TO_GO_ON)
@pytest.mark.parametrize("reset", RESETS)
def test_nothing_runs_after_it_and_the_program_starts_again(script, tmp_path, capfd, reset, way):
    harm = "print('harm'); os.mkdir('harm'); machine.Pin(4, machine.Pin.OUT, value=1)"
    path = script(START + WAYS_TO_GO_ON[way].replace("BODY", RESETS[reset]).replace("HARM", harm))
    (tmp_path / "log").write_text("kept")
    with Board(mcu="esp32") as board:
        chip = board.wire("generic", pin=4)
        board.run(path, seconds=1)
        if reset == "power":
            board.power_cycle()
            assert not board.running
            board.run(path, seconds=1)
        gc.collect()  # which is when the PC would finish an old generator
        assert board.running and chip.levels(at_least=0) == [0]
        board.check()
    left = {each.name: each.read_text() for each in tmp_path.iterdir() if each != path}
    assert left == {"boots": "xx", "log": "kept"} and capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("ending", "stored"),
    [
        ("microcontroller.reset()", False),
        ("alarm.exit_and_deep_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=1))", False),
        ("time.sleep(99)", False),
        ("supervisor.reload()", True),  # which CircuitPython raises as an exception
    ],
)
@pytest.mark.parametrize(
    "guard", ["try:\n    {}\nfinally:", "with suppress(BaseException):\n    {}\nif 1:"]
)
def test_nvm_is_not_written_afterwards(script, ending, stored, guard):
    source = "import alarm, microcontroller, supervisor, time\nfrom contextlib import suppress\n"
    source += "time.sleep(0.1)\n" + guard.format(ending) + "\n    microcontroller.nvm[0] = 1"
    with Board("circuitpython") as board:
        board.run(script(source, "code.py"), seconds=0.5)
        board.power_cycle()
        assert (board.modules["microcontroller"].nvm[0] == 1) == stored


@pytest.mark.parametrize("reset", ["watchdog", "a callback", "a thread"])
def test_a_reset_after_the_last_line_starts_the_script_again(script, reset):
    begin = RESETS[reset].rpartition(";")[0]
    with Board() as board:
        module = board.run(script(START + begin), seconds=1)
        assert board.running and callable(module.wait)
        assert board.warnings[0].startswith("The board restarted 1 time")


@pytest.mark.parametrize("profile", PROFILES)
def test_after_a_power_cycle_every_chip_is_dark_and_can_be_driven_again(board, circuit):
    chip = circuit.wire(board)
    for call in "update", "suspend":
        getattr(circuit.make(board, brightness=1), call)()
        board.power_cycle()
        assert chip.light == (list(circuit.pins) == ["fb"])  # with no EN, that one is then lit
        assert not held_pins(board) + claimed_pins(board)
    circuit.make(board, brightness=1)
    assert chip.light == pytest.approx(1, abs=circuit.tolerance)


@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
def test_a_stored_level_outlasts_a_power_cycle_and_an_unstored_one_does_not(script, runtime):
    store = "" if runtime == "micropython" else ", __import__('microcontroller').nvm, offset=0"
    path = script(f"""
        import time
        from ncp_backlight import NCP5008, LevelMemory
        bl = NCP5008(2, 3)
        memory = LevelMemory(bl{store})
        try:
            while True:
                memory.update()
                time.sleep(0.1)
        finally:
            memory.save()
    """)
    with Board(runtime) as board:
        chip = CIRCUITS["NCP5008"].wire(board)
        for step, seconds in (5, 6), (2, 1):
            board.run(path, seconds=1).bl.step = step
            board.advance(seconds)
            board.power_cycle()
            board.advance(1)
            assert chip.step == 0
        board.run(path, seconds=1)
        assert (chip.step, board.warnings) == (5, [])


def test_a_power_cycle_clears_what_a_deep_sleep_keeps():
    def kept():
        return machine.RTC().memory(), machine.RTC().datetime()[4:6], machine.reset_cause()

    with Board(mcu="esp32") as board:
        machine = board.modules["machine"]
        machine.RTC().memory(b"x")
        machine.RTC().datetime((2026, 1, 1, 3, 6, 59, 0, 0))
        machine.deepsleep(120_000)
        assert kept() == (b"x", (7, 1), machine.DEEPSLEEP_RESET)
        board.power_cycle()
        assert kept() == (b"", (0, 0), machine.PWRON_RESET)
        assert board.modules["time"].ticks_ms() == machine.wake_reason() == 0
    with Board("circuitpython") as board:
        memory = board.modules["alarm"].sleep_memory
        memory[0] = 1
        board.power_cycle()
        assert memory[0] == 0


@pytest.mark.parametrize("sleep", ["lightsleep", "deepsleep"])
@pytest.mark.parametrize(("level", "reason"), [(0, "TIMER_WAKE"), (1, "PIN_WAKE")])
def test_an_esp32_knows_why_it_woke(sleep, level, reason):
    with Board(mcu="esp32") as board:
        machine = board.modules["machine"]
        assert machine.wake_reason() == 0
        board.modules["esp32"].wake_on_ext0(machine.Pin(4, machine.Pin.IN), True)
        board.set_input(4, level)
        getattr(machine, sleep)(100)
        assert machine.wake_reason() == getattr(machine, reason) == 4 - 2 * level
        machine.reset()
        assert machine.wake_reason() == 0
    with Board() as board:
        assert not hasattr(board.modules["machine"], "wake_reason")


def test_ctrl_c_on_the_board_fails_one_test_and_the_users_stops_them_all(pytester):
    pytester.makepyfile(main="import time\nwhile True:\n    time.sleep(0.1)")
    pytester.makepyfile(
        textwrap.dedent("""
        import signal, pytest
        @pytest.fixture
        def interrupted(ncp_board):
            ncp_board.interrupt()
            ncp_board.advance(1)
        def test_uncaught(ncp_board):
            ncp_board.run("main.py", seconds=1)
            interrupted = ncp_board.interrupt(), ncp_board.advance(1)
        def test_in_a_fixture(interrupted):
            pass
        def test_expected(ncp_board):
            ncp_board.interrupt(after=1)
            with pytest.raises(KeyboardInterrupt):
                ncp_board.run("main.py")
        def test_the_user_presses_it(ncp_board):
            signal.signal(signal.SIGINT, signal.default_int_handler)
            signal.raise_signal(signal.SIGINT)
        def test_not_reached():
            pass
    """)
    )
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(failed=1, errors=1, passed=1)
    assert result.ret == pytest.ExitCode.INTERRUPTED
    result.stdout.fnmatch_lines(["*main.py*", "*nothing caught the Ctrl-C on the board"])


def test_the_package_forgets_its_pins_and_timers_at_a_reset(board):
    import ncp_backlight

    before = ncp_backlight.NCP9003(4, brightness=0.5)._port
    board.soft_reset()
    after = ncp_backlight.NCP9003(5)._port
    assert after is not before and len(after.claimed) == 1
