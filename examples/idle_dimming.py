"""Dim when nobody touches the screen. Its touch line pulls GPIO 14 low, and EN is on GPIO 4."""

import time

from ncp_backlight import NCP5604A, IdleDimmer

bl = NCP5604A(en=4, brightness=0.8)
dimmer = IdleDimmer(bl, dim_after=1, off_after=3)


def on_touch(pin=None):
    was_dark = dimmer.wake()
    if not was_dark:  # a touch on a dark screen only wakes it
        print("touch")


try:
    from machine import Pin

    Pin(14, Pin.IN, Pin.PULL_UP).irq(on_touch, Pin.IRQ_FALLING)
    polled = None
except ImportError:  # CircuitPython has no interrupts
    import digitalio
    import microcontroller

    polled = digitalio.DigitalInOut(microcontroller.pin.GPIO14)
    polled.switch_to_input(digitalio.Pull.UP)

was_high = True
while True:
    if polled:
        is_high = polled.value
        if was_high and not is_high:
            on_touch()
        was_high = is_high
    dimmer.update()
    time.sleep(0.02)
