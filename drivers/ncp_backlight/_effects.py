"""Fades, and the machinery that every effect runs on."""

from math import ceil

from ._base import Backlight, check, show

if False:
    from typing import Any

const = int
# Ticks wrap at 2**29 on CircuitPython, and at a multiple of that on MicroPython.
_TICKS = const(0x1FFFFFFF)


def to_ms(name: str, seconds: float, least: float = 0) -> int:
    return round(check(name, seconds, least, 86_400) * 1000)


def ramp(first: int, last: int, ms: int) -> "tuple[int, int, int, int]":
    shift = 0
    while ms >> shift > 16383:  # keeps the product in update() from being a heap allocation
        shift += 1
    return first, last - first, ms, shift


class Effect:
    """One ramp. While it is the output's source, its value and raw are what shows."""

    value: "Any"
    raw: int
    since: int

    def __init__(self, ramp: "tuple[int, int, int, int]") -> None:
        self.ramp = ramp

    def advance(self, elapsed: int) -> bool:
        """Move on to the ramp that is due, or return False at the end."""
        return False

    def abort(self, bl: "Backlight") -> None:
        stop(bl)


def run(bl: "Backlight", effect: Effect, wait: bool, target: "Any" = None) -> None:
    out = bl._out
    effect.since = bl._out.port.ticks_ms()
    try:
        effect.value, effect.raw, out.source = out.source.value, out.source.raw, effect
        if target is not None:
            show(bl, target, target if type(target) is int else None, out)
        while update(bl) and wait and out.source is effect:
            bl._out.port.sleep_ms(pause_ms(bl, effect))
    except BaseException:
        if out.source is effect:
            effect.abort(bl)
        raise


def pause_ms(bl: "Backlight", effect: Effect) -> int:
    return max(0, min(10, effect.ramp[2] - (bl._out.port.ticks_ms() - effect.since & _TICKS)))


def fade_to(
    self: "Backlight", brightness: float, seconds: float = 1.0, *, wait: bool = True
) -> None:
    """Fade from the present level. With wait=False, call update() or await finished()."""
    brightness = check("brightness", brightness, 0, 1)
    fade = Effect(ramp(self.brightness_u16, ceil(brightness * 65535), to_ms("seconds", seconds)))
    if brightness:
        self._out.chosen = brightness
    run(self, fade, wait, brightness)


def update(self: "Backlight") -> bool:
    """Advance the running effect. True while there is one."""
    out = self._out
    effect = out.source
    while effect is not out:
        elapsed = out.port.ticks_ms() - effect.since & _TICKS
        level, span, ms, shift = effect.ramp
        if elapsed < ms:
            level += span * (elapsed >> shift) // (ms >> shift)
            show(self, level, level, effect)
            return True
        if not effect.advance(elapsed):
            finish(self, effect)
            break
    return out.source is not out


def finish(bl: "Backlight", effect: Effect) -> None:
    """Go to the resting level."""
    out = bl._out
    show(bl, out.value, -out.raw, effect)
    if out.source is effect:
        out.source = out


def stop(self: "Backlight") -> None:
    """End the running effect where it is."""
    out = self._out
    now = out.source
    if now is not out:
        if now.raw and out.raw:  # not the tail of a fade to zero
            out.chosen = now.value
        out.value, out.raw, out.source = now.value, now.raw, out
