"""Walks a chip through seven levels in two seconds, for a logic analyser and `ncp-sim check`.

For another chip, change the import and the `with` line: NCP5604A(en=4), NCP9003(en=4), ...
"""

import time

from ncp_backlight import NCP5008

with NCP5008(cs=2, clock=3) as bl:
    time.sleep(0.2)  # dark, so that the capture shows how the chip is started
    for level in range(1, 8):
        if hasattr(type(bl), "step"):
            bl.step = level
        else:
            bl.duty = level / 7
        time.sleep(0.2)
    bl.off()
    time.sleep(0.2)
