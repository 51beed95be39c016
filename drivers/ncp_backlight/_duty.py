"""The raw controls of a PWM circuit: duty, current and frequency."""

from ._base import show

if False:
    from typing import Any

    from ._pwm import PwmBacklight


def _scaled(name: str, full: "float | str", raw: int) -> float:
    if isinstance(full, str):
        from ._errors import no_resistor

        raise no_resistor(name, full)
    # Rounded to what 16 bits can tell apart, so that 0.25 or 10 mA reads back as it was written.
    exact = raw * full / 65535
    return round(exact, 4 if full <= 5 else 3 if full <= 50 else 2) or exact


def _get(self: "PwmBacklight", name: str) -> "Any":
    raw = self._out.source.raw
    if name == "frequency":
        return self._lines[0].freq
    return _scaled(name, 1 if name == "duty" else self._full_ma, raw)


def _set(self: "PwmBacklight", name: str, value: "Any") -> None:
    out = self._out
    if name == "frequency":
        from ._retune import retune

        return retune(self, value)
    full: Any = 1 if name == "duty" else self._full_ma
    low, high = _scaled(name, full, out.low), _scaled(name, full, out.high)
    try:
        raw = round(value * 65535 / full)
        legal = value == 0 or low <= value <= high or out.low <= raw <= out.high
    except (TypeError, ValueError, OverflowError):
        legal = False
    if not legal:
        from ._errors import refuse

        refuse(name, value, low, high, float, "0 or ")
    level = -min(max(raw, out.low), out.high) if value else 0
    show(self, level, level)


def _access(self: "PwmBacklight", name: str, value: "tuple[Any, ...]") -> "Any":
    return _set(self, name, value[0]) if value else _get(self, name)
