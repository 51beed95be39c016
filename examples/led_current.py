"""Set the current of each LED in milliamps. An NCP5604A's EN is on GPIO 4."""

import time

from ncp_backlight import NCP5604A

with NCP5604A(en=4, r_ref=7_870) as bl:
    for current_ma in 1, 5, 10, 19:
        bl.current_ma = current_ma
        time.sleep(0.5)
