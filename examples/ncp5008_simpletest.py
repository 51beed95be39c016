"""Climb the seven steps. It needs only ncp5008.py. CS is on GPIO 2, and CLOCK on GPIO 3."""

import time

from ncp5008 import NCP5008

with NCP5008(cs=2, clock=3) as bl:
    for step in range(1, 8):
        bl.step = step
        time.sleep(0.25)
