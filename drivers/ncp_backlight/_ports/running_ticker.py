"""A ticker for MicroPython 1.26 to 1.28 on an ESP32, where a timer must seldom be started.

There, 255 calls of Timer.init() since power-on reset the timers' hardware. On a classic ESP32 that
stops ticks_ms() for good.
"""

from .port import UPDATE_MS
from .ticker import HOLD_OFF_MS, Ticker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Any, Callable


class RunningTicker(Ticker):
    """Starts the first timer that it needs, and leaves it running between effects."""

    def __init__(self, ticks_ms: "Callable[[], int]", guard: "Any") -> None:
        super().__init__(ticks_ms, guard)
        self._period_ms = 0

    def _set(self, timer: "Any") -> None:
        if self._timer is not None and not _is_running(self._timer):
            self._timer = None
        timer = self._timer or timer
        period_ms = HOLD_OFF_MS if self._hold_off_ms() else UPDATE_MS
        if timer is not None and (timer is not self._timer or period_ms != self._period_ms):
            self._timer, self._period_ms = timer, period_ms
            timer.init(mode=timer.PERIODIC, period=period_ms, callback=self.callback)


def _is_running(timer: "Any") -> bool:
    try:
        timer.value()
    except ValueError:  # the program has stopped it
        return False
    return True
