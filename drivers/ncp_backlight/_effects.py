"""Time in, level out."""

from ._curve import Curve, Setting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Ramp

UPDATE_MS = 10  # how often an effect is advanced when the driver does the waiting
TICKS_MASK = 0x1FFFFFFF  # ticks wrap at 2**29 on CircuitPython, and at 2**30 on MicroPython
FADE, DIMMING, PATTERN = 0, 1, 2  # to the user's level, to a cap, or away and back again
_TURN_MS = 30  # a call this soon after a turn shows the turn, so that every breath is as deep


class Effect(Setting):
    """A setting that moves along two ramps in turn, until it has played `ramps_left` of them."""

    is_from_on = False  # a fade that on() began, which chooses no level

    def __init__(
        self, kind: int, first: "Ramp", other: "Ramp", ramps_left: "int | None", now: int
    ) -> None:
        super().__init__(0, 0)
        self.ramps_left = ramps_left  # None for ever
        self.kind = kind
        self.started = now & TICKS_MASK  # when the present ramp began
        self._begin(first, other)

    def level_at(self, now: int) -> "int | None":
        """None once the effect is over."""
        elapsed = (now - self.started) & TICKS_MASK
        if elapsed < self.ms:
            return self._level_after(elapsed)
        while elapsed >= self.ms:
            if not self._next_ramp(elapsed):
                return None
            elapsed = (now - self.started) & TICKS_MASK
        return self._level_after(elapsed if elapsed > _TURN_MS else 0)

    def _level_after(self, elapsed: int) -> int:
        return self.first + self._rise * (elapsed // self._tick) // (self.ms // self._tick)

    def _next_ramp(self, elapsed: int) -> bool:
        """Move on, or return False at the end."""
        cycle_ms = self.ms + self.other[2]
        # Whole cycles are skipped by arithmetic, so a late call loses neither time nor count.
        cycles = elapsed // max(cycle_ms, 1)
        if self.ramps_left is not None:
            self.ramps_left -= 2 * cycles or 1
            if self.ramps_left <= 0:
                return False
        self.started = (self.started + (cycles * cycle_ms or self.ms)) & TICKS_MASK
        if not cycles:
            self._begin(self.other, self.ramp)
        return True

    def _begin(self, ramp: "Ramp", other: "Ramp") -> None:
        self.ramp, self.other = ramp, other
        self.first, last, self.ms = ramp
        self._rise = last - self.first
        self._tick = self.ms // 16384 + 1  # keeps a product below 2**30, from where it allocates

    def catch_up(self, now: int, curve: Curve) -> None:
        """Bring the level up to date, if that leaves the raw value as it is."""
        elapsed = (now - self.started) & TICKS_MASK
        if elapsed < self.ms:
            level = self._level_after(elapsed)
            if curve.raw(level) == self.raw:
                self.level = level

    def steady_ms(self, now: int, curve: Curve) -> int:
        """How long until the raw value changes, to within UPDATE_MS, or else the ramp ends."""
        elapsed = (now - self.started) & TICKS_MASK
        same, changed = elapsed, self.ms
        guess = elapsed + UPDATE_MS  # usually right, and otherwise the gap is halved each time
        while changed - same > UPDATE_MS:
            if curve.raw(self._level_after(guess)) == self.raw:
                same = guess
            else:
                changed = guess
            guess = (same + changed) // 2
        return changed - elapsed

    def pause_ms(self, now: int) -> int:
        """How long to sleep before the next level is due."""
        return max(0, min(UPDATE_MS, self.ms - ((now - self.started) & TICKS_MASK)))
