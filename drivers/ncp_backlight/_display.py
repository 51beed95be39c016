"""A light that something else drives, such as a display or its driver."""

from ._backlight import Backlight
from ._checks import number, whole
from ._curve import FULL, Curve
from ._state import State

if False:  # for type checkers
    from typing import Any  # any maker's display will do


class _UndoingState(State):
    """If the display raises an error, it has kept its level, so the facts go back to that too."""

    _facts: "Any" = None  # as they were when the display last agreed with them

    def _flush(self) -> None:
        try:
            super()._flush()
        except Exception:
            if self._facts is not None:
                self._undo()
            raise
        if not self._sending:
            self._facts = self.is_on, self.automatic, self.left_at, self.cap, self.effect
            self._chosen = self.level, self.level.level, self.level.brightness
            self._shown = self.curve, self.showing().level, self._sent

    def _undo(self) -> None:
        self.is_on, self.automatic, self.left_at, self.cap, self.effect = self._facts
        self.level, self.level.level, self.level.brightness = self._chosen
        curve, level, self._sent = self._shown
        if self.effect is not None:
            self.effect.level = level
        self.use_curve(curve, False)


class DisplayBacklight(Backlight):
    """A light whose level is set through a display, or through a function.

        bl = DisplayBacklight(board.DISPLAY, brightness=0.5)

    display: an object with a brightness attribute, or a function of one number.
    scale: the number for full, up to 65535. A float sends floats, and an int whole numbers.
    min_duty, max_duty: the share of scale at the dimmest and the brightest, 0 to 1.
    brightness: the level to start at, 0 to 1.
    linear: True makes brightness linear in that number, and not even to the eye.
    """

    _State = _UndoingState

    def __init__(
        self,
        display: "Any",
        *,
        scale: float = 1.0,
        min_duty: float = 0.01,
        max_duty: float = 1,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        super().__init__(linear)
        has_a_setting = hasattr(display, "brightness") and not callable(display.brightness)
        if not (has_a_setting or callable(display)):
            raise TypeError(
                "display must have a brightness attribute, or be a function such as"
                " display.set_backlight, not %r" % (display,)
            )
        self._display = display
        self._sends_floats = not isinstance(scale, int)
        if self._sends_floats:
            self._scale = number("scale", scale, 0.001, FULL)
        else:
            self._scale = whole("scale", scale, 1, FULL)
        self._max_duty = number("max_duty", max_duty, 0, 1)
        self._min_duty = number("min_duty", min_duty, 0, self._max_duty)
        self._start(self._curve(self._min_duty, self._max_duty), brightness)

    @property
    def min_duty(self) -> float:
        """The share of scale at the dimmest brightness, from 0 to max_duty."""
        self._state.showing()  # raises after deinit()
        return self._min_duty

    @min_duty.setter
    def min_duty(self, value: float) -> None:
        value = number("min_duty", value, 0, self._max_duty)
        self._state.use_range(self._curve(value, self._max_duty))
        self._min_duty = value

    @property
    def max_duty(self) -> float:
        """The share of scale at full brightness, from min_duty to 1."""
        self._state.showing()  # raises after deinit()
        return self._max_duty

    @max_duty.setter
    def max_duty(self, value: float) -> None:
        value = number("max_duty", value, self._min_duty, 1)
        self._state.use_range(self._curve(self._min_duty, value))
        self._max_duty = value

    def _curve(self, min_duty: float, max_duty: float) -> Curve:
        """A raw value is the whole number that is sent, or else a share of scale as a duty_u16."""
        top = FULL if self._sends_floats else self._scale
        high = round(number("max_duty", max_duty, 1 / top, 1) * top)
        return Curve(max(round(min_duty * top), 1), high, self._linear)

    def _send(self, raw: int, was: int) -> None:
        value = raw / FULL * self._scale if self._sends_floats else raw
        if callable(self._display):
            self._display(value)
        else:
            self._display.brightness = value
