"""A short run on the oldest and the newest MicroPython, and on the Pico 2."""

import itertools

import pytest
from pytest import approx

from ncp_sim import Board

from ..emulator import pico2
from ..emulator.files import DRIVERS, library
from ..emulator.probe import Probe
from ..support.inside import HIGH, LOW, wire_on
from .boards import boot, need_image

pytestmark = pytest.mark.firmware
SCRIPT = """
import sys, time
from machine import Pin
from ncp_backlight import NCP5008, NCP5604A

with NCP5008(2, 3) as bl:
    for step in 7, 1, 6, 2, 5, 3, 4, 0:
        bl.step = step
    bl.fade_to(1, 0.3)
with NCP5604A(4) as bl:
    bl.duty = 0.25
    Pin(9, Pin.OUT, value=1)
    time.sleep_ms(6)  # it may end a tick early
    Pin(9)(0)
    bl.fade_to(1, 0.1)
    time.sleep_ms(5)
print(*sys.implementation.version[:2], sys.implementation._machine.split()[-1])
"""


def on_a_pico(image, wire_chips):
    pico = boot(image)
    probe = Probe(pico)
    chips = wire_chips(probe)
    probe.watch(9)
    output = pico.exec(SCRIPT)
    probe.catch_up()
    return probe.board, chips, output


def on_a_pico2(image, wire_chips):
    if not pico2.LIBRARY.exists():
        pytest.skip("no rp2350js: with Node.js installed, `make test-firmware` fetches it")
    board = Board(mcu="rp2350")
    return board, wire_chips(board), pico2.run(SCRIPT, library(DRIVERS, mpy=True), board)


@pytest.mark.parametrize(
    ("image", "run", "name"),
    [
        ("pico-1.23", on_a_pico, "1 23 RP2040\n"),
        ("pico-1.28", on_a_pico, "1 28 RP2040\n"),
        ("pico2-1.24", on_a_pico2, "1 24 RP2350-RISCV\n"),
    ],
)
def test_steps_pwm_a_fade_and_deinit(image, run, name):
    need_image(image)
    board, (boost, pump), output = run(
        image, lambda on: (on.wire("ncp5008", cs=2, clock=3), on.wire("ncp5604a", en=4))
    )
    assert output == name
    assert boost.frames == [0, 7, 1, 6, 2, 5, 3, 4, 0, 1, 2, 3, 4, 5, 6, 7, 0]

    (start, _), (end, _) = wire_on(board, 9).history[-2:]
    rises = [
        when for when, level in wire_on(board, 4).history if start < when < end and level == HIGH
    ]
    assert [b - a for a, b in itertools.pairwise(rises[2:])] == approx(
        [40_000] * (len(rises) - 3), rel=0.01
    )
    assert len(rises) > 100
    assert pump.mean_light(start / 1e9 + 0.001, end / 1e9) == approx(0.25, abs=0.005)
    fade = [pump.mean_light(end / 1e9 + n / 50, end / 1e9 + (n + 1) / 50) for n in range(5)]
    assert fade == sorted(fade) and fade[-1] > 0.7
    assert [light for _, light in pump.history[-2:]] == [1, 0]
    assert wire_on(board, 4).signal == LOW
    board.check()
