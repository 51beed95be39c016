"""Pins by the names that boards give them."""

import re

from .._wire import Wire
from .mcu import Mcu, Pad

# Boards put these on different GPIOs, so here each is a pin of its own, to be wired by name.
OF_THEIR_OWN = re.compile(
    r"(SCK|MOSI|MISO|SDA|SCL|TX|RX|A)\d*|CLK|SCLK|SS|CS|LED|L|BACKLIGHT|LIGHT|BATTERY|BOOT0"
    r"|(TFT|LCD|SD|NEOPIXEL|DOTSTAR|BUTTON|LED|SPEAKER|TOUCH|I2C|ENCODER|VOLTAGE)(_\w+)?"
)
PICO = {"LED": 25, "SMPS_MODE": 23, "VBUS_SENSE": 24, "VOLTAGE_MONITOR": 29, "WL_GPIO0": 25}
FIRST_OWN = 100
DISPLAY_BACKLIGHT = "TFT_BACKLIGHT"  # of board.DISPLAY


def find(mcu: Mcu, pin: object) -> Pad | None:
    if isinstance(pin, int):
        return mcu.pads.get(pin)
    name = str(pin).upper()
    if numbered := re.fullmatch(r"(?:GPIO|GP|IO|D)(\d+)(_A\d)?", name):
        return mcu.pads.get(int(numbered[1]))
    if mcu.is_rp2 and name in PICO:
        return mcu.pads[PICO[name]]
    if mcu.is_rp2 and re.fullmatch("A[0-3]", name):
        return mcu.pads[26 + int(name[1])]
    for pad in mcu.pads.values():
        if pad.wire.name == name:
            return pad
    is_known = mcu.runtime == "circuitpython" and OF_THEIR_OWN.fullmatch(name)
    return add(mcu, name) if is_known else None


def add(mcu: Mcu, name: str) -> Pad:
    number = FIRST_OWN + 2 * len(mcu.pads)
    return mcu.pads.setdefault(number, Pad(number, Wire(mcu.clock, name)))


def has_adc(mcu: Mcu, pad: Pad) -> bool:
    return pad.number in mcu.facts.adc or pad.number >= FIRST_OWN
