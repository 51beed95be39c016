"""Draws the manual's circuits and its timing diagram. `make schematics` runs this."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import schemdraw
from schemdraw import elements

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "schematics"
Point = tuple[float, float]
PAPER = b'<rect x="-5000" y="-5000" width="10000" height="10000" fill="white"/>'  # for dark themes
LEAD = 1.0  # from a chip's edge to the end of its pin
ACTIVE_LOW = {"CS": 0.44, "LOCAL": 1.05}  # and the length of the bar over each


class Sheet:
    """A drawing on a grid, so that each connection below can be read from its coordinates."""

    def __init__(self) -> None:
        self.drawing: Any = schemdraw.Drawing(canvas="svg", show=False)
        self.drawing.config(fontsize=11, lw=1.5, margin=0.5)

    def wire(self, *points: Point) -> None:
        for start, end in zip(points, points[1:], strict=False):
            self.drawing.add(elements.Line().endpoints(start, end))

    def dots(self, *points: Point) -> None:
        for point in points:
            self.drawing.add(elements.Dot().at(point))

    def text(self, x: float, y: float, text: str, align: str = "center", size: int = 11) -> None:
        label = elements.Label().at((x, y - 0.15)).right()
        self.drawing.add(label.label(text, loc="center", halign=align, fontsize=size, ofst=0))

    def part(self, kind: Any, start: Point, end: Point, label: str = "", side: int = 1) -> None:
        """A diode's anode is at `start`. The label is above or right, or opposite for side -1."""
        self.drawing.add(kind().endpoints(start, end))
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        if label and start[1] == end[1]:
            self.text(x, y + 0.7 * side, label)
        elif label:
            self.text(x + 0.45 * side, y, label, "left" if side > 0 else "right")

    def ground(self, x: float, y: float) -> None:
        self.drawing.add(elements.Ground().at((x, y)).right())

    def to_ground(self, kind: Any, x: float, y: float, label: str, side: int = 1) -> None:
        self.part(kind, (x, y), (x, y - 1.8), label, side)
        self.ground(x, y - 1.8)

    def supply(self, x: float, y: float, name: str) -> None:
        self.drawing.add(elements.Vdd().at((x, y)).right().label(name))

    def source(self, x: float, y: float, name: str) -> None:
        self.drawing.add(elements.Dot(open=True).at((x, y)))
        self.text(x - 0.25, y, name, "right")

    def chip(
        self, name: str, corner: Point, left: dict[float, str], right: dict[float, str]
    ) -> None:
        """A box from (0, 0) to `corner`. Each pin is at a height, as "number name"."""
        width, height = corner
        self.wire((0, 0), (width, 0), corner, (0, height), (0, 0))
        self.text(width / 2, height + 0.4, name, size=13)
        for pins, x, out in (left, 0.0, -1), (right, width, 1):
            for y, pin in pins.items():
                number, label = pin.split(" ", 1)
                self.wire((x, y), (x + out * LEAD, y))
                self.text(x + out * 0.4, y + 0.25, number, size=9)
                self.text(x - out * 0.15 - 0.08, y, label, "left" if out < 0 else "right")
                if label in ACTIVE_LOW:
                    bar = (x + 0.12, y + 0.2), (x + 0.12 + ACTIVE_LOW[label], y + 0.2)
                    self.drawing.add(elements.Line(lw=1).endpoints(*bar))

    def leds(self, x: float, top: float) -> float:
        """Three in series, downwards. Returns the height of the last cathode."""
        for index in range(3):
            self.part(elements.LED, (x, top - 1.4 * index), (x, top - 1.4 * (index + 1)))
        self.text(x + 1, top - 2.1, "LEDs", "left")
        return top - 4.2

    def enable(self, y: float, x: float = -4) -> None:
        self.source(x - 1, y, "GPIO")
        self.wire((x - 1, y), (-LEAD, y))
        self.dots((x, y))
        self.to_ground(elements.Resistor, x, y, "R5\n4.7 kΩ", -1)

    def chip_select(self, y: float, name: str = "GPIO") -> None:
        self.source(-6, y, name)
        self.wire((-6, y), (-LEAD, y))
        self.dots((-5, y))
        self.part(elements.Resistor, (-5, y), (-5, y + 1.8), "R2\n4.7 kΩ", -1)
        self.supply(-5, y + 1.8, "logic supply")


