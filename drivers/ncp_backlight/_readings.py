"""What is worked out only when someone looks."""

if False:
    from typing import Any

    from ._base import Backlight


def _level(self: "Backlight") -> int:
    """The brightness_u16 that agrees with a step or duty that was set directly."""
    out = self._out
    raw = out.source.raw
    if raw >= out.high:
        return 65535
    # The lowest raw value stands for a band of levels, so pick one inside it.
    share = (raw - out.low or 0.25) / (out.high - out.low)
    if out.curve[0] < 65535:
        share = 1.16 * share ** (1 / 3) - 0.16 if share > 0.008856 else share * 9.033
    return max(1, round(share * 65535))


def _repr(self: "Backlight") -> str:
    state = "deinitialized"
    if self._lines:
        state = "brightness=%.3g" % self.brightness if self.is_on else "off"
        for name in "step", "duty", "frequency":
            if hasattr(type(self), name):
                state += " %s=%s" % (name, getattr(self, name))
    return "<%s %s>" % (type(self).__name__, state)


def _peak(self: "Any", photo_ua: float) -> float:
    """An NCP5008's peak inductor current in mA: (Iref - Iphoto) x 746 x (step + 0.5)."""
    step = self.step
    if not self._r_ref:
        from ._errors import no_resistor

        raise no_resistor("the peak current", "r_ref")
    return max(1.24e6 / self._r_ref - photo_ua, 0) * 0.746 * (step + 0.5) if step else 0.0
