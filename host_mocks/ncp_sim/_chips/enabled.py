"""What the NCP9003 and the NCP5604 share: an EN pin, thermal shutdown, and filtered inputs."""

import math
from collections.abc import Callable
from typing import ClassVar

from .._clock import MS, US, Clock
from .._wire import HIGH, Signal, Wire
from .chip import Chip, in_range


class EnabledChip(Chip):
    _PINS: ClassVar[dict[str, int | None]] = {"en": 0}
    _PWM_PINS = "en", "fb", "iref", "high"
    _FINEST: ClassVar[dict[str, int]] = {"en PWM frequency": 5 * US}
    _full_ma: float

    def __init__(self, clock: Clock, wires: dict[str, Wire], invert: bool) -> None:
        super().__init__(clock, wires, invert)
        self._too_hot = False
        self._en_rose = -math.inf
        if "en" in wires and not invert:
            wires["en"].thresholds = 0.4 / 3.3, 1.3 / 3.3

    @property
    def current_ma(self) -> float:
        """The mean LED current of one output, in mA."""
        return self.light * self._full_ma

    def set_temperature(self, celsius: float) -> None:
        """Heat the chip. It shuts down at 160 C, and runs again below 130 C.

        celsius: the temperature of its junction, -273 to 1000.
        """
        self._too_hot = in_range("celsius", celsius, -273, 1000) >= (130 if self._too_hot else 160)
        self._update()

    def _changed(self, pin: str, old: Signal, new: Signal) -> None:
        if pin != "en":
            return
        if new.period:
            self._in_band(pin, new.period, 100, 200_000)
        elif new == HIGH:
            self._switched(pin, self._clock.now - self._en_rose, 100, 200_000)
            self._en_rose = self._clock.now


class Filter:
    """A first-order low-pass that is within 1 % after 10 ms."""

    _TIME_CONSTANT = 2 * MS

    def __init__(self, clock: Clock, on_change: Callable[[], None]) -> None:
        self._clock, self._on_change = clock, on_change
        self._start = self._target = 0.0
        self._since = clock.now
        self._ticking = False

    @property
    def value(self) -> float:
        decay = math.exp((self._since - self._clock.now) / self._TIME_CONSTANT)
        left = (self._start - self._target) * decay
        return self._target + (left if abs(left) > 1e-4 else 0)

    def settle_at(self, value: float) -> None:
        self._start = self._target = value

    def feed(self, target: float) -> None:
        self._start, self._target, self._since = self.value, target, self._clock.now
        if not self._ticking:
            self._tick()

    def _tick(self) -> None:
        self._on_change()
        self._ticking = self.value != self._target
        if self._ticking:
            self._clock.at(self._clock.now + MS, self._tick)
