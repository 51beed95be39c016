"""Fades, blinks and breaths: works out which level is due at the present time."""

from .._ports.port import TICKS_MASK, UPDATE_MS
from .curve import Curve, Setting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Callable, Ramp

FADE, DIMMING, PATTERN = 0, 1, 2  # kinds: to the user's level, to a cap, or away and back again
# An update this soon after a ramp ends shows that end, so that every breath has the same depth.
_TURN_MS = 30


class Effect(Setting):
    """A setting that moves along two ramps in turn, until it has played `ramps_left` of them.

    A tick can move it on in the middle of a method. So each method first copies where the effect
    is, and only then reads the clock.
    """

    level: int

    def __init__(
        self,
        kind: int,
        first: "Ramp",
        other: "Ramp",
        ramps_left: "int | None",
        ticks_ms: "Callable[[], int]",
    ) -> None:
        super().__init__(0)
        self.kind, self.ticks_ms = kind, ticks_ms
        self.ramp, self.other = first, other
        self.ramps_left = ramps_left  # None for ever
        self.started = ticks_ms() & TICKS_MASK  # when the present ramp began
        self.is_from_on = False  # True for the fade of on(), which keeps the chosen level
        self.timer: object = None  # the timer that runs it, or None if update() must

    def advance(self) -> bool:
        """Move to the level that is due. False once the effect is over."""
        ramp, other = self.ramp, self.other
        started, ramps_left = self.started, self.ramps_left
        now = self.ticks_ms()
        elapsed = (now - started) & TICKS_MASK
        if elapsed >= ramp[2]:
            # Whole cycles are skipped by arithmetic, so a late call loses neither time nor count.
            cycle_ms = max(ramp[2] + other[2], 1)
            played, elapsed = 2 * (elapsed // cycle_ms), elapsed % cycle_ms
            if elapsed >= ramp[2]:
                played, elapsed = played + 1, elapsed - ramp[2]
                ramp, other = other, ramp
            if ramps_left is not None:
                ramps_left -= played
                if ramps_left <= 0:
                    return False
            self.ramp, self.other = ramp, other
            self.started, self.ramps_left = (now - elapsed) & TICKS_MASK, ramps_left
            if elapsed <= _TURN_MS:
                elapsed = 0
        self.level = _level_on(ramp, elapsed)
        return True

    def catch_up(self, curve: Curve) -> None:
        """Bring the level up to date, if that leaves the raw value as it is."""
        ramp, started = self.ramp, self.started
        elapsed = (self.ticks_ms() - started) & TICKS_MASK
        if elapsed < ramp[2]:
            level = _level_on(ramp, elapsed)
            if curve.raw(level) == curve.raw(self.level):
                self.level = level

    def steady_ms(self, curve: Curve) -> int:
        """How long until the raw value changes, to within UPDATE_MS, or else the ramp ends."""
        ramp, started = self.ramp, self.started
        elapsed, raw = (self.ticks_ms() - started) & TICKS_MASK, curve.raw(self.level)
        same, changed = elapsed, ramp[2]
        guess = elapsed + UPDATE_MS  # usually right, and otherwise the gap is halved each time
        while changed - same > UPDATE_MS:
            if curve.raw(_level_on(ramp, guess)) == raw:
                same = guess
            else:
                changed = guess
            guess = (same + changed) // 2
        return changed - elapsed

    def pause_ms(self) -> int:
        """How long to sleep before the next level is due."""
        ramp, started = self.ramp, self.started
        return max(0, min(UPDATE_MS, ramp[2] - ((self.ticks_ms() - started) & TICKS_MASK)))


def _level_on(ramp: "Ramp", elapsed: int) -> int:
    first, last, ms = ramp
    tick = ms // 16384 + 1  # keeps the product below 2**30, as larger integers allocate
    return first + (last - first) * (elapsed // tick) // (ms // tick)
