"""Setting an NCP5008's step directly."""

from ._base import check, show

if False:
    from typing import Any


def set_step(bl: "Any", step: int) -> None:
    """From one lit step to another this is show() in short, as that takes longer than the pulses.

    It has few variables and no long calls, or a board would keep its frame on the heap.
    """
    out = bl._out
    try:
        frame = step & 7 is step and out.direct  # the quickest test for an int from 0 to 7
    except TypeError:
        frame = None
    if frame and step and out.sent != step <= out.high and not out.busy:
        try:
            out.busy = True
            out.source = out
            out.value = out.chosen = -step
            out.raw = out.sent = step
            frame(step)
            out.busy = False
            if out.source.raw != step:  # a callback wrote meanwhile
                _send_again(bl)
        except BaseException:
            _send_again(bl)
            raise
    else:
        _check_and_show(bl, step)


def _check_and_show(bl: "Any", step: int) -> None:
    level = -check("step", step, 0, bl._out.high, int)
    show(bl, level, level)


def _send_again(bl: "Any") -> None:
    out = bl._out
    out.sent, out.direct, out.busy = -1, None, False
    value = out.source.value
    show(bl, value, value if type(value) is int else None, out.source)
