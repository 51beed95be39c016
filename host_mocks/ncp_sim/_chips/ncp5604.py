"""NCP5604A and NCP5604B: a charge pump that must be started before it gets short pulses."""

from typing import ClassVar

from .._clock import MS, SECOND, US, Clock
from .._wire import HIGH, LOW, Signal, Wire
from .chip import Reader, in_range
from .enabled import EnabledChip, Filter

START = 100 * US
# Not from the datasheet: the chip is off once EN is low for longer than the slowest PWM period.
OFF_AFTER = 10.5 * MS
KNEE_VOLTS = 0.9  # below this, the diode and the transistor of our mirror pass almost nothing


def output_ma(name: str, ohms: float) -> float:
    return 260 * 0.6 / in_range(name, ohms, 6240, 312e3) * 1000


class NCP5604A(EnabledChip):
    """An NCP5604A, which has four outputs, with the pin `en`.

    r_ref: the IREF resistor, 6240 to 312000 ohms.
    invert: True puts an inverting stage between the GPIO and the pin.
    """

    _OUTPUTS = 4
    _BAND_IS_OUR_RULE = False

    def __init__(
        self, clock: Clock, wires: dict[str, Wire], r_ref: float = 7870.0, invert: bool = False
    ) -> None:
        super().__init__(clock, wires, invert)
        self._full_ma = output_ma("r_ref", r_ref)
        self._started = False
        self._en_fell = -SECOND

    @property
    def total_current_ma(self) -> float:
        """The mean current of all outputs together, in mA."""
        return self.current_ma * self._OUTPUTS

    def _join(self, sample_ns: float) -> None:
        self._started, self._en_fell = True, 0
        super()._join(sample_ns)

    def _changed(self, pin: str, old: Signal, new: Signal) -> None:
        if pin != "en":
            return
        now = self._clock.now
        if old == LOW and now - self._en_fell > OFF_AFTER:
            self._started = False
        elif old == LOW and self._en_fell == 0 and 0 < new.share * new.period < START:
            self._undecided["en first pulse after off"] = "record from 11 ms before it"
        if not self._started:
            pulse = max(now - self._en_rose if old == HIGH else 0, new.share * new.period)
            if new == HIGH:
                self._clock.at(now + START, self._update)
            elif old == HIGH or new.period:
                self._started = self._at_least(
                    "en", "first pulse after off", pulse, START, is_our_rule=True
                )
        if new == LOW:
            self._en_fell = now
        super()._changed(pin, old, new)

    def _settled(self, read: Reader) -> float:
        if self._string_open or self._too_hot:
            return 0.0
        due = self._due("en")
        starts = self._signals["en"] == HIGH or not due.period or due.share * due.period >= START
        return read("en") * self._reference(read) if self._started or starts else 0.0

    def _showing(self) -> float:
        running = self._signals["en"] == HIGH and self._clock.now - self._en_rose >= START
        return self._settled(self._now) if self._started or running else 0.0

    def _reference(self, read: Reader) -> float:
        return 1.0


class NCP5604B(NCP5604A):
    """An NCP5604B, which has three outputs, with the pin `en`.

    r_ref: the IREF resistor, 6240 to 312000 ohms.
    invert: True puts an inverting stage between the GPIO and the pin.
    """

    _OUTPUTS = 3


class NCP5604Ranged(NCP5604A):
    """An NCP5604A with the pins `en` and `high`, which selects the high range of current.

    r_low, r_high: the resistance on IREF with `high` low and high, 6240 to 312000 ohms.
    """

    _PINS: ClassVar[dict[str, int | None]] = {"en": 0, "high": 0}

    def __init__(
        self, clock: Clock, wires: dict[str, Wire], r_low: float = 156e3, r_high: float = 6810.0
    ) -> None:
        self._low_share = output_ma("r_low", r_low) / output_ma("r_high", r_high)
        super().__init__(clock, wires, r_high)

    def _reference(self, read: Reader) -> float:
        return self._low_share + (1 - self._low_share) * read("high")


class NCP5604Mirror(NCP5604A):
    """An NCP5604A with `en`, and with filtered PWM on `iref` that drives a current mirror.

    full_ma: one output's current at full duty, 0.5 to 25 mA.
    """

    _PINS: ClassVar[dict[str, int | None]] = {"en": 0, "iref": 0}

    def __init__(self, clock: Clock, wires: dict[str, Wire], full_ma: float = 20.0) -> None:
        self._filter = Filter(clock, self._update)
        super().__init__(clock, wires)
        self._full_ma = in_range("full_ma", full_ma, 0.5, 25)

    def _join(self, sample_ns: float) -> None:
        self._filter.settle_at(self._signals["iref"].share)
        super()._join(sample_ns)

    def _changed(self, pin: str, old: Signal, new: Signal) -> None:
        super()._changed(pin, old, new)
        if pin == "iref":
            self._filter.feed(new.share)

    def _reference(self, read: Reader) -> float:
        return read("iref")

    def _share_for(self, pin: str, volts: float) -> float | None:
        return max(volts - KNEE_VOLTS, 0) / (3.3 - KNEE_VOLTS) if pin == "iref" else None

    def _now(self, pin: str) -> float:
        return self._filter.value if pin == "iref" else super()._now(pin)
