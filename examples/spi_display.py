"""MicroPython: an ST7789 display module, whose BL pin switches a transistor.

SCK is on GP10, MOSI on GP11, DC on GP8, CS on GP9, reset on GP12, and BL on GP13.
The light stays off until there is a picture, so nobody sees the noise of power-on.
"""

import time

from machine import SPI, Pin

from ncp_backlight import GenericBacklight

bl = GenericBacklight(13)  # add invert=True if your module is lit while BL is low
spi = SPI(1, 20_000_000, sck=Pin(10), mosi=Pin(11))
dc, cs, reset = (Pin(number, Pin.OUT, value=1) for number in (8, 9, 12))


def send(command, data=b"", times=1):
    cs(0)
    dc(0)
    spi.write(bytes([command]))
    dc(1)
    for _ in range(times):
        spi.write(data)
    cs(1)


send(0x01)  # software reset
time.sleep(0.15)
send(0x11)  # leave sleep
time.sleep(0.12)
send(0x3A, b"\x55")  # 16 bits a pixel
send(0x21)  # most of these panels need their colours inverted
send(0x2C, b"\x00\x1f" * 240, times=320)  # fill it with blue, row by row
send(0x29)  # display on

bl.fade_to(0.8, seconds=0.5)