def ncp5008(sheet: Sheet, name: str) -> None:
    left = {8.5: "10 Vbat", 7.5: "4 VBIAS", 5: "3 CS", 4: "5 CLOCK", 3: "6 LOCAL"}
    left |= {2: "1 Iref", 1: "2 PHOTO"}
    sheet.chip(name, (3.5, 9.2), left, {8.5: "9 L1", 6: "8 L2", 1: "7 GND"})
    sheet.wire((-1, 7.5), (-1.5, 7.5), (-1.5, 8.5))
    sheet.wire((-1, 8.5), (-1.5, 8.5), (-3.5, 8.5))
    sheet.dots((-1.5, 8.5))
    sheet.supply(-1.5, 8.5, "Vbat")
    sheet.to_ground(elements.Capacitor, -3.5, 8.5, "C1\n10 µF")
    sheet.chip_select(5)
    sheet.source(-6, 4, "GPIO")
    sheet.wire((-6, 4), (-1, 4))
    sheet.text(-1.15, 3, "open", "right")
    sheet.wire((-1, 2), (-5, 2))
    sheet.to_ground(elements.Resistor, -5, 2, "R1", -1)
    if name == "NCP5009":
        sheet.wire((-1, 1), (-1.5, 1))
        sheet.part(elements.Resistor, (-1.5, 1), (-1.5, -0.8), "R3\n1.5 × R1", -1)
        sensor = sheet.drawing.add(elements.NpnPhoto().right().anchor("collector").at((-1.5, -0.8)))
        sheet.ground(*sensor.emitter)
        sheet.text(-1, -1.5, "Q1")
    else:
        sheet.text(-1.15, 1, "open", "right")
    sheet.ground(4.5, 1)
    sheet.wire((4.5, 8.5), (5, 8.5))
    sheet.part(elements.Inductor, (5, 8.5), (5, 6), "L1\n22 µH")
    sheet.wire((4.5, 6), (5, 6))
    sheet.part(elements.Schottky, (5, 6), (8, 6), "D1", -1)
    sheet.dots((5, 6), (8, 6))
    sheet.to_ground(elements.Capacitor, 8, 6, "C2\n2.2 µF")
    sheet.wire((8, 6), (10.5, 6))
    sheet.ground(10.5, sheet.leds(10.5, 6))


def ncp9003(sheet: Sheet) -> None:
    sheet.chip(
        "NCP9003", (3, 6), {5: "5 Vbat", 2: "4 EN", 0.6: "2 GND"}, {5: "1 Vout", 0.8: "3 FB"}
    )
    sheet.wire((-1, 5), (-1.5, 5), (-4, 5))
    sheet.to_ground(elements.Capacitor, -4, 5, "C1\n4.7 µF", -1)
    sheet.wire((-1.5, 5), (-1.5, 7.3))
    sheet.supply(-1.5, 7.3, "Vbat")
    sheet.part(elements.Inductor, (-1.5, 7.3), (4.5, 7.3), "L1  22 µH")
    sheet.wire((4.5, 7.3), (4.5, 5), (4, 5))
    sheet.part(elements.Schottky, (4.5, 5), (7, 5), "D1")
    sheet.to_ground(elements.Capacitor, 7, 5, "C2\n2.2 µF")
    sheet.wire((7, 5), (9.5, 5))
    cathode = sheet.leds(9.5, 5)
    sheet.wire((4, cathode), (9.5, cathode))
    sheet.to_ground(elements.Resistor, 9.5, cathode, "R1")
    sheet.dots((-1.5, 5), (-1.5, 7.3), (4.5, 5), (7, 5), (9.5, cathode))
    sheet.enable(2)
    sheet.ground(-1, 0.6)


