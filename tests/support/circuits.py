"""Every circuit and every runtime profile, for the tests that must hold on all of them."""

import importlib
from dataclasses import dataclass, field, replace
from pathlib import Path

import pytest

from .inside import wire_on

ROOT = Path(__file__).resolve().parents[2]

PROFILES = {
    "mp-rp2": {"runtime": "micropython", "mcu": "rp2040"},
    "mp-esp32-1.25": {"runtime": "micropython", "mcu": "esp32", "version": "1.25"},
    "mp-esp32-1.26": {"runtime": "micropython", "mcu": "esp32", "version": "1.26"},
    "mp-esp32s3": {"runtime": "micropython", "mcu": "esp32s3"},
    "mp-esp32c6": {"runtime": "micropython", "mcu": "esp32c6"},
    "cp-rp2": {"runtime": "circuitpython", "mcu": "rp2040"},
    "cp-esp32": {"runtime": "circuitpython", "mcu": "esp32"},
}
# For tests whose result the finer differences between those cannot change.
ON_ONE_RUNTIME = pytest.mark.parametrize("profile", ["mp-rp2"])
ON_EACH_RUNTIME = pytest.mark.parametrize("profile", ["mp-rp2", "mp-esp32-1.26", "cp-rp2"])
ON_MICROPYTHON = pytest.mark.parametrize("profile", [p for p in PROFILES if p.startswith("mp")])
ONE_FILE = {"NCP5008": "ncp5008", "NCP5009": "ncp5008"}
ONE_FILE |= dict.fromkeys(["NCP9003", "NCP5604A", "NCP5604B"], "ncp_pwm")
STEPS = [0] + [(step + 0.5) / 7.5 for step in range(1, 8)]  # the datasheet's formula


class Mcp4725Bus:
    """An I2C bus with an MCP4725 on it, whose output is on a simulated wire."""

    def __init__(self, board, gpio):
        self.board, self.wire, self.code = board, wire_on(board, gpio), 0

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, buffer, start=0, end=None):
        if buffer:  # a fast-mode write: 12 bits, high byte first
            with self.board._mcu.operation():
                self.code = (buffer[0] & 0x0F) << 8 | buffer[1]
                self.wire.drive_volts(3.3 * self.code / 4096)

    def readfrom_into(self, address, buffer, start=0, end=None):
        buffer[:3] = 0x80, self.code >> 4, self.code << 4 & 0xF0


class PlainDac:
    def __init__(self, board, gpio):
        self.bus = Mcp4725Bus(board, gpio)

    value = property(None, lambda self, value: self.bus.writeto(0, (value >> 4).to_bytes(2, "big")))


@dataclass
class Circuit:
    driver: str
    pins: dict
    lowest: float  # the dimmest light by default, as a share of full
    parts: dict = field(default_factory=dict)
    module: str = "ncp_backlight"

    def wire(self, board):
        return board.wire(self.driver, **self.pins_on(board), **self.parts)

    def pins_on(self, board):
        """An ESP32 has a DAC on GPIO 26, and a C6 has no such pin."""
        return {name: n if n in board._mcu.pads else 21 for name, n in self.pins.items()}

    def make(self, board, **options):
        pins = self.pins_on(board)
        if "dac" in pins and pins["dac"] not in board._mcu.facts.dac:
            pins["dac"] = PlainDac(board, pins["dac"])
        return getattr(importlib.import_module(self.module), self.driver)(
            **{**pins, **self.parts, **options}
        )

    def light_for(self, brightness, lowest=None, highest=1):
        """CIE 1976 lightness, spread from the lowest light to the highest."""
        lowest = self.lowest if lowest is None else lowest
        if not brightness:
            return 0
        lightness = 100 * brightness
        share = ((lightness + 16) / 116) ** 3 if lightness > 8 else lightness / 903.3
        return lowest + share * (highest - lowest)

    @property
    def is_active_low(self):
        return "Local" in self.driver or "invert" in self.parts

    @property
    def tolerance(self):
        """Half a step, or a count of an 8-bit DAC, or a few counts of PWM."""
        if "clock" in self.pins:
            return 0.5 / 7.5 + 1e-3
        return 0.011 if "dac" in self.pins else 0.008 if "cs" in self.pins else 0.002


CIRCUITS = {
    "NCP5008": Circuit("NCP5008", {"cs": 2, "clock": 3}, STEPS[1]),
    "NCP9003": Circuit("NCP9003", {"en": 4}, 0.1),
    "NCP5604A": Circuit("NCP5604A", {"en": 4}, 0.01),
    "Local": Circuit("NCP5008Local", {"cs": 2}, 0.1),
    "Local+gpio": Circuit("NCP5008Local", {"cs": 2, "local": 5}, 0.1),
    "Dac": Circuit("NCP5008Dac", {"cs": 2, "dac": 26}, 2.5 / (1240 / 30), {"r_ref": 30_000}),
    "Feedback": Circuit("NCP9003Feedback", {"fb": 4}, 0.01),
    "Feedback+en": Circuit("NCP9003Feedback", {"fb": 4, "en": 5}, 0.01),
    "Ranged": Circuit(
        "NCP5604Ranged", {"en": 4, "high": 5}, 0.01 / 23, {"r_low": 156_000, "r_high": 6_783}
    ),
    "Mirror": Circuit("NCP5604Mirror", {"en": 5, "iref": 4}, 0.02),
    "Generic": Circuit("GenericBacklight", {"pin": 4}, 0),
    "Generic+invert": Circuit("GenericBacklight", {"pin": 4}, 0, {"invert": True}),
    "NCP5604A+invert": Circuit("NCP5604A", {"en": 4}, 0.01, {"invert": True}),
    "NCP9003+invert": Circuit("NCP9003", {"en": 4}, 0.1, {"invert": True}),
}
IN_BOTH_SIZES = pytest.mark.parametrize(
    "circuit",
    [pytest.param(circuit, id=name) for name, circuit in CIRCUITS.items()]
    + [
        pytest.param(replace(CIRCUITS[name], module=ONE_FILE[name]), id=f"{name} in one file")
        for name in ("NCP5008", "NCP9003", "NCP5604A")
    ],
)


def self_test(made="NCP5008(cs=2, clock=3)"):
    """The example, changed for another chip as its first lines say."""
    source = (ROOT / "examples/self_test.py").read_text().replace("NCP5008(cs=2, clock=3)", made)
    return source.replace("import NCP5008", f"import {made.partition('(')[0]}")
