"""Runs the effects that nobody polls from a machine.Timer, and keeps out of the program's way."""

from .port import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Any, Callable, Light

_GUARD_MS = 500
_LONGEST_PAUSE_MS = 3_600_000
HOLD_OFF_MS = 3000  # time for a second Ctrl-C, even if the program starts the effect again


class Ticker:
    """Advances the effects of all the lights, from the timer of the first light that has one.

    A tick waits in a queue of eight during any long call, and a full queue drops the program's own
    interrupts. So the timer fires once, and each tick sets it again. As that one tick can be
    dropped too, a slow `guard` timer repeats behind it. With no guard, the timer itself repeats.
    """

    def __init__(self, ticks_ms: "Callable[[], int]", guard: "Any") -> None:
        self.ticks_ms, self.guard = ticks_ms, guard
        self._lights: list[Light] = []
        self._is_setting = False  # True while reschedule() is setting the timer
        self._is_stale = False  # True if an effect has changed since it looked
        self._timer: Any = None  # the timer that will give the next tick
        self.callback = self._tick  # made once, so that a tick allocates nothing
        self._interrupted_at: int | None = None

    def add(self, light: "Light") -> None:
        self._lights.append(light)

    def remove(self, light: "Light") -> None:
        while light in self._lights:
            try:
                self._lights.remove(light)
            except ValueError:
                pass  # a callback has just removed it

    def give_back(self, timer: "Any") -> None:
        """Stop a timer that a light has done with, unless another light needs it."""
        if timer is not None and timer is self._timer:
            timer.deinit()
            self.reschedule()

    def _tick(self, timer: object) -> None:
        try:
            try:
                for light in self._lights:
                    _advance_light(light)
            finally:
                self.reschedule()
        except KeyboardInterrupt:  # a callback cannot pass it on, so rest until it is pressed again
            self._interrupted_at = self.ticks_ms()
            for light in self._lights[:]:
                light.end_after_error(light.effect)
            self.reschedule()
            print("Ctrl-C landed in the backlight's timer. Press it again to stop the program.")

    def reschedule(self) -> None:
        """Call this after any change to the lights or their effects."""
        self._is_stale = True
        if self._is_setting:
            return  # this is a callback, and the call that it interrupted will look again
        try:
            while self._is_stale:
                self._is_setting, self._is_stale = True, False
                timer = None
                for light in self._lights:
                    effect = light.effect
                    if timer is None and effect is not None:
                        timer = effect.timer
                self._set(timer)
                self._is_setting = False
        finally:
            self._is_setting = False

    def _set(self, timer: "Any") -> None:
        """Arrange the next tick on this timer, or none."""
        before, guard = self._timer, self.guard
        if before is not None and before is not timer:
            before.deinit()
        self._timer = timer
        if timer is not None:
            ms = max(self.pause_ms(), self._hold_off_ms(), 1)
            mode = timer.PERIODIC if guard is None else guard.ONE_SHOT
            if guard is not None:
                guard.init(mode=guard.PERIODIC, period=ms + _GUARD_MS, callback=self.callback)
            timer.init(mode=mode, period=ms, callback=self.callback)
        elif guard is not None:
            guard.deinit()

    def pause_ms(self) -> int:
        """How long until any light is due to change."""
        ms = _LONGEST_PAUSE_MS
        for light in self._lights:
            effect = light.effect
            if effect is not None:
                ms = min(ms, effect.steady_ms(light.curve))
        return ms

    def _hold_off_ms(self) -> int:
        """How much longer the timer must rest after Ctrl-C."""
        interrupted_at = self._interrupted_at
        if interrupted_at is not None:
            left_ms = HOLD_OFF_MS - ((self.ticks_ms() - interrupted_at) & TICKS_MASK)
            if left_ms > 0:
                return left_ms
            self._interrupted_at = None
        return 0


def _advance_light(light: "Light") -> None:
    effect = light.effect
    if effect is not None and effect.timer is not None:  # or else a call is replacing it
        try:
            light.advance()
        except Exception:
            light.end_after_error(effect)
            raise
