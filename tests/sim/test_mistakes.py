"""Mistakes with a driver that a board cannot report."""

import importlib
from unittest import mock

import pytest

from ncp_backlight import NCP5008, Backlight
from ncp_sim import Board

IMPORTS = "import asyncio, machine, time, ncp5008, ncp_pwm\nfrom ncp_backlight import *\n"
PWM, STEPS = "bl = NCP5604A(4)", "bl = NCP5008(2, 3)"
SUBCLASS = "class Mine(NCP5604A):\n    def setup(self): self.brightnes2 = 1\nbl = Mine(4)"
POLL = "for _ in range(3):\n    time.sleep({})\n    bl.update()\ntime.sleep(9)"


@pytest.fixture
def warnings_of(script):
    def run(source, seconds=10, mcu="esp32s3"):
        with Board(mcu=mcu) as board:
            board.run(script(IMPORTS + source), seconds)
            return board.warnings

    return run


@pytest.mark.parametrize(
    ("made", "assignment", "advice"),
    [
        (PWM, "bl.brigthness = 1", "Did you mean brightness?"),
        ("bl = ncp_pwm.NCP9003(4)", "bl.brigthness = 1", "Did you mean brightness?"),
        ("bl = ncp5008.NCP5009(2, 3)", "bl.setp = 1", "Did you mean step?"),
        ("idle = IdleDimmer(NCP9003(4))", "idle.dim_afer = 1", "Did you mean dim_after?"),
        ("idle = IdleDimmer(NCP9003(4))", "idle.fade_seconds = 1", "Pass fade_seconds= to"),
        ("room = AmbientDimmer(NCP9003(4), int)", "room.bais = 1", "Did you mean bias?"),
        (STEPS, "bl.max_duty = 0.1", "Use max_step."),
        (PWM, "bl.max_step = 2", "Use max_duty."),
        (PWM, "bl.step = 2", "Use duty."),
        ("bl = ncp_pwm.NCP9003(4)", "bl.min_duty = 0.2", "Pass min_duty= to the constructor."),
        ("bl = ncp_pwm.NCP9003(4)", "bl.max_duty = 0.2", "from ncp_backlight, and use max_duty."),
        ("bl = ncp5008.NCP5008(2, 3)", "bl.max_duty = 0.2", "ncp_backlight, and use max_step."),
        ("bl = ncp5008.NCP5008(2, 3)", "bl.max_step = 2", "ncp_backlight, and use max_step."),
        (PWM, "bl.on = True", "as in on()."),
        (PWM, "bl.level = 0.5", "You can set brightness,"),
        (SUBCLASS, "bl.brigthness = 1", "Did you mean brightness?"),
    ],
)
def test_a_wrong_name_is_told_with_its_line(warnings_of, made, assignment, advice):
    (line,) = warnings_of(f"{made}\n{assignment}")
    assert line.startswith(f"main.py, line {4 + made.count(chr(10))}: ") and advice in line


@pytest.mark.parametrize(
    "source",
    [
        f"{SUBCLASS}\nbl.setup(); bl.brightnes2 = 2; bl.count = 3; bl.max_step = 1",
        f"{PWM}\nbl.name = 'left'; bl.duty = 0.5; bl.timer = None",
        "memory = LevelMemory(NCP9003(4), bytearray(10), offset=0); memory.error = None",
    ],
)
def test_a_programs_own_attributes_get_no_warning(warnings_of, source):
    assert warnings_of(source) == []


def test_a_test_is_told_too_but_may_patch_and_the_classes_are_put_back():
    before = dict(vars(Backlight))
    with Board() as board:
        bl = NCP5008(2, 3)
        with mock.patch.object(bl, "off", None):
            bl.brigthness = 1
        assert [line.partition(",")[0] for line in board.warnings] == ["test_mistakes.py"]
    assert dict(vars(Backlight)) == before
    assert "__setattr__" not in vars(
        importlib.import_module("ncp_backlight._helpers.idle").IdleDimmer
    )


@pytest.mark.parametrize(
    ("source", "seconds", "is_told"),
    [
        ("bl.breathe()\ntime.sleep(99)", 3, True),
        ("bl.breathe()", 0.1, True),  # the script has ended, so nothing ever will
        ("bl.fade_to(1, 0.2, wait=False)\ntime.sleep(3); bl.off()", 9, True),
        ("bl.blink()\nwhile bl.is_animating: pass", 9, True),
        ("bl.breathe()\nbl.update(); time.sleep(99)", 9, True),
        ("bl.breathe()\ntime.sleep(99)", 1, False),
        ("bl.blink(5, 5)\ntime.sleep(99)", 6, False),
        ("bl.breathe()\n" + POLL.format(5), 19, False),
        ("bl.breathe()\nidle = IdleDimmer(bl)\nwhile True: idle.update()", 9, False),
        ("bl.breathe(count=3)\nasyncio.run(bl.finished())", 9, False),
        ("bl.breathe()\nbl.timer = machine.Timer(0)", 9, False),
        ("bl.breathe()\nt = machine.Timer(0, period=99, callback=lambda t: bl.update())", 9, False),
        ("bl.breathe()\nbl.off(); time.sleep(5)", 9, False),
        ("bl.fade_to(1, 5)", 9, False),
    ],
)
def test_an_effect_that_nothing_moves(warnings_of, source, seconds, is_told):
    lines = warnings_of(f"{PWM}\n{source}", seconds)
    told = [line.startswith("main.py, line 4: ") and "update()" in line for line in lines]
    assert told == [True] * is_told


def test_an_rp2040_moves_its_effects_by_itself(warnings_of):
    assert warnings_of(f"{PWM}\nbl.breathe()", mcu="rp2040") == []
