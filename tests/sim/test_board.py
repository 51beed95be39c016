import asyncio
import inspect
import re
import sys
import threading
import time

import pytest
from pytest import approx

import ncp_sim
from ncp_sim import Board, BrokenRules

from ..support.inside import wire_on


@pytest.mark.parametrize(
    "loop",
    [
        "while True: pass",
        "while True: time.sleep(0)",
        "while True: time.ticks_ms()",
        "while not pin.value(): pass",
        "while True: bl.update()",
        "bl.breathe(wait=True)",
        "while True:\n try: time.sleep(1)\n except: pass",
        "import helper",
        "for _ in iter(int, 1): pass",
        "[0 for zero in iter(int, 1) if zero]",
        "n = 0\nwhile n < 1: n -= 1",
        "import _thread\nlock = _thread.allocate_lock()\nlock.acquire()\nlock.acquire()",
        "async def main():\n while True: await asyncio.sleep(0)\nasyncio.run(main())",
        "async def main():\n await asyncio.Event().wait()\nasyncio.run(main())",
    ],
)
def test_every_kind_of_endless_script_stops_at_the_limit(script, loop):
    script("while 1: continue", "lib/helper.py")
    head = "import time, asyncio, machine, ncp_backlight\npin = machine.Pin(14)\n"
    threads = set(threading.enumerate())
    with Board() as board:
        board.run(script(head + "bl = ncp_backlight.NCP9003(4)\n" + loop), seconds=3)
        assert (board.now, board.running) == (3, True)
        (thread,) = set(threading.enumerate()) - threads
    thread.join(5)
    assert not thread.is_alive()


def test_a_paused_script_goes_on_and_its_cleanup_is_not_run_early(ncp_board, script):
    chip = ncp_board.wire("ncp9003", en=4)
    main = ncp_board.run(
        script("""
            import time
            from machine import Pin
            with_drivers = False
            en, button = Pin(4, Pin.OUT), Pin(14, Pin.IN, Pin.PULL_UP)
            try:
                while button.value():
                    en.on()
                time.sleep(5)
            finally:
                en.off()
        """),
        seconds=1,
    )
    assert (chip.light, main.with_drivers) == (1, False)
    ncp_board.press(14)
    ncp_board.advance(4.7)
    assert chip.light == 1
    ncp_board.advance(0.2)
    assert (chip.light, ncp_board.running) == (0, False)


def test_timers_interrupts_and_asyncio_run_on_virtual_time(ncp_board, script):
    main = ncp_board.run(
        script("""
            import uasyncio as asyncio
            from machine import ADC, Pin, Timer
            from utime import ticks_ms
            log, flag = [], asyncio.ThreadSafeFlag()
            Timer(period=1500, mode=Timer.ONE_SHOT, callback=lambda _: log.append(ticks_ms()))
            Pin(14, Pin.IN, Pin.PULL_UP).irq(lambda _: flag.set(), Pin.IRQ_FALLING)
            async def main():
                await asyncio.sleep_ms(3_600_000)
                log.append(ticks_ms())
                await flag.wait()
                log.append(ADC(0).read_u16())
            asyncio.run(main())
        """),
        seconds=4000,
    )
    ncp_board.set_adc(26, 3.3)
    ncp_board.press(14)
    assert main.log == [1500, 3_600_000, 65535]


def test_a_missing_delay_shows_in_a_users_own_loop(ncp_board, script):
    ncp_board.wire("ncp5008", cs=2, clock=3)
    ncp_board.run(
        script("""
            from machine import Pin
            cs, clock, left = Pin(2, Pin.OUT, value=1), Pin(3, Pin.OUT, value=1), 3
            cs(0)
            while left:
                clock(0); clock(1); left -= 1
            cs(1)
        """)
    )
    with pytest.raises(
        BrokenRules, match=r"clock \(GP3\): time from CS falling was 200 ns, limit at least 250 ns"
    ):
        ncp_board.check()
    ncp_board._chips[0].violations.pop()


def test_an_hour_of_200_khz_is_a_few_entries(ncp_board):
    from ncp_backlight import NCP5604A

    chip = ncp_board.wire("ncp5604a", en=4)
    NCP5604A(4, frequency=200_000).duty = 0.4
    ncp_board.advance(3600)
    assert len(wire_on(ncp_board, 4).history) + len(chip.history) < 15
    assert chip.mean_light(0, 3600) == approx(0.4)


def test_nothing_outlives_a_board(script):
    script("import time\nclock = time", "helper.py")
    before = list(sys.path), list(sys.meta_path), dict(vars(time)), asyncio.run
    for runtime in "micropython", "circuitpython":
        with Board(runtime) as board:
            main = board.run(script("import helper"))
            assert main.helper.clock is board.modules["time"]
            assert __import__("time") is sys.modules["time"] is time
    assert before == (sys.path, sys.meta_path, vars(time), asyncio.run)
    assert not {"machine", "board", "helper", "ncp_backlight._ports.micropython"} & set(sys.modules)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda board: Board("arduino"), "runtime must be one of"),
        (lambda board: Board(version=1.25), "version must look like"),
        (lambda board: Board().__enter__(), "another simulated board is active"),
        (lambda board: Board().run("main.py"), "needs an active board"),
        (lambda board: board.wire("ncp1"), "chip must be one of"),
        (lambda board: board.wire("ncp5008", cs=2), r"takes cs, clock, \[local\], \[r_ref\]"),
        (lambda board: board.wire("ncp9003", en=40), "rp2040 has no GPIO 40"),
        (lambda board: board.wire("ncp5008", cs=2, clock=2), "a GPIO of its own"),
        (lambda board: board.wire("ncp5604a", en=4, r_ref=100), "r_ref must be"),
        (lambda board: board.advance(-1), "seconds must be"),
        (lambda board: board.set_adc(26, 5), "volts must be"),
    ],
)
def test_wrong_calls(ncp_board, call, message):
    with pytest.raises((ValueError, TypeError, RuntimeError), match=message):
        call(ncp_board)


@pytest.mark.parametrize(
    "use",
    [
        *("pin.on()", "pin.value()", "pin.irq(print)", "time.sleep(1)", "time.ticks_ms()"),
        *("machine.Timer(period=1, callback=print)", "old.advance(1)", "old.wire('ncp9003', en=4)"),
    ],
)
def test_using_a_finished_board_is_never_silent(use):
    with Board() as old:
        names = {"old": old, **old.modules}
        names["pin"] = names["machine"].Pin(4, names["machine"].Pin.OUT)
    with pytest.raises(RuntimeError, match="board that has finished"):
        exec(use, names)


def test_wire_has_a_type_for_each_chip_and_users_can_import_it():
    source = inspect.getsource(Board.__base__)
    typed = dict(re.findall(r'Literal\["(\w+)".*?-> \w+\.(\w+)', source, re.DOTALL))
    assert {
        name: getattr(ncp_sim, model) for name, model in typed.items()
    } == ncp_sim._chips.CIRCUITS
