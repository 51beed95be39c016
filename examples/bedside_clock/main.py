"""A bedside clock's backlight, for MicroPython. Copy this folder as the start of your own device.

The light follows the room, dims when it is left alone, and is limited at night. An alarm blinks
until a touch. While the light is dark the board sleeps, and wakes ten times a second to look.

Install the package, and copy main.py and settings.py to the board. Then set the time of day, as
`mpremote rtc --set` does. To run the tests on your PC, type `pytest` in this folder.
"""

import time

import machine
import settings
from machine import ADC, Pin

from ncp_backlight import NCP5604A, AmbientDimmer, IdleDimmer, LevelMemory

STEP = 0.1  # of your level, for each press. It is also the lowest level.
FIRST_LEVEL = 0.5
AWAKE_MS, ASLEEP_MS = 20, 100  # between two turns of the loop


class Button:
    def __init__(self, pin, pressed_level):
        self._pin, self._pressed_level = pin, pressed_level
        self._was_down = False

    def was_pressed(self):
        """True once for each press."""
        is_down = self._pin.value() == self._pressed_level
        is_new = is_down and not self._was_down
        self._was_down = is_down
        return is_new


class Clock:
    def __init__(self):
        self.brighter = Button(Pin(settings.BRIGHTER_PIN, Pin.IN, Pin.PULL_UP), 0)
        self.dimmer = Button(Pin(settings.DIMMER_PIN, Pin.IN, Pin.PULL_UP), 0)
        self.touch = Button(Pin(settings.TOUCH_PIN, Pin.IN), 1)
        self.is_ringing = self.was_alarm_time = False

        self.bl = NCP5604A(en=settings.EN_PIN)
        self.limit_the_light()  # before anything lights it
        self.idle = IdleDimmer(self.bl, dim_after=settings.DIM_AFTER, off_after=settings.OFF_AFTER)
        sensor = ADC(Pin(settings.SENSOR_PIN))
        if hasattr(sensor, "atten"):  # or an ESP32 may read no higher than about 1 V
            sensor.atten(ADC.ATTN_11DB)
        self.ambient = AmbientDimmer(
            self.bl,
            sensor.read_u16,
            dark_lux=settings.DARK_ROOM,
            bright_lux=settings.BRIGHT_ROOM,
            dark=0.25,
            bright=0.75,
        )
        self.memory = LevelMemory(self.bl)
        self.choose_level(self.bl.target or FIRST_LEVEL)

    def choose_level(self, level):
        """Your level is what is remembered. It shifts the room's level up or down."""
        self.bl.brightness = min(max(level, STEP), 1)
        self.ambient.bias = (self.bl.target - 0.5) / 2

    def limit_the_light(self):
        hour = time.localtime()[3]
        is_night = hour >= settings.NIGHT_FROM or hour < settings.NIGHT_UNTIL
        self.bl.limit = settings.NIGHT_LIMIT if is_night else 1

    def ring_if_due(self):
        is_alarm_time = time.localtime()[3:5] == settings.ALARM
        if is_alarm_time and not self.was_alarm_time:
            self.is_ringing = True
            self.idle.dim_after = self.idle.off_after = None  # or it would end the blinking
            self.bl.blink(high=1)
        self.was_alarm_time = is_alarm_time

    def end_the_alarm(self):
        self.is_ringing = False
        self.bl.stop(restore=True)
        self.idle.dim_after, self.idle.off_after = settings.DIM_AFTER, settings.OFF_AFTER

    def read_the_buttons(self):
        up, down = self.brighter.was_pressed(), self.dimmer.was_pressed()
        touched = self.touch.was_pressed()
        if not (up or down or touched):
            return
        was_dark = self.idle.wake()
        if self.is_ringing:
            self.end_the_alarm()
        elif up != down and not was_dark:  # a press in the dark only wakes the light
            self.choose_level(self.bl.target + (STEP if up else -STEP))

    def rest(self):
        if self.bl.is_on or self.bl.is_animating:
            time.sleep_ms(AWAKE_MS)
        else:
            self.bl.suspend()  # it stays so until wake() or the alarm
            machine.lightsleep(ASLEEP_MS)

    def turn(self):
        self.limit_the_light()
        self.ring_if_due()
        self.read_the_buttons()
        self.ambient.update()
        self.idle.update()
        self.memory.update()
        # Draw the time on your display here.
        self.rest()


clock = Clock()
while True:
    clock.turn()
