"""The snippets, and what firmware did with each."""

import hashlib
import json
import re
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
RECORD = HERE / "firmware.json"
BOARDS = {  # the images that the record is from, as Board() takes them
    "pico-1.25": ("micropython", "rp2040", "1.25.0"),
    "pico-1.28": ("micropython", "rp2040", "1.28.0"),
    "pico-cp": ("circuitpython", "rp2040", "10.2.1"),
    "c3-1.21": ("micropython", "esp32c3", "1.21.0"),
    "c3-1.27": ("micropython", "esp32c3", "1.27.0"),
    "c3-cp": ("circuitpython", "esp32c3", "9.2.4"),
}
BY_SOURCE = "source"  # in place of an image, for what no emulator can show
HELPERS = """
def about(number): print('~%d' % number)
def took(function):
    began = ms(); function(); about(ms() - began)
"""
HEADERS = {
    "micropython": """
import machine, time, sys
from machine import Pin, PWM, ADC, Signal, Timer, RTC, WDT
RP2 = sys.platform == 'rp2'
AIN, TID = (26, -1) if RP2 else (2, 0)
hits = []
def ms(): return time.ticks_ms()
"""
    + HELPERS,
    "circuitpython": """
import board, time, microcontroller, supervisor, digitalio, sys
from digitalio import DigitalInOut, Direction, Pull, DriveMode
from pwmio import PWMOut
from analogio import AnalogIn
from microcontroller import pin
P4, P5, P6, P7 = pin.GPIO4, pin.GPIO5, pin.GPIO6, pin.GPIO7
AIN = pin.GPIO26 if sys.platform == 'RP2040' else pin.GPIO2
def ms(): return time.monotonic_ns() // 1000000
"""
    + HELPERS,
}


class Row(NamedTuple):
    """One snippet on one image."""

    image: str
    name: str
    code: str

    @property
    def board(self):
        return BOARDS.get(self.image) or self.note("on").split()

    @property
    def key(self):
        """A snippet that has been edited no longer finds its old result."""
        digest = hashlib.sha256((HEADERS[self.board[0]] + self.code).encode()).hexdigest()
        return f"{self.image} {self.name} {digest[:8]}"

    def note(self, word):
        """What follows `# word` in the snippet."""
        found = re.search(f"# {word} ([^#\n]*)", self.code)
        return found[1].strip() if found else ""


def read_rows():
    snippets = []
    for line in (HERE / "snippets.txt").read_text().splitlines():
        if line.startswith("["):
            family, subject = line.strip("[]").split()
        elif line.startswith("    "):
            snippets[-1][2] += "\n" + line[4:]
        elif line and not line.startswith("#"):
            name, _, code = line.partition(":")
            snippets.append([family, f"{subject}.{name}", code.strip()])
    families = {image: (image, board[0], "both") for image, board in BOARDS.items()}
    return [
        Row(image, name, code)
        for image in [*BOARDS, BY_SOURCE]
        for family, name, code in snippets
        if family in families.get(image, [BY_SOURCE])
    ]


def read_record():
    return json.loads(RECORD.read_text())


def write_record(results):
    lines = (
        f"{json.dumps(key)}: {json.dumps(results[key], sort_keys=True)}" for key in sorted(results)
    )
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
