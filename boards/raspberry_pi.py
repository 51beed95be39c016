"""Wiring for a Raspberry Pi under Blinka, in BCM numbers.

Avoid 0, 1 (HAT EEPROM), 2, 3 (I2C) and 14, 15 (console). Software PWM ends at 10 kHz.
"""

import ncp_backlight

CHIP = "NCP5008"

if CHIP in ("NCP5008", "NCP5009"):
    bl = getattr(ncp_backlight, CHIP)(cs=17, clock=27)
else:
    bl = getattr(ncp_backlight, CHIP)(en=18, frequency=1000)
