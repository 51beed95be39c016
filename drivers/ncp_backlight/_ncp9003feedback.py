from ._base import check
from ._filtered import FilteredBacklight

if False:
    from typing import Any


class NCP9003Feedback(FilteredBacklight):
    """An NCP9003 dimmed by filtered PWM into FB. The LEDs go dark at `dark_duty`."""

    def __init__(
        self,
        fb: "Any",
        en: "Any" = None,
        *,
        dark_duty: float = 0.95,
        frequency: "int | None" = 10_000,
        min_duty: float = 0.01,
        max_duty: float = 1,
        settle_ms: int = 20,
        r_sense: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        from ._setup import start

        self._dark = int(check("dark_duty", dark_duty, 0.1, 1) * 16384)
        self._set_settle(settle_ms)
        self._full_ma = "r_sense" if r_sense is None else 200 / check("r_sense", r_sense, 2, 200)
        wires = [("fb", fb, 1)] if en is None else [("fb", fb, 1), ("en", en, 0)]
        start(self, wires, brightness, linear, min_duty, max_duty, frequency, 10_000)

    def _lowest(self, hz: "int | None", duty: int, count: int) -> int:
        return max(duty, count * 16384 // self._dark + 1)  # one count short of dark

    def _send(self, raw: int, was: int) -> None:
        # FB is high for dark_duty of the time at no current, and never at full current.
        super()._send(raw and 65535 - ((65535 - raw) * self._dark >> 14), was)

    def restart(self) -> None:
        """Take EN low and back, which clears the over-voltage latch."""
        if self._out and len(self._lines) < 2:
            raise RuntimeError("restart() needs the en pin")
        self._resend()
