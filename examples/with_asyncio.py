"""Fade while another task works. An NCP5604A's EN is on GPIO 4.

CircuitPython needs the asyncio and adafruit_ticks libraries in lib/.
"""

import asyncio

from ncp_backlight import NCP5604A


async def report(bl):
    while True:
        print(f"{bl.brightness:.1f}")
        await asyncio.sleep(0.25)


async def main():
    with NCP5604A(en=4) as bl:
        reporter = asyncio.create_task(report(bl))
        bl.fade_to(1.0, seconds=1.0, wait=False)
        await bl.finished()
        reporter.cancel()
        await asyncio.sleep(0.1)  # the light goes out when the `with` ends


asyncio.run(main())
