"""Adds the methods that only some programs need, a file at a time. It is unloaded after use."""

import sys

from ._base import Backlight

if False:
    from typing import Any

_METHODS = (
    ("_controls", "toggle adjust _resend"),
    ("_effects", "fade_to update stop"),
    ("_patterns", "blink breathe flash"),
    ("_async", "finished"),
    ("_readings", "_level _repr _peak"),
    ("_duty", "_access"),
)


def load(bl: Backlight, name: str) -> "Any":
    if sys.modules.pop(__name__, None):
        delattr(sys.modules[__name__[:-6]], "_lazy")
    if name == "_out":
        raise RuntimeError("this backlight has been deinitialized")
    for file, names in _METHODS:
        if name in names.split():
            module = __import__(file, globals(), None, [name], 1)
            for method in names.split():
                setattr(Backlight, method, getattr(module, method))
            if file == "_patterns":
                load(bl, "update")  # so that the first update() allocates nothing either
            return getattr(bl, name)
    raise AttributeError("'%s' object has no attribute '%s'" % (type(bl).__name__, name))