def ncp5604(sheet: Sheet, name: str) -> None:
    outputs = 4 if name.endswith("A") else 3
    left = {13.5: "1 VBAT", 10.5: "2 EN", 9: "3 IREF", 6: "11 C1P", 5: "10 C1N"}
    left |= {4: "13 C2P", 3: "14 C2N", 2: "15 C3P", 1: "16 C3N"}
    right = {13.5: "12 VOUT", 10.5: "8 LED1", 9: "7 LED2", 7.5: "6 LED3"}
    right |= {6: "5 LED4" if outputs == 4 else "5 NC", 3: "4 AGND", 2: "9 PGND", 1: " pad"}
    sheet.chip(name, (3.5, 14.2), left, right)
    sheet.wire((-1, 13.5), (-3, 13.5))
    sheet.supply(-3, 13.5, "Vbat")
    sheet.to_ground(elements.Capacitor, -3, 13.5, "C4\n1 µF", -1)
    sheet.enable(10.5)
    sheet.wire((-1, 9), (-2, 9))
    sheet.to_ground(elements.Resistor, -2, 9, "R1", -1)
    for number, y in (1, 6), (2, 4), (3, 2):
        sheet.wire((-1, y), (-2, y))
        sheet.part(elements.Capacitor, (-2, y), (-2, y - 1), f"C{number}  1 µF", -1)
        sheet.wire((-2, y - 1), (-1, y - 1))
    heights = [10.5 - 1.5 * index for index in range(outputs)]
    sheet.wire((4.5, 13.5), (7.5, 13.5), (9.5, 13.5))
    sheet.wire((7.5, 13.5), (7.5, heights[-1]))
    for height in heights:
        sheet.part(elements.LED, (7.5, height), (4.5, height))
    sheet.to_ground(elements.Capacitor, 9.5, 13.5, "C5\n1 µF")
    sheet.wire((4.5, 3), (4.5, 1))
    sheet.ground(4.5, 1)
    sheet.dots((-3, 13.5), (7.5, 13.5), (4.5, 2), (4.5, 1), *((7.5, y) for y in heights[:-1]))


def local(sheet: Sheet, dac: bool) -> None:
    pins = {5: "3 CS", 3.5: "6 LOCAL", 2: "5 CLOCK", 0.6: "1 Iref"}
    sheet.chip("NCP5008, NCP5009", (3, 5.6), pins, {})
    sheet.chip_select(5, "GPIO" if dac else "GPIO, PWM")
    sheet.ground(-1, 3.5)
    sheet.wire((-1, 2), (-2.5, 2))
    sheet.supply(-2.5, 2, "Vbat")
    sheet.part(elements.Resistor, (-6, 0.6), (-1, 0.6), "R1", -1)
    if dac:
        sheet.source(-6, 0.6, "DAC")
    else:
        sheet.ground(-6, 0.6)


def feedback(sheet: Sheet) -> None:
    sheet.chip("NCP9003", (2.5, 6.2), {5.5: "4 EN", 2: "3 FB"}, {})
    sheet.enable(5.5)
    sheet.source(-8, 2, "GPIO, PWM")
    sheet.part(elements.Resistor, (-7.9, 2), (-5, 2), "R2")
    sheet.to_ground(elements.Capacitor, -5, 2, "C3", -1)
    sheet.part(elements.Resistor, (-5, 2), (-2, 2), "R3", -1)
    sheet.wire((-2, 2), (-1, 2))
    sheet.part(elements.Resistor, (-2, 2), (-2, -1), "R4")
    sheet.to_ground(elements.Resistor, -2, -1, "R1")
    sheet.wire((-2, -1), (1, -1))
    sheet.text(1.2, -1, "last LED's cathode", "left")
    sheet.dots((-5, 2), (-2, 2), (-2, -1))


def ranged(sheet: Sheet) -> None:
    sheet.chip("NCP5604A, NCP5604B", (3.5, 4.7), {4: "2 EN", 0.7: "3 IREF"}, {})
    sheet.enable(4)
    sheet.wire((-1, 0.7), (-2, 0.7), (-4, 0.7))
    sheet.to_ground(elements.Resistor, -2, 0.7, "Ra")
    sheet.part(elements.Resistor, (-4, 0.7), (-4, -1.3), "Rb", -1)
    switch = sheet.drawing.add(elements.NFet().right().reverse().anchor("drain").at((-4, -1.3)))
    sheet.ground(*switch.source)
    gate = switch.gate[1]
    sheet.text(-3.7, gate, "Q1, NMOS", "left")
    for name, x, y in (
        ("D", -4.3, -1.45),
        ("S", -4.3, switch.source[1] + 0.1),
        ("G", -5.3, gate + 0.3),
    ):
        sheet.text(x, y, name, size=9)
    sheet.text(1.75, -0.7, "Leave out R1.")
    sheet.source(-8, gate, "GPIO, range select")
    sheet.wire((-7.9, gate), switch.gate)
    sheet.to_ground(elements.Resistor, -6.5, gate, "R7\n4.7 kΩ", -1)
    sheet.dots((-2, 0.7), (-6.5, gate))


