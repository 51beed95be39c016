"""Brighten in four stages that look even. It needs only ncp_pwm.py. EN is on GPIO 4."""

import time

from ncp_pwm import NCP5604B

with NCP5604B(en=4) as bl:
    for brightness in 0.25, 0.5, 0.75, 1.0:
        bl.brightness = brightness
        time.sleep(0.25)
