"""Pins and PWM slices on MicroPython. It is unloaded after use."""

from sys import platform

from machine import PWM, Pin

from ._machine import Line, lines

if False:
    from typing import Any


def make(pin: "Any") -> "Line | None":
    """A line for a pin of this board, or None for anything else."""
    line = Line()
    try:
        line.pin = line.write = pin if isinstance(pin, Pin) else Pin(pin)
    except (TypeError, ValueError):
        return None
    return line


def index(pin: Pin) -> int:
    """The GPIO number, which a pin tells only in print: Pin(GPIO4, mode=ALT, alt=PWM)."""
    name = str(pin).split(",")[0]
    if name[4:8] != "GPIO":
        raise ValueError("%r has no PWM: pass frequency=None" % pin)
    return int(name[8:])


def tune(line: Line, freq: int, check: "Any") -> None:
    """Call check() for each pin that may share this line's PWM counter."""
    if platform != "rp2":
        return
    gpio = index(line.pin)
    ours = {index(other.pin): other.freq for other in lines if other.freq}
    for other in (gpio ^ 16, gpio ^ 1, gpio ^ 17) if gpio < 32 else (gpio ^ 8, gpio ^ 1, gpio ^ 9):
        if other in ours:
            check(gpio, freq, other, ours[other])
        elif other not in (30, 31) and "PWM" in str(Pin(other)):
            check(gpio, freq, other, freq)
            # Only a PWM object knows the frequency, and one on the other pin would disturb it.
            options: Any = {"invert": bool(line.idle)}  # which the stubs leave out
            running = PWM(line.pin, duty_u16=0, **options).freq()
            line.steady(line.idle)
            check(gpio, freq, other, running)
