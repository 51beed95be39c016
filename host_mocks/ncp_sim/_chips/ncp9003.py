"""NCP9003: a boost converter with a sense resistor and an over-voltage latch."""

from typing import ClassVar

from .._clock import US, Clock
from .._wire import HIGH, LOW, Signal, Wire
from .chip import FEWEST_PERIODS, Reader, in_range
from .enabled import EnabledChip, Filter

SHORTEST_SHOWN = 10 * US  # the datasheet's 10 % of 10 kHz


class NCP9003(EnabledChip):
    """An NCP9003, with the pin `en`.

    r_sense: the sense resistor, 2 to 200 ohms.
    invert: True puts an inverting stage between the GPIO and the pin.
    """

    def __init__(
        self, clock: Clock, wires: dict[str, Wire], r_sense: float = 10.0, invert: bool = False
    ) -> None:
        super().__init__(clock, wires, invert)
        self._full_ma = 0.2 / in_range("r_sense", r_sense, 2, 200) * 1000
        self.latched = False
        """Off after an over-voltage, until EN has been low."""
        self._short_pulses = self._restarts = 0
        if "en" in wires and not invert:
            wires["en"].pull("chip", 0, 100e3)

    def brown_out(self) -> None:
        """Lose power for a moment, which also clears the latch."""
        self.latched = False
        self._update()

    def _lose_power(self) -> None:
        super()._lose_power()
        self.brown_out()

    def _changed(self, pin: str, old: Signal, new: Signal) -> None:
        if pin == "en" and (new.period or (old, new) == (HIGH, LOW)):
            lit = new.share * new.period or self._clock.now - self._en_rose
            self._short_pulses = (
                self._short_pulses + 1 if lit + self._blur_ns < 0.95 * SHORTEST_SHOWN else 0
            )
            if self._short_pulses >= (1 if new.period else 3):  # one alone may have been cut off
                self._note(
                    "EN has lit pulses under 10 us, the shortest that the datasheet shows. The chip"
                    " takes 100 us to start, so expect less light: lower the frequency"
                )
        if pin == "en" and new == HIGH:
            self._restarts = self._restarts + 1 if self._string_open else 0
        super()._changed(pin, old, new)

    def _settled(self, read: Reader) -> float:
        if self.latched or self._string_open or self._too_hot:
            return 0.0
        return read("en") if "en" in self._wires else 1.0

    def _update(self) -> None:
        # Every low of a PWM clears the latch, so only a steady EN holds it.
        en = self._signals.get("en", HIGH)
        if self._string_open and (en.period or self._restarts >= FEWEST_PERIODS):
            self._note(
                "EN restarts the chip again and again while its LEDs are loose. We infer that the"
                " output may then climb past its rating: never dim it with no LEDs"
            )
        steady = en == HIGH
        self.latched = steady and (self.latched or self._string_open)
        super()._update()


class NCP9003Feedback(NCP9003):
    """An NCP9003 with filtered PWM on `fb`, and perhaps `en`. More duty is less light.

    r_sense: the sense resistor, 2 to 200 ohms.
    dark_duty: the duty on `fb` at which the LEDs go dark, 0.1 to 1.
    """

    _PINS: ClassVar[dict[str, int | None]] = {"fb": 0, "en": 0}
    _OPTIONAL = ("en",)

    def __init__(
        self, clock: Clock, wires: dict[str, Wire], r_sense: float = 10.0, dark_duty: float = 0.95
    ) -> None:
        self._dark_duty = in_range("dark_duty", dark_duty, 0.1, 1)
        self._filter = Filter(clock, self._update)
        super().__init__(clock, wires, r_sense)

    def _join(self, sample_ns: float) -> None:
        self._filter.settle_at(self._signals["fb"].share)
        super()._join(sample_ns)

    def _changed(self, pin: str, old: Signal, new: Signal) -> None:
        super()._changed(pin, old, new)
        if pin == "fb":
            self._filter.feed(new.share)

    def _settled(self, read: Reader) -> float:
        return super()._settled(read) * max(1 - read("fb") / self._dark_duty, 0)

    def _share_for(self, pin: str, volts: float) -> float | None:
        return volts / 3.3 if pin == "fb" else None

    def _when_released(self) -> str | None:
        return super()._when_released() if "en" in self._wires else "goes to full current"

    def _showing(self) -> float:
        return self._settled(lambda pin: self._filter.value if pin == "fb" else self._now(pin))
