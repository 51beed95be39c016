"""Error messages, loaded when the first one is needed."""

if False:
    from typing import Any, NoReturn


def refuse(
    name: str, value: "Any", low: float, high: float, kind: "Any" = float, also: str = ""
) -> "NoReturn":
    error = ValueError if isinstance(value, (int, float)) else TypeError
    noun = "a whole number" if kind is int else "a number"
    raise error("%s must be %s%s from %g to %g, not %r" % (name, also, noun, low, high, value))


def no_resistor(name: str, keyword: str) -> Exception:
    return ValueError("%s is unknown: pass %s= to the constructor" % (name, keyword))
