"""The small parts of `machine` that move a pin or time."""

from typing import Any

from ..._clock import MS, US
from ..._mcu import power
from ..._mcu.mcu import Mcu, Peripheral, whole


class Signal(Peripheral):
    def __init__(self, pin: Any, *args: Any, invert: bool = False, **settings: Any) -> None:
        make_pin = self._pin_class  # type: ignore[attr-defined]
        self._pin = make_pin(pin, *args, **settings) if isinstance(pin, int | str) else pin
        self._invert = bool(invert)

    def value(self, level: Any = ...) -> Any:
        if level is ...:
            return self._pin.value() ^ self._invert
        return self._pin.value(bool(level) ^ self._invert)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


class WDT(Peripheral):
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        if self._mcu.kind == "rp2040" and whole(timeout) > 8388:
            raise ValueError("timeout exceeds 8388")
        self._ns = whole(timeout) * MS
        self._mcu.timers[WDT] = self
        self.feed()
        self._watch()

    def feed(self) -> None:
        self._bites_at = self._mcu.clock.now + self._ns

    def _watch(self) -> None:
        mcu = self._mcu
        if mcu.timers.get(WDT) is not self:
            return
        if mcu.clock.now < self._bites_at:
            mcu.clock.at(self._bites_at, self._watch)
        else:
            power.restart(mcu, "watchdog", "the watchdog")


def time_pulse_us(mcu: Mcu, pin: Any, level: int, timeout_us: int = 1_000_000) -> int:
    clock = mcu.clock
    for awaited, on_timeout in (bool(level), -2), (not level, -1):
        start = clock.now
        while pin.value() != awaited:
            if clock.now - start > timeout_us * US:
                return on_timeout
    return (clock.now - start) // US
