"""Two buttons to ground: GPIO 14 brightens, GPIO 15 dims. An NCP5604A's EN is on GPIO 4."""

import time

from ncp_backlight import NCP5604A

try:
    from machine import Pin

    def button(gpio):
        pin = Pin(gpio, Pin.IN, Pin.PULL_UP)
        return lambda: not pin.value()

except ImportError:  # CircuitPython
    import digitalio
    import microcontroller

    def button(gpio):
        pin = digitalio.DigitalInOut(getattr(microcontroller.pin, f"GPIO{gpio}"))
        pin.switch_to_input(digitalio.Pull.UP)
        return lambda: not pin.value


bl = NCP5604A(en=4, brightness=0.5)
up, down = button(14), button(15)
while True:
    bl.adjust(0.02 * (up() - down()))
    time.sleep(0.02)
