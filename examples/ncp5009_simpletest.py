"""Brighten in four stages. It needs only ncp5008.py. CS is on GPIO 2, and CLOCK on GPIO 3."""

import time

from ncp5008 import NCP5009

with NCP5009(cs=2, clock=3) as bl:
    for brightness in 0.25, 0.5, 0.75, 1.0:
        bl.brightness = brightness
        time.sleep(0.25)
