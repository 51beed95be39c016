"""Changing frequency. A program that does so keeps the set-up code loaded, as it may again."""

from ._base import show
from ._setup import load, plan, spread, tune

if False:
    from ._pwm import PwmBacklight

setup = load()


def retune(bl: "PwmBacklight", hz: "int | None") -> None:
    out = bl._out
    before = bl._lines[0].freq, out.low, out.high

    def apply(hz: "int | None", low: int, high: int) -> None:
        out.sent, out.direct = -1, None
        tune(bl, setup, hz)
        spread(out, low, high)
        # A duty that was set directly may lie below the new floor.
        if -low < out.chosen < 0:
            out.chosen = -low
        for holder in out.source, out:
            value = -low if -low < holder.value < 0 else holder.value
            show(bl, value, value if type(value) is int else None, holder)

    after = plan(bl, hz)
    if after != before:
        try:
            apply(*after)
        except BaseException:
            apply(*before)
            raise
