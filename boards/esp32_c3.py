"""Wiring for the ESP32-C3.

Avoid 2, 8, 9 (strapping), 11-17 (flash and its supply), 18, 19 (USB) and 20, 21 (the console).
"""

import ncp_backlight

CHIP = "NCP5008"

if CHIP in ("NCP5008", "NCP5009"):
    bl = getattr(ncp_backlight, CHIP)(cs=3, clock=10)
else:
    bl = getattr(ncp_backlight, CHIP)(en=1)
