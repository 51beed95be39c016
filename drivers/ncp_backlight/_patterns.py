"""Effects that return to the level before."""

from math import ceil

from ._base import check
from ._effects import Effect, finish, ramp, run, to_ms

if False:
    from ._base import Backlight

    Ramp = tuple[int, int, int, int]


class Pattern(Effect):
    """Two ramps in turn, `count` times or for ever."""

    def __init__(self, first: "Ramp", second: "Ramp", count: "int | None") -> None:
        self.ramp, self.next = first, second
        self.left = None if count is None else 2 * check("count", count, 1, 999_999, int)

    def advance(self, elapsed: int) -> bool:
        # Whole cycles are skipped by arithmetic, so a late update() loses neither time nor count.
        cycle = self.ramp[2] + self.next[2]
        cycles = elapsed // cycle
        passed = cycles * cycle if cycles else self.ramp[2]
        if self.left is not None:
            self.left -= 2 * cycles or 1
            if self.left <= 0:
                return False
        if not cycles:
            self.ramp, self.next = self.next, self.ramp
        self.since = (self.since & 0x1FFFFFFF) + passed & 0x1FFFFFFF
        return True

    def abort(self, bl: "Backlight") -> None:
        finish(bl, self)


def _level(name: str, brightness: float) -> int:
    return ceil(check(name, brightness, 0, 1) * 65535)


def blink(
    self: "Backlight",
    on: float = 0.5,
    off: float = 0.5,
    *,
    count: "int | None" = None,
    wait: bool = False,
    low: float = 0.0,
    high: "float | None" = None,
) -> None:
    """Show `high` for `on` seconds, then `low`. `high` is the level of on() unless given."""
    out = self._out
    lit = (out.value if out.raw else out.chosen) if high is None else _level("high", high)
    if type(lit) is not int:
        lit = _level("high", lit)
    dim = _level("low", low)
    first, second = ramp(lit, lit, to_ms("on", on, 0.001)), ramp(dim, dim, to_ms("off", off, 0.001))
    run(self, Pattern(first, second, count), wait)


def breathe(
    self: "Backlight",
    low: float = 0.0,
    high: float = 1.0,
    seconds: float = 2.0,
    *,
    count: "int | None" = None,
    wait: bool = False,
) -> None:
    """Fade from `low` to `high` and back, once every `seconds`."""
    bottom, top, ms = _level("low", low), _level("high", high), to_ms("seconds", seconds, 0.002)
    run(self, Pattern(ramp(bottom, top, ms // 2), ramp(top, bottom, ms - ms // 2), count), wait)


def flash(self: "Backlight", seconds: float) -> None:
    """One burst at the highest allowed output. It returns when the burst is over."""
    burst = ramp(65535, 65535, to_ms("seconds", seconds, 0.001))
    pattern = Pattern(burst, burst, None)
    pattern.left = 1
    run(self, pattern, True)