def mirror(sheet: Sheet) -> None:
    sheet.chip("NCP5604A, NCP5604B", (3.5, 4.7), {4: "2 EN", 0.7: "3 IREF"}, {})
    sheet.enable(4)
    sheet.source(-13, 0.7, "GPIO, PWM\n3.3 V only")
    sheet.part(elements.Diode, (-12.9, 0.7), (-11, 0.7), "D1")
    sheet.part(elements.Resistor, (-11, 0.7), (-8.5, 0.7), "R2  27 kΩ")
    sheet.to_ground(elements.Capacitor, -8.5, 0.7, "C6\n47 nF", -1)
    sheet.part(elements.Resistor, (-8.5, 0.7), (-5.5, 0.7), "R3  2.2 kΩ")
    sheet.wire((-5.5, 0.7), (-5.5, -0.5))
    sheet.wire((-1, 0.7), (-1.5, 0.7), (-1.5, -0.5))
    first = sheet.drawing.add(
        elements.BjtNpn().right().reverse().anchor("collector").at((-5.5, -0.5))
    )
    second = sheet.drawing.add(elements.BjtNpn().right().anchor("collector").at((-1.5, -0.5)))
    bases = first.base[1]
    sheet.wire(first.base, second.base)
    sheet.wire((-5.5, 0), (-3.5, 0), (-3.5, bases))
    for transistor, name, x in (first, "Q1", -6), (second, "Q2", -1):
        sheet.ground(*transistor.emitter)
        sheet.text(x, bases, name)
    sheet.text(1.75, -0.7, "Leave out R1.")
    sheet.dots((-8.5, 0.7), (-5.5, 0), (-3.5, bases))


def frame(sheet: Sheet) -> None:
    """The NCP5008's frame for step 3. Time runs to the right, and is not to scale."""
    cs_falls, cs_rises, settled, end = 1.5, 9.0, 13.0, 15.5
    rising_edges = 4.0, 6.0, 8.0

    def span(start: float, stop: float, y: float, label: str) -> None:
        sheet.drawing.add(elements.Arrow(double=True, lw=1).endpoints((start, y), (stop, y)))
        sheet.text((start + stop) / 2, y + 0.4, label)

    for x in cs_falls, cs_rises, settled:
        sheet.drawing.add(elements.Line(ls=":", lw=1, color="gray").endpoints((x, -0.3), (x, 6.5)))
    span(cs_falls, cs_rises, 6.2, "CS is low for at least 250 ns")
    span(cs_rises, settled, 6.2, "100 µs to settle")

    sheet.text(-0.3, 5, "CS", "right", 13)
    sheet.wire((0, 5.5), (cs_falls, 5.5), (cs_falls, 4.5), (cs_rises, 4.5), (cs_rises, 5.5))
    sheet.wire((cs_rises, 5.5), (end, 5.5))

    sheet.text(-0.3, 3, "CLOCK", "right", 13)
    clock = [(0.0, 3.5)]
    for count, x in enumerate(rising_edges, 1):
        clock += [(x - 1, 3.5), (x - 1, 2.5), (x, 2.5), (x, 3.5)]
        sheet.drawing.add(elements.Arrow().endpoints((x, 2.5), (x, 3.2)))
        sheet.text(x, 3.85, str(count))
    sheet.wire(*clock, (end, 3.5))
    sheet.text(5.25, 2, "The chip counts rising edges, at up to 5 MHz")

    sheet.text(-0.3, 0.5, "Light", "right", 13)
    sheet.wire((0, 0), (cs_rises, 0), (settled, 1), (end, 1))
    sheet.text(5.25, 0.4, "off")
    sheet.text((settled + end) / 2, 1.4, "step 3")


DRAWINGS: dict[str, Callable[[Sheet], None]] = {
    "ncp5008": partial(ncp5008, name="NCP5008"),
    "ncp5009": partial(ncp5008, name="NCP5009"),
    "ncp9003": ncp9003,
    "ncp5604a": partial(ncp5604, name="NCP5604A"),
    "ncp5604b": partial(ncp5604, name="NCP5604B"),
    "local": partial(local, dac=False),
    "dac": partial(local, dac=True),
    "feedback": feedback,
    "ranged": ranged,
    "mirror": mirror,
    "frame": frame,
}


def draw_all(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, draw in DRAWINGS.items():
        sheet = Sheet()
        draw(sheet)
        head, _, rest = sheet.drawing.get_imagedata("svg").partition(b">")
        (folder / f"{name}.svg").write_bytes(head + b">" + PAPER + rest + b"\n")


if __name__ == "__main__":
    draw_all(FOLDER)
