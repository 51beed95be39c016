"""Glow dimly, with one camera flash. An NCP5604B's EN is on GPIO 4."""

import time

from ncp_backlight import NCP5604B

with NCP5604B(en=4, brightness=0.3) as bl:
    time.sleep(0.5)
    bl.flash(0.1)
    time.sleep(0.5)
