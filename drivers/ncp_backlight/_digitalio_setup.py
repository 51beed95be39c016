"""Pins and PWM slices on CircuitPython and Blinka. It is unloaded after use."""

import microcontroller

from ._digitalio import Line, lines, rp2_clock

if False:
    from typing import Any


def _numbered(number: int) -> "Any":
    pins = microcontroller.pin  # type: ignore[attr-defined]  # the stubs leave it out
    return getattr(pins, "GPIO%d" % number, None) or getattr(pins, "D%d" % number, None)


def make(pin: "Any") -> "Line | None":
    """A line for a pin of this board, or None for anything else."""
    line = Line()
    line.pin = pin = _numbered(pin) if type(pin) is int else pin
    # Blinka has a Pin class for each kind of chip, and all have an id.
    blinka = type(pin).__name__ == "Pin" and hasattr(pin, "id")
    return line if blinka or isinstance(pin, microcontroller.Pin) else None


def tune(line: Line, freq: int, check: "Any") -> None:
    """Call check() for each pin that may share this line's PWM counter, and try the frequency."""
    if rp2_clock():
        # A dark line holds no PWMOut, so the firmware cannot see this clash.
        pins = [_numbered(number) for number in range(48)]
        for other in lines:
            check(pins.index(line.pin), freq, pins.index(other.pin), other.freq)
    if not line.idle:  # a trial could pull an active-low pin down
        line.open(freq, 0)
        line.steady(0)
