"""A light that something else drives, such as a display or its driver."""

from .._core.checks import number, whole
from .._core.curve import Curve, Setting
from .._core.duty import DutyBacklight
from .._core.effects import Effect
from .._core.state import State
from .._ports.output import FULL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # any maker's display will do


class _Facts:
    """A copy of what a State holds, to go back to."""

    def __init__(self, state: State) -> None:
        chosen = state.chosen
        self.chosen = Setting(chosen.level, chosen.brightness, chosen.raw)
        self.switch, self.activity = state.switch, state.activity
        self.automatic, self.left_at, self.cap = state.automatic, state.left_at, state.cap
        self.effect, self.curve = state.effect, state.curve
        self.limit, self.limit_level = state.limit, state.limit_level
        self.effect_level: int = getattr(self.effect, "level", 0)


class _UndoingState(State):
    """If the display raises an error, the facts go back to those of its last good write."""

    _last_good: "_Facts | None" = None

    def end_after_error(self, effect: "Effect | None") -> None:
        """An effect that has failed ends, even if the display fails again."""
        if self.effect is effect:
            self._last_good = None
            try:
                super().end_after_error(effect)
            finally:
                self.remember()

    def _flush(self) -> None:
        super()._flush()
        self.remember()

    def _recover(self, error: BaseException) -> None:
        last_good = self._last_good
        if not (self.in_use and isinstance(error, Exception)):  # Ctrl-C is not the display's fault
            super()._recover(error)
        elif last_good is not None:
            self._undo(last_good)

    def remember(self) -> None:
        if self.in_use and not self._sending:
            self._last_good = _Facts(self)

    def _undo(self, facts: _Facts) -> None:
        self.switch, self.activity = facts.switch, facts.activity
        self.automatic, self.left_at, self.cap = facts.automatic, facts.left_at, facts.cap
        self.chosen, self.effect, self.curve = facts.chosen, facts.effect, facts.curve
        self.limit, self.limit_level = facts.limit, facts.limit_level
        if facts.effect is not None:
            facts.effect.level = facts.effect_level
        self._tell_ticker()
        self.remember()


class _ExactCurve(Curve):
    """A straight line from 0, on which a brightness of n / high is sent as n."""

    def raw(self, level: "int | None", given: int = 0) -> int:
        if level is None:
            return super().raw(None, given)
        # A level has been rounded up, so half a level is taken off before this rounds.
        raw = (level * self.high + (FULL - self.high) // 2) // FULL
        return max(raw, 1) if level else 0


class DisplayBacklight(DutyBacklight):
    """A light whose level is set through a display, or through a function.

        bl = DisplayBacklight(board.DISPLAY, brightness=0.5)

    display: an object with a brightness attribute, or a function of one number.
    scale: the number for full, up to 65535. A float sends floats, and an int whole numbers.
    min_duty, max_duty: the share of scale at the dimmest and the brightest, 0 to 1.
    brightness: the level to start at, 0 to 1.
    linear: if True, that number is proportional to brightness. By default it follows the eye.
    """

    _STATE_CLASS = _UndoingState
    _state: _UndoingState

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
            self._scale = self._full_raw = whole("scale", scale, 1, FULL)
        self._start(self._first_curve(min_duty, max_duty, None), brightness)

    def suspend(self) -> "tuple[object, ...]":
        """Go dark for a sleep, even if the display's own driver has lit it."""
        self._state.forget_sent()
        return super().suspend()

    def deinit(self) -> None:
        """Go dark, even if the display's own driver has lit it."""
        self._state.forget_sent()
        super().deinit()

    def _curve(self, min_duty: float, max_duty: float, hz: "int | None") -> Curve:
        """A raw value is the whole number that is sent, or else a share of scale as a duty_u16."""
        full = self._full_raw
        high = round(number("max_duty", max_duty, 1 / full, 1) * full)
        if self._linear and not min_duty:
            return _ExactCurve(0, high, True, min_duty, max_duty)
        low = min(max(round(min_duty * full), 1), high)
        return Curve(low, high, self._linear, min_duty, max_duty)

    def _send(self, raw: int, was: int) -> None:
        value = raw / FULL * self._scale if self._sends_floats else raw
        if callable(self._display):
            self._display(value)
        else:
            self._display.brightness = value
