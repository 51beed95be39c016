import threading

import pytest
from pytest import approx

from ncp_sim import Board

from ..support.reports import lights
from ..support.scripts import RUN

HEAD = "import _thread, time, machine, asyncio\nstart = _thread.start_new_thread\nlog = []\n"


def test_a_fade_in_a_thread_shows_while_the_script_sleeps(ncp_board, script):
    chip = ncp_board.wire("ncp5604a", en=4)
    fade = "from ncp_backlight import NCP5604A\nbl = NCP5604A(4, linear=True)\n"
    ncp_board.run(script(HEAD + fade + "start(bl.fade_to, (1, 2))\ntime.sleep(1.5)"), seconds=3)
    assert [chip.light_at(when) for when in (0.5, 1, 2.5)] == approx([0.25, 0.5, 1], abs=0.02)


def test_each_thread_keeps_its_own_time_and_a_lock_is_handed_on(ncp_board, script):
    work = """
lock = _thread.allocate_lock()
def work(name):
    for _ in range(2):
        with lock:
            log.append((name, time.ticks_ms() // 10))
            time.sleep_ms(100)
start(work, ("second",))
work("first")
"""
    main = ncp_board.run(script(HEAD + work), seconds=1)
    assert main.log == [("first", 0), ("second", 10), ("first", 20), ("second", 30)]


def test_two_busy_threads_both_get_on_and_both_end_with_the_board(script):
    work = """
counts = [0, 0]
def count(which):
    for _ in iter(int, 1):
        try: counts[which] += 1
        except: pass
start(count, (1,))
count(0)
"""
    before = set(threading.enumerate())
    with Board() as board:
        first, second = board.run(script(HEAD + work), seconds=0.05).counts
        made = set(threading.enumerate()) - before
    assert first > 500 and 0.3 < first / second < 3
    for thread in made:
        thread.join(5)
    assert len(made) == 2 and not any(thread.is_alive() for thread in made)


@pytest.mark.parametrize(("mcu", "refuses"), [("rp2040", True), ("esp32", False)])
def test_an_rp2_has_one_more_core(script, mcu, refuses):
    twice = (
        "start(time.sleep, (1,))\ntry: start(time.sleep, (1,))\nexcept OSError as e: log += e.args"
    )
    with Board(mcu=mcu) as board:
        assert board.run(script(HEAD + twice)).log == ["core1 in use"] * refuses


def test_a_reset_from_a_thread_restarts_the_script(ncp_board, script):
    work = "cause = machine.reset_cause()\nif cause == 1: start(machine.reset, ())\ntime.sleep(9)"
    assert ncp_board.run(script(HEAD + work), seconds=1).cause == 3


CRASHES = {
    "a thread": "start(lambda: 1 / 0, ())\ntime.sleep(1)",
    "a callback": "machine.Timer(period=100, callback=lambda _: 1 / 0)\n"
    "try: time.sleep(1.05)\nexcept Exception: pass",
    "a task": "async def bad(): 1 / 0\n"
    "async def main():\n log.append(asyncio.create_task(bad()))\n await asyncio.sleep(1)\n"
    "asyncio.run(main())",
}


@pytest.mark.parametrize("where", CRASHES)
def test_a_crash_that_the_script_outlives_fails_the_run(script, cli, where):
    with Board() as board, pytest.raises(ZeroDivisionError):
        board.run(script(HEAD + CRASHES[where]))
    status, output = cli("run main.py --chip ncp9003 --pins en=4 --seconds 1.05")
    assert status == 1 and output.count("ZeroDivisionError") == 1 and f"{where} raised" in output
    assert ("In a callback, 10 times" in output) == (where == "a callback")


def test_a_task_whose_exception_is_caught_is_no_crash(ncp_board, script):
    work = """
async def bad(): 1 / 0
async def main():
    task = asyncio.create_task(bad())
    await asyncio.sleep(1)
    try: await task
    except ZeroDivisionError: log.append("caught")
asyncio.run(main())
"""
    assert ncp_board.run(script(HEAD + work)).log == ["caught"]


def test_the_scripts_own_handler_hears_of_a_crash_at_once(script):
    work = """
async def bad(): 1 / 0
async def main():
    asyncio.get_event_loop().set_exception_handler(lambda *_: machine.Pin(4, 1, value=1))
    log.append(asyncio.create_task(bad()))
    await asyncio.sleep(1)
asyncio.run(main())
"""
    with Board() as board:
        chip = board.wire("ncp9003", en=4)
        with pytest.raises(ZeroDivisionError):
            board.run(script(HEAD + work))
        assert chip.light_at(0.01) == 1


def test_callbacks_wait_while_interrupts_are_disabled(ncp_board, script):
    work = """
machine.Timer(mode=0, period=10, callback=lambda _: log.append(time.ticks_ms()))
state = machine.disable_irq()
time.sleep_ms(50)
machine.enable_irq(state)
"""
    assert ncp_board.run(script(HEAD + work)).log == [50]


@pytest.mark.parametrize(
    "again",
    ["loop.run_forever()", "asyncio.run(asyncio.sleep(3))", "loop.run_until_complete(task)"],
)
def test_a_loop_can_be_run_from_one_of_its_tasks(cli, again):
    source = f"""import asyncio
from machine import Pin
loop, pin = asyncio.get_event_loop(), Pin(4, Pin.OUT)
async def blink():
    for _ in range(3):
        pin.toggle(); await asyncio.sleep(0.9)
    if "forever" in {again!r}: loop.stop()
async def main():
    task = asyncio.create_task(blink())
    {again}
    await asyncio.sleep(1)
    pin.off()
asyncio.run(main())"""
    status, output = cli(RUN, source)
    assert (status, lights(output)) == (0, [100, 0, 100, 0]) and "had ended" in output
