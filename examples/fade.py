"""Fade up, breathe, and fade out. An NCP5604A's EN is on GPIO 4."""

from ncp_backlight import NCP5604A

with NCP5604A(en=4) as bl:
    bl.fade_to(1.0, seconds=0.5)
    bl.breathe(low=1.0, high=0.4, seconds=0.5, count=2, wait=True)
    bl.fade_to(0.0, seconds=0.5)
