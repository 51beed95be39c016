"""Argument checks. Each returns a clean value, or raises an error that gives the legal range."""

# A board's floats have about six digits, and a sum of many steps loses one more.
ROUNDING = 2e-5


def number(name: str, value: float, low: float, high: float) -> float:
    if type(value) is float and low <= value <= high:
        return value
    return _to_float(name, value, low, high)


def whole(name: str, value: "float | None", low: int, high: int) -> int:
    if type(value) is int and low <= value <= high:
        return value
    return _to_int(name, value, low, high)


def _to_float(name: str, value: float, low: float, high: float) -> float:
    """A float that is only a rounding error past an end counts as that end."""
    try:
        if low <= value <= high or is_about(value, low) or is_about(value, high):
            return float(min(max(value, low), high))
    except TypeError:
        pass
    raise refusal(name, "a number", value, low, high)


def _to_int(name: str, value: "float | None", low: int, high: int) -> int:
    try:
        if value is not None and low - 1 < value < high + 1:
            nearest = round(value)
            if low <= nearest <= high and (value == nearest or is_about(value, nearest)):
                return nearest
    except TypeError:
        pass
    raise refusal(name, "a whole number", value, low, high)


def milliseconds(name: str, seconds: float, low: float = 0) -> int:
    return round(number(name, seconds, low, 86_400) * 1000)


def hertz(frequency: "float | None", low: int, high: int) -> int:
    """A frequency such as 1000 / 3 is rounded."""
    try:
        if frequency is not None and low <= frequency <= high:
            return round(frequency)
    except TypeError:
        pass
    return _to_int("frequency", frequency, low, high)


def flag(name: str, value: object) -> bool:
    if value not in (False, True):
        raise TypeError("%s must be True or False, not %r" % (name, value))
    return bool(value)


def is_about(value: object, target: float) -> bool:
    return isinstance(value, float) and abs(value - target) <= ROUNDING * (abs(target) or 1)


def refusal(name: str, kind: str, value: object, low: float, high: float) -> Exception:
    error = ValueError if isinstance(value, (int, float)) else TypeError
    return error("%s must be %s from %g to %g, not %r" % (name, kind, low, high, value))


def unknown(name: str, keyword: str) -> Exception:
    return ValueError("%s is unknown: pass %s= to the constructor" % (name, keyword))
