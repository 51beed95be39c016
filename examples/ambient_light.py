"""Follow the room. A linear light sensor is on GPIO 26, and an NCP5604A's EN on GPIO 4."""

import time

from ncp_backlight import NCP5604A, AmbientDimmer

FULL_SCALE_LUX = 1000

try:
    from machine import ADC, Pin

    read_u16 = ADC(Pin(26)).read_u16
except ImportError:  # CircuitPython
    import analogio
    import microcontroller

    sensor = analogio.AnalogIn(microcontroller.pin.GPIO26)

    def read_u16():
        return sensor.value


dimmer = AmbientDimmer(NCP5604A(en=4), lambda: read_u16() * FULL_SCALE_LUX / 65535)
while True:
    dimmer.update()
    time.sleep(0.05)
