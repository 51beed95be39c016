"""Controls that not every program needs."""

from ._base import check, show

if False:
    from ._base import Backlight


class Scratch:
    """Takes a value that is not to be shown."""


def toggle(self: "Backlight") -> None:
    if self.is_on:
        self.off()
    else:
        self.on()


def _resend(self: "Backlight") -> None:
    out = self._out
    out.sent, out.direct = -1, None
    show(self, 0, 0, Scratch())


def adjust(self: "Backlight", delta: float) -> None:
    """Add to the brightness, stopping at 0 and at 1."""
    # Rounded, so that ten steps of -0.1 from 1.0 end dark.
    value = round(self.brightness + check("delta", delta, -1e9, 1e9), 5)
    if delta:
        self.brightness = min(max(value, 0), 1)
