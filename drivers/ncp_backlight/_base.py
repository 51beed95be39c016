"""What every backlight has, and the one path from a brightness to the wire.

A raw value is what a circuit sends: 0 for dark, else a step or a share of 65535.
A level is a brightness_u16, or minus a raw value.
A value is what reads back: a float brightness, or a level.
"""

from math import ceil

const = int
TYPE_CHECKING = const(0)

if TYPE_CHECKING:
    from typing import Any, TypeVar

    from . import _async, _controls, _effects, _patterns, _readings

    Self = TypeVar("Self", bound="Backlight")

    class State:
        """A backlight's state. On the backlight, whose class has properties, each store is slow.

        Only type checkers have this class. See _setup.start() for what stands in for it.
        """

        value: "Any"  # where the light rests, once any effect is over
        raw: int
        chosen: "Any"  # the last lit value that the user wrote
        source: "Any"  # whose value and raw are showing: this object's, or an effect's
        sent: int  # the raw value on the chip, or -1 if that is unknown
        busy: bool
        direct: "Any"  # what _send() last returned
        low: int  # the lit raw values
        high: int
        curve: "tuple[int, int, int, int]"  # how a level maps onto them
        duty: "tuple[int, int]"  # min_duty and max_duty, as raw values
        port: "Any"


def check(name: str, value: "Any", low: float, high: float, type: "Any" = float) -> "Any":
    """Return `value` as `type`, or raise an error that gives the legal range."""
    try:
        if low <= value <= high and (type is float or type(value) == value):
            return type(value)
    except TypeError:
        pass
    from ._errors import refuse

    refuse(name, value, low, high, type)


def show(self: "Backlight", value: "Any", level: "Any" = None, into: "Any" = None) -> None:
    """Store a value and its level, then send what the source holds.

    With no level, `value` is an unchecked brightness. `into` is None for the user's own
    write, which ends any effect; else the object that takes the value, or False for none.
    One flat function, as each call costs a board a tenth of the whole.
    """
    out = self._out
    if level is None:
        try:
            level = 0 < value < 1
        except TypeError:
            pass
        if not level:
            value = check("brightness", value, 0, 1)
        level = ceil(value * 65535)

    toe, scale, offset, shift = out.curve
    if toe < level < 65535:  # CIE 1976: ((L + 16) / 116) ** 3 above L = 8, else L / 903.3
        level = level + 10486 >> 2
        raw = ((level * level >> 14) * level >> 13) * scale + offset >> shift
    elif 0 < level < 65535:
        raw = (level * (1413 if toe < 65535 else 12786) >> 14) * scale + offset >> shift
    else:
        raw = out.high if level > 0 else -level

    # A callback that finds a write under way only stores: the loop below sends that too.
    busy = out.busy
    try:
        if into is None:
            out.value = value  # CircuitPython allocates a tuple to assign three at once
            out.raw = raw
            out.source = out
            if raw:
                out.chosen = value
        elif into is not False:
            into.value, into.raw = value, raw
        while not busy:
            raw = out.source.raw
            if raw == out.sent:
                break
            out.busy = True
            direct = out.direct
            if direct and raw % 65535:
                out.sent = raw
                direct(raw)
            else:
                was, out.sent = out.sent, raw
                direct = self._send(raw, was)
                out.direct = out.sent > 0 and direct
            out.busy = False
    except BaseException:
        # After Ctrl-C the resend gets through. After a pin fault it is the next write's job.
        if not busy:
            out.sent = -1
            out.direct = out.busy = False
            if into is not False:
                show(self, 0, 0, False)
        raise


class Backlight:
    """A circuit provides _send(), and its constructor ends in a call to _setup."""

    _out: "State"
    _lines: "list[Any]"

    @property
    def brightness(self) -> float:
        """0.0 (off) to 1.0, as the eye sees it. Anything above 0 is lit."""
        value = self._out.source.value
        return self.brightness_u16 / 65535 if type(value) is int else value

    if TYPE_CHECKING:

        @brightness.setter
        def brightness(self, value: float) -> None: ...

    else:
        brightness = brightness.setter(show)

    @property
    def brightness_u16(self) -> int:
        """Brightness as an integer from 0 to 65535."""
        value = self._out.source.value
        if type(value) is not int:
            return ceil(value * 65535)
        return value if value >= 0 else self._level()

    @brightness_u16.setter
    def brightness_u16(self, value: int) -> None:
        value = check("brightness_u16", value, 0, 65535, int)
        return show(self, value, value)

    @property
    def is_on(self) -> bool:
        return self._out.source.raw > 0

    def on(self) -> None:
        """Return to the last lit level that was chosen, or to 1.0."""
        value = self._out.chosen
        show(self, value, value if type(value) is int else None)

    def off(self) -> None:
        show(self, 0, 0)

    def deinit(self) -> None:
        """Go dark, then release the pins that the driver claimed."""
        if self._lines:
            try:
                self.off()
            finally:
                del self._out  # any later use ends up in __getattr__
                while self._lines:
                    self._lines.pop().deinit()

    def __enter__(self: "Self") -> "Self":
        return self

    def __exit__(self, *args: object) -> None:
        return self.deinit()

    def __repr__(self) -> str:
        return self._repr()

    if TYPE_CHECKING:
        toggle = _controls.toggle
        adjust = _controls.adjust
        _resend = _controls._resend
        fade_to = _effects.fade_to
        update = _effects.update
        stop = _effects.stop
        blink = _patterns.blink
        breathe = _patterns.breathe
        flash = _patterns.flash
        finished = _async.finished
        _level = _readings._level
        _repr = _readings._repr
        _peak = _readings._peak

        def _send(self, raw: int, was: int) -> "Any":
            """Put `raw` on the wire. `was` is what the chip shows, or -1 if that is unknown.

            May return a faster way to send the next raw value that is neither 0 nor 65535.
            """

    else:

        def __getattr__(self, name: str) -> "Any":
            from ._lazy import load

            return load(self, name)
