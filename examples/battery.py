"""A battery device that sleeps when left alone, and wakes at the level that you chose.

A button from GPIO 14 to ground steps the brightness. EN is on GPIO 4. This one is for MicroPython.
"""

import time

import machine

from ncp_backlight import NCP5604A, LevelMemory

AWAKE_MS, ASLEEP_MS = 1500, 60_000

bl = NCP5604A(en=4)
memory = LevelMemory(bl)  # the stored level shows now, if there is one
if not bl.is_on:
    bl.brightness = 0.5
if bl.timer is None:  # an ESP32 has only a few timers, so the driver takes none unasked
    bl.timer = machine.Timer(0)
bl.breathe(0.1, bl.brightness, seconds=0.5, count=1)  # says hello while the program goes on

button = machine.Pin(14, machine.Pin.IN, machine.Pin.PULL_UP)
last_press, was_up = time.ticks_ms(), True
while time.ticks_diff(time.ticks_ms(), last_press) < AWAKE_MS:
    is_up = button.value()
    if was_up and not is_up:
        bl.on()  # ends the greeting
        bl.brightness = 0.25 if bl.brightness == 1 else min(bl.brightness + 0.25, 1)
        last_press = time.ticks_ms()
    was_up = is_up
    memory.update()
    time.sleep_ms(20)

memory.save()
bl.suspend()
machine.deepsleep(ASLEEP_MS)  # it wakes at the top of this file
