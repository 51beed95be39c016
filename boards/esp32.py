"""Wiring for the ESP32 DevKit.

Avoid 0, 2, 5, 12, 15 (strapping), 6-11, 16, 17 (flash, PSRAM), 1, 3 (REPL), 34-39 (input only).
"""

import ncp_backlight

CHIP = "NCP5008"

if CHIP in ("NCP5008", "NCP5009"):
    bl = getattr(ncp_backlight, CHIP)(cs=32, clock=33)
else:
    bl = getattr(ncp_backlight, CHIP)(en=27)
