"""What you may want to change. These pins suit a Pico.

On an ESP32-C3, change only SENSOR_PIN, to 3. On a classic ESP32, where pins 6 and 7 belong to the
flash, use 27, 32, 33, 25 and 34 in this order.
"""

EN_PIN = 4  # to EN of an NCP5604A
BRIGHTER_PIN = 5  # a button to ground
DIMMER_PIN = 6  # a button to ground
TOUCH_PIN = 7  # a touch module, whose output is high while it is touched
SENSOR_PIN = 26  # a light sensor, whose voltage rises with light

DARK_ROOM, BRIGHT_ROOM = 500, 50_000  # what the sensor's read_u16() gives in each

DIM_AFTER, OFF_AFTER = 10, 30  # quiet seconds
NIGHT_FROM, NIGHT_UNTIL = 22, 7  # hours
NIGHT_LIMIT = 0.36  # the most brightness, which is about a tenth of full current
ALARM = 7, 30  # the hour and the minute
