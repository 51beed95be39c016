"""Wiring for the ESP32-C6.

Avoid 4, 5, 8, 9, 15 (strapping), 12, 13 (USB), 16, 17 (the console) and 24-30 (flash).
"""

import ncp_backlight

CHIP = "NCP5008"

if CHIP in ("NCP5008", "NCP5009"):
    bl = getattr(ncp_backlight, CHIP)(cs=2, clock=3)
else:
    bl = getattr(ncp_backlight, CHIP)(en=1)
