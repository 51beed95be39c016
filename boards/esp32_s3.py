"""Wiring for the ESP32-S3.

Avoid 0, 3, 45, 46 (strapping), 26-37 (flash, PSRAM), 19, 20 (USB) and 43, 44 (the console).
"""

import ncp_backlight

CHIP = "NCP5008"

if CHIP in ("NCP5008", "NCP5009"):
    bl = getattr(ncp_backlight, CHIP)(cs=5, clock=6)
else:
    bl = getattr(ncp_backlight, CHIP)(en=4)
