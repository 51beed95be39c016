"""The small parts of `machine` that move a pin or time."""

from typing import Any

from ..._clock import MS, US
from ..._mcu import power
from ..._mcu.mcu import Mcu
from ..strict import NOT_GIVEN, Peripheral, whole


class Signal(Peripheral):
    _make_pin: Any

    def __init__(self, pin: Any, /, *args: Any, invert: object = False, **settings: Any) -> None:
        """The other arguments are those of a Pin, which it makes from a number or a name."""
        self._invert = bool(invert)
        if isinstance(pin, int | str):
            if "value" in settings and invert:
                settings["value"] = not settings["value"]
            pin = self._make_pin(pin, *args, **settings)
        elif args or settings:
            raise TypeError("a Signal takes only invert= beside a Pin, and only as a keyword")
        self._pin = pin

    def value(self, level: Any = NOT_GIVEN, /) -> Any:
        if level is NOT_GIVEN:
            return self._pin.value() ^ self._invert
        return self._pin.value(bool(level) ^ self._invert)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


class WDT(Peripheral):
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        if id:
            raise ValueError(f"WDT({id}) doesn't exist")
        if self._mcu.kind == "rp2040" and not 0 <= timeout <= 8388:
            raise ValueError("timeout exceeds 8388")
        if not self._mcu.is_rp2 and timeout <= 0:
            raise ValueError("WDT timeout too short")
        self._ns = timeout * MS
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


def time_pulse_us(mcu: Mcu, pin: Any, level: int, timeout_us: int = 1_000_000, /) -> int:
    clock, timeout_ns = mcu.clock, whole(timeout_us) * US
    for awaited, on_timeout in (bool(whole(level)), -2), (not level, -1):
        start = clock.now
        while pin.value() != awaited:
            if clock.now - start > timeout_ns:
                return on_timeout
    return (clock.now - start) // US
