"""Any backlight whose light follows the duty on one pin. With no datasheet, it has no rules."""

from typing import ClassVar

from .._clock import Clock
from .._wire import Signal, Wire
from .chip import Chip, Reader, in_range


class Generic(Chip):
    """Any backlight with PWM on `pin`. It has no rules.

    invert: True puts an inverting stage between the GPIO and the pin.
    full_ma: the current at full duty, 0.1 to 10000 mA.
    """

    _PINS: ClassVar[dict[str, int | None]] = {"pin": 0}
    _PWM_PINS = ("pin",)
    _HAS_RULES = False

    def __init__(
        self, clock: Clock, wires: dict[str, Wire], invert: bool = False, full_ma: float = 20.0
    ) -> None:
        super().__init__(clock, wires, invert)
        self._full_ma = in_range("full_ma", full_ma, 0.1, 10_000)

    @property
    def current_ma(self) -> float:
        """The mean LED current in mA."""
        return self.light * self._full_ma

    def _changed(self, pin: str, old: Signal, new: Signal) -> None:
        """Nothing that the pin does is wrong."""

    def _settled(self, read: Reader) -> float:
        return 0.0 if self._string_open else read("pin")
