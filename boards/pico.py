"""Wiring for the Raspberry Pi Pico and Pico 2.

GP23, 24, 25 and 29 belong to the board itself.
"""

import ncp_backlight

CHIP = "NCP5008"

if CHIP in ("NCP5008", "NCP5009"):
    bl = getattr(ncp_backlight, CHIP)(cs=2, clock=3)
else:
    bl = getattr(ncp_backlight, CHIP)(en=4)
