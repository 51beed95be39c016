"""Dim in steps that look even. EN is on GPIO 4."""

import time

from ncp_backlight import NCP9003

with NCP9003(en=4) as bl:
    for brightness in 1.0, 0.75, 0.5, 0.25:
        bl.brightness = brightness
        time.sleep(0.5)
