"""Puts Blinka 9's own Raspberry Pi classes on a simulated board, over a stand-in for RPi.GPIO."""

import sys
import time
from types import SimpleNamespace

from adafruit_platformdetect.board import Board as Detector

from ncp_sim import Board
from ncp_sim._wire import Signal

Detector._pi_rev_code = lambda self: "c03114"  # a Pi 4
sim = Board()
clock, levels, outputs, threads = sim._clock, {}, set(), set()
time.sleep = sim.advance
time.monotonic_ns = lambda: clock.now


def output(gpio, level):
    levels[gpio] = level
    sim._wire(gpio).drive(Signal(int(level)) if gpio in outputs else None)


def setup(gpio, mode, pull_up_down=None):
    (outputs.add if mode == "out" else outputs.discard)(gpio)
    output(gpio, levels.get(gpio, 0))


class PWM:
    """As soft_pwm.c: a thread that looks at `running` once a period, and writes 0 as it leaves."""

    def __init__(self, gpio, hz):
        if gpio in threads:
            raise RuntimeError("A PWM object already exists for this GPIO channel")
        self.gpio, self.hz, self.percent, self.running = gpio, hz, 0, False

    def ChangeDutyCycle(self, percent):
        self.percent = percent

    def ChangeFrequency(self, hz):
        self.hz = hz

    def start(self, percent):
        self.percent, self.running = percent, True
        threads.add(self.gpio)
        self.cycle()

    def stop(self):
        self.running = False

    def cycle(self):
        output(self.gpio, self.running and self.percent > 0)
        if not self.running:
            return threads.discard(self.gpio)
        period = round(1e9 / self.hz)
        if 0 < self.percent < 100:
            clock.at(clock.now + period * self.percent // 100, lambda: output(self.gpio, 0))
        clock.at(clock.now + period, self.cycle)


def slowly(call):
    return lambda *args, **options: (sim.advance(2e-6), call(*args, **options))[1]


GPIO = SimpleNamespace(
    **{"BCM": 11, "IN": "in", "OUT": "out", "PWM": PWM, "setmode": id, "setwarnings": id},
    **{"setup": slowly(setup), "output": slowly(output), "cleanup": lambda gpio: setup(gpio, "in")},
)
sys.modules["RPi"] = SimpleNamespace(GPIO=GPIO)


def mean(chip):
    sim.advance(0.05)
    return round(chip.mean_light(sim.now - 0.02, sim.now), 2)
