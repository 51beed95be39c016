"""See what daylight takes off an NCP5009. CS is on GPIO 2, and CLOCK on GPIO 3."""

import time

from ncp_backlight import NCP5009

with NCP5009(cs=2, clock=3, r_ref=30_000) as bl:
    for step in 7, 4, 1:
        bl.step = step
        print(
            f"inductor peak {bl.peak_current_ma:.0f} mA, {bl.peak_current_at(20):.0f} mA at 20 uA"
        )
        time.sleep(0.5)
