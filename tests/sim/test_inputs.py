"""Buttons, touch modules and encoders, with and without a pull."""

import pytest

from ..support.scripts import RUN

PULLS = [("None", 1), ("Pin.PULL_DOWN", 1), ("Pin.PULL_UP", 0)]
WATCH = """
from machine import Pin
seen = []
for gpio in 5, 6:
    Pin(gpio, Pin.IN, {}).irq(lambda pin, gpio=gpio: seen.append((gpio, pin.value())))
"""
TOUCH = """
import time
from machine import Pin
en, touch = Pin(4, Pin.OUT), Pin(14, Pin.IN{})
while True:
    if touch.value() == {}:
        en.on()
    time.sleep(0.02)
"""


@pytest.mark.parametrize(("pull", "away"), PULLS)
def test_a_press_and_a_turn_make_their_edges(ncp_board, script, pull, away):
    seen, back = ncp_board.run(script(WATCH.format(pull))).seen, 1 - away
    ncp_board.press(5)
    ncp_board.turn(5, 6, -1)
    assert seen == [(5, away), (5, back), (6, away), (5, away), (6, back), (5, back)]


@pytest.mark.parametrize(
    ("pull", "level", "press", "lit_at", "is_told"),
    [
        ("", 0, "14@2.5", "2.5", False),
        ("", 0, "14=0@2.5", "2.5", False),
        ("", 1, "GP14=1@2500ms", "2.5", False),
        ("", 1, "14@2.5", "0.0", True),
        (", Pin.PULL_UP", 2, "14@2.5", None, False),
        ("", 2, "14=1@2.5", None, False),
    ],
)
def test_a_press_can_name_its_level(cli, pull, level, press, lit_at, is_told):
    status, output = cli(f"{RUN} --press {press}", TOUCH.format(pull, level))
    lit = [line.split()[0][:3] for line in output.splitlines() if line.endswith("100.00%")]
    assert (status, lit) == (0, [lit_at] if lit_at else [])
    assert ("use --press 14=1@2.5\n" in output) == is_told


@pytest.mark.parametrize("press", ["14=2@1", "14=@1", "14=1", "=1@1"])
def test_a_press_that_cannot_be_read_shows_both_forms(cli, press):
    status, output = cli(f"{RUN} --press {press}", "")
    assert status == 2 and "14@2.5" in output and "14=1@2.5" in output
