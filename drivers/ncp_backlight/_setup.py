"""What a backlight needs only to start or to change frequency. It is unloaded after use.

Names outlive a module on a board, so this one has few.
"""

import sys
import time

from ._base import check, show

if False:
    from typing import Any

    from ._base import State

    Wires = list[tuple[str, Any, int]]  # argument name, pin, idle level


def load() -> "Any":
    """Return the set-up half of this runtime's port, and leave neither it nor this file loaded."""
    name = "_machine" if hasattr(time, "sleep_us") else "_digitalio"
    try:
        port = __import__(name, globals(), None, ["Line"], 1)
    except ImportError as error:
        raise ImportError("%s: this needs a board, adafruit-blinka or ncp_sim" % error)
    setup: Any = __import__(name + "_setup", globals(), None, ["make"], 1)
    setup.port = port
    for name in __name__, setup.__name__:
        if sys.modules.pop(name, None):
            package, name = name.rsplit(".", 1)
            delattr(sys.modules[package], name)
    return setup


def start(
    self: "Any",
    lines: "Wires",
    brightness: float,
    linear: bool,
    low: "Any",
    high: "Any",
    freq: "int | None" = None,
    default: int = 0,
) -> None:
    """Check everything, then take the pins and show the first level. A failure gives them back.

    `low` and `high` are the lit raw values, or min_duty and max_duty for a circuit with PWM on
    its first line: such a circuit also passes its frequency, and the default for it.
    """
    setup = load()
    port = setup.port
    brightness = check("brightness", brightness, 0, 1)
    if linear not in (False, True):
        raise TypeError("linear must be True or False, not %r" % (linear,))
    # On a board, finding the property in a base class costs a twentieth of each write.
    type(self).brightness = type(self).brightness
    # Any object without properties can hold the State. A class for it would cost 130 bytes.
    self._out = out = port.Line()
    out.port, out.source, out.value, out.raw, out.chosen = port, out, 0, 0, 65535
    out.sent, out.busy, out.direct = -1, False, None
    out.curve = 65535 if linear else 5243, 0, 0, 0

    made: list[Any] = []
    self._lines = made
    for name, pin, idle in lines:
        line = pin if hasattr(pin, "steady") else setup.make(pin)
        if not line:
            from ._borrowed import borrow

            line = borrow(name, pin, default > 0 and not made, port)
        line.idle = idle
        for other, wire in zip(made, lines):
            if other.pin is line.pin:
                raise ValueError("%s and %s are the same pin, %r" % (wire[0], name, pin))
        made.append(line)

    if default:
        high = check("max_duty", high, 0, 1)
        out.duty = round(check("min_duty", low, 0, high) * 65535), round(high * 65535)
        # A PWM that the caller made keeps its frequency, unless another is asked for.
        freq, low, high = plan(self, freq == default and made[0].freq or freq)
    spread(out, low, high)

    try:
        for line, wire in zip(made, lines):
            try:
                line.steady(line.idle)
            except ValueError as error:
                raise ValueError("cannot use %s=%r: %s" % (wire[0], wire[1], error))
            for other in port.lines[:]:
                if other.pin is line.pin:  # made again at the REPL, perhaps with no deinit()
                    port.lines.remove(other)
                    if other.freq:
                        other.steady(line.idle)
        if default:
            tune(self, setup, freq)
        show(self, brightness)
    except BaseException:
        if out.raw:
            self.deinit()
        for line in made:
            line.deinit()
        raise


def plan(self: "Any", freq: "int | None") -> "tuple[int | None, int, int]":
    """Check a frequency, and return it with the lowest and highest lit raw values there."""
    out, line = self._out, self._lines[0]
    count = 65535
    if freq is not None:
        freq = check("frequency", freq, 100, getattr(type(self), "_MAX_HZ", 200_000), int)
        if not hasattr(line, "pulse"):
            raise ValueError("%r has no PWM: pass frequency=None" % (line.pin,))
        # One count of the coarsest PWM: 12 bits on an expander, 40 MHz / freq on an ESP32.
        count = max(freq // 610 + 1, getattr(out.port, "LEAST_DUTY", 16))
    low, high = max(count, out.duty[0]), out.duty[1]
    if high < count:
        raise ValueError(
            "max_duty must be from %g to 1 at frequency=%r, not %.4g"
            % (count / 65535, freq, high / 65535)
        )
    if hasattr(type(self), "_lowest"):
        low = min(self._lowest(freq, low, count), high)
    return freq, low, high


def tune(self: "Any", setup: "Any", freq: "int | None") -> None:
    """Give the first line a frequency, if its hardware can have it."""

    def check(pin: int, freq: int, other: int, value: "int | None") -> None:
        # An RP2040 or RP2350 has one counter for two pins, and repeats both further on.
        if not value or pin ^ other not in ((1, 16, 17) if pin < 32 else (1, 8, 9)):
            return
        if not (pin ^ other) & 1:
            raise ValueError("GP%d shares a PWM channel with GP%d: use another pin" % (pin, other))
        if abs(freq - value) > freq // 200:
            raise ValueError(
                "GP%d shares a PWM slice with GP%d: use another pin, or frequency=%d"
                % (pin, other, value)
            )

    line, lines = self._lines[0], setup.port.lines
    if freq and isinstance(line, setup.port.Line):
        setup.tune(line, freq, check)
        if line not in lines:
            lines.append(line)
    elif freq:
        line.tune(freq)
    line.freq = freq


def spread(state: "State", low: int, high: int) -> None:
    """Spread the lit levels over these raw values."""
    # The curve rises to 51143. Sums stay below 2**30, from where an integer is a heap allocation.
    shift = 14
    while high + 1 << shift < 1 << 28:
        shift += 1
    rounding = 1 << shift - 1 if high < 8 else 0  # to the nearest step
    state.low, state.high = low, high
    state.curve = state.curve[0], (high - low << shift) // 51143, (low << shift) + rounding, shift
