"""Long use leaves the board as it found it. The C3 itself fails if a peripheral is reset."""

import pytest
from pytest import approx

from .boards import mean_light, on

pytestmark = pytest.mark.firmware
ROUNDS = 600
PROGRAM = """
import gc, machine, sys, time
from ncp_backlight import NCP5604A
is_esp32 = sys.platform == "esp32"

def one_round(number):
    global bl
    if number % 2:
        bl.deinit()  # every other driver is only dropped, as at the REPL
    bl = NCP5604A(4, frequency=1000)
    if is_esp32:
        bl.timer = machine.Timer(0)
    bl.blink() if number % 2 else bl.breathe()
    bl.off()
    bl.on()
    bl.frequency = 1100 + number % 7 * 100
    bl.suspend()
    machine.lightsleep(2)
    bl.resume()
    bl.fade_to(0.5, 0.003, wait=False)
    time.sleep_ms(20 if is_esp32 else 4)
    assert not bl.is_animating, number  # only the timer can have ended it

def heap_after(rounds):
    for number in range(rounds):
        one_round(number)
    gc.collect()
    return gc.mem_alloc()

def count_spares():
    pwms, ticks = [], []
    for gpio in (0, 1, 2, 3, 5, 6) if is_esp32 else (0, 2, 6, 8, 10, 12, 14):
        for hz in 2000 + 100 * gpio, 2000:
            try:
                pwms.append(machine.PWM(gpio, freq=hz, duty_u16=0))
                break
            except (RuntimeError, ValueError):
                pass
    second = 1 if sys.implementation.version >= (1, 26) else 2  # as a C3's firmware numbers it
    machine.Timer(second if is_esp32 else -1).init(mode=0, period=10, callback=ticks.append)
    start = time.ticks_ms()
    time.sleep_ms(50)
    slept_ms = time.ticks_diff(time.ticks_ms(), start)
    print(len(pwms), len({pwm.freq() for pwm in pwms}), len(ticks), 45 <= slept_ms <= 65)
"""
# A C3 has 6 channels and 4 frequencies, and an RP2040 has 8 slices. The light keeps one of each.
SPARES = {"pico-1.28": "7 7 1 True\n", "c3-1.21": "5 3 1 True\n", "c3-1.27": "5 3 1 True\n"}


@on(*SPARES)
def test_600_rounds_of_effects_sleep_and_new_drivers(device, probe, image):
    device.exec(PROGRAM)
    heaps = [int(device.exec(f"print(heap_after({ROUNDS // 12}))")) for _ in range(12)]
    # A stale pointer may keep one old driver alive, which is about 1100 bytes.
    assert min(heaps[-3:]) <= min(heaps[:3]) + 2048, heaps  # one block a round would be 7200
    assert device.exec("count_spares()") == SPARES[image]
    chip = probe.wire("generic", pin=4)
    device.exec("bl.frequency = 1000")
    assert mean_light(probe, chip, 0.01) == approx(0.1924, abs=0.003)
