"""NCP5008 and NCP5009: a boost converter that counts CLOCK pulses."""

import bisect
import math
from dataclasses import replace
from typing import ClassVar

from .._clock import MS, SECOND, US, Clock
from .._wire import HIGH, LOW, Signal, Wire
from .chip import Chip, Reader, in_range
from .rules import Margin, show

LONG_AGO = -math.inf
SETTLING = "settling time before the next frame"
SWAPPED = "check the wiring, as CS and CLOCK may be swapped"


class NCP5008(Chip):
    """An NCP5008 in REMOTE mode, with `cs`, `clock` and perhaps `local`. Step 7 is a light of 1.

    r_ref: the Iref resistor, 19077 to 496000 ohms.
    """

    _PINS: ClassVar[dict[str, int | None]] = {"cs": 1, "clock": 1, "local": 1}
    _OPTIONAL = ("local",)
    _LOCAL_TIED = 1  # the level of LOCAL when no GPIO is wired to it
    _FULL = 7.5  # the most that the circuit gives, in units of 746 x Iref
    _FINEST: ClassVar[dict[str, int]] = {
        "cs low time": 250,
        "clock time from CS falling": 250,
        "clock frequency": 200,
    }

    def __init__(self, clock: Clock, wires: dict[str, Wire], r_ref: float = 30e3) -> None:
        super().__init__(clock, wires)
        self.step = 0
        """The step that the chip has latched, from 0 (off) to 7."""
        self.frames: list[int] = []
        """The number of pulses in each frame."""
        self._r_ref = in_range("r_ref", r_ref, 1.24 / 65e-6, 1.24 / 2.5e-6)
        self._photo_ua = 0.0
        self._steps = [(clock.now / SECOND, 0)]
        self._falls: list[int] = []
        self._pulses: int | None = None  # None outside a frame
        self._powered = self._cs_fell = self._cs_rose = self._latched = self._clock_rose = LONG_AGO
        self._clock_fell = LONG_AGO
        for pin in {"cs", "local"} & set(wires):
            wires[pin].pull("chip", 1, 40e3)
        if "clock" in wires:
            wires["clock"].is_heeded = lambda: self._pulses is not None

    @property
    def peak_current_ma(self) -> float:
        """The inductor's peak current in mA, while it is lit."""
        if self._is_local():
            steps = 1.0 if self._due("cs").share < 1 else 0.0
        else:
            steps = self.step + 0.5 if self.step else 0.0
        return max(self._iref_ua() - self._photo_ua, 0) * 746 * steps / 1000

    def brown_out(self) -> None:
        """Lose power for a moment, and with it the step."""
        self.step, self._pulses, self._powered = 0, None, self._clock.now
        self._update()

    def _lose_power(self) -> None:
        super()._lose_power()
        self.brown_out()

    def _join(self, sample_ns: float) -> None:
        if not self._is_local():
            self._known_from = math.inf
        super()._join(sample_ns)

    def _when_released(self) -> str | None:
        return super()._when_released() if self._is_local() else None  # it keeps its step

    def _name_level(self, seconds: float) -> str:
        step = self._steps[max(bisect.bisect_right(self._steps, (seconds, 8)) - 1, 0)][1]
        return f"step {step}" if step or (self.frames and not self.light_at(seconds)) else ""

    def _is_local(self) -> bool:
        return not (self._now("local") if "local" in self._wires else self._LOCAL_TIED)

    def _iref_ua(self) -> float:
        return 1.24e6 / self._r_ref

    def _settled(self, read: Reader) -> float:
        steps = 1 - read("cs") if self._is_local() else self.step and self.step + 0.5
        reference = max(self._iref_ua() - self._photo_ua, 0) * self._r_ref / 1.24e6
        return 0.0 if self._string_open else steps * reference / self._FULL

    def _update(self) -> None:
        running = self._now("cs") < 1 if self._is_local() else self.step
        if self._string_open and running and all(each.pin != "L2" for each in self._violations):
            self._break("L2", "output into an open string", "unlimited", "15 V")
        if self.step != self._steps[-1][1]:
            self._steps.append((self._clock.now / SECOND, self.step))
        super()._update()

    def _changed(self, pin: str, old: Signal, new: Signal) -> None:
        if pin == "local":
            self.step, self._pulses = 0, None
            self._known_from = min(self._known_from, self._clock.now / SECOND)
        elif self._is_local():
            if pin == "cs":
                self._local_cs(old, new)
        elif pin == "cs":
            self._remote_cs(new)
        elif self._pulses is not None and new != LOW:
            self._count(new)
        elif new == LOW:
            self._clock_fell = self._clock.now
        else:
            self._doubt_if_swapped()

    def _doubt_if_swapped(self) -> None:
        """CLOCK has just ended a short low that held pulses of CS, as if it were CS itself."""
        fell = self._clock_fell
        if self._clock.now - 20 * MS < fell < self._cs_fell and not any(self.frames):
            self._doubt("swapped", f"CS pulsed while CLOCK stayed low: {SWAPPED}")
            self._violations[:] = [
                replace(each, _remedy=SWAPPED) if each.seconds >= fell / SECOND else each
                for each in self._violations
            ]

    def _describe(self) -> str:
        return super()._describe() + ("" if self._is_local() else f", step={self.step}")

    def _remote_cs(self, new: Signal) -> None:
        now = self._clock.now
        if new == LOW:
            self._at_least("cs", SETTLING, now - self._latched, 100 * US, is_our_rule=True)
            ready = self._at_least("cs", "time since power-on", now - self._powered, 100 * US)
            self._cs_fell, self._pulses = now, 0 if ready else None
        elif new.period:  # a train of frames with no pulses
            self._at_least("cs", SETTLING, new.share * new.period, 100 * US, is_our_rule=True)
            self.step, self._pulses = 0, None
        elif self._pulses is not None:
            self._at_least("cs", "low time", now - self._cs_fell, 250)
            if self._pulses == 8:  # the datasheet shuts down after 7, and in one place after 8
                limit = "at most 7, as more shuts the chip down"
                self._break("clock", "pulses in a frame", "8", limit, is_our_rule=True)
            elif self._pulses > 8:
                self._note("a frame had more than 7 pulses, which shuts the chip down")
            self.frames.append(self._pulses)
            if self._pulses:
                self._doubts.pop("swapped", None)
            self.step = self._pulses if self._pulses <= 7 else 0
            self._pulses, self._latched = None, now
            self._known_from = min(self._known_from, now / SECOND)

    def _count(self, new: Signal) -> None:
        now = self._clock.now
        if not self._pulses:
            self._at_least(
                "clock", "time from CS falling", now - self._cs_fell, 250, is_our_rule=True
            )
        else:
            hz = SECOND / max(now - self._clock_rose, 1)
            self._measure("clock", "frequency", hz, Margin("Hz", None, 5e6, is_our_rule=False))
            if self._is_under("clock frequency", now - self._clock_rose, 200, self._blur_ns):
                self._break("clock", "frequency", show(hz, "Hz"), "at most 5 MHz")
        self._clock_rose = now
        self._pulses = (self._pulses or 0) + (8 if new.period else 1)

    def _local_cs(self, old: Signal, new: Signal) -> None:
        now = self._clock.now
        if new.period:
            self._in_band("cs", new.period, 100, 5000)
            self._at_least(
                "cs", "lit pulse", (1 - new.share) * new.period, 100 * US, is_our_rule=True
            )
        elif new == LOW:
            # The pulse on which PWM ends may be cut anywhere, so only whole ones are judged.
            whole = old == HIGH and (
                now - self._cs_rose >= 50 * US or self._cs_rose == self._latched
            )
            if whole:
                self._switched("cs", now - self._cs_fell, 100, 5000)
            self._cs_fell = now if whole else LONG_AGO
            self._falls = [*self._falls[-2:], now]
        else:
            self._cs_rose = now
            lit = now - self._cs_fell
            if old == LOW and lit < 100 * US and self._is_in_a_train():
                self._falls = []  # so that only one cut pulse is excused
            elif old == LOW and not self._at_least(
                "cs", "lit pulse", lit, 100 * US, is_our_rule=True
            ):
                self._latched, self._falls = now, []

    def _is_in_a_train(self) -> bool:
        """Whether this pulse began one period after two good ones, as a PWM's last does."""
        if len(self._falls) < 3:
            return False
        first, second, third = self._falls
        return abs(third - 2 * second + first) < 0.05 * (second - first)


class NCP5008Local(NCP5008):
    """An NCP5008 in LOCAL mode, with `cs` and perhaps `local`. It is lit while CS is low.

    r_ref: the Iref resistor, 19077 to 496000 ohms.
    """

    _PINS: ClassVar[dict[str, int | None]] = {"cs": 1, "local": 1}
    _LOCAL_TIED = 0
    _FULL = 1.0
    _PWM_PINS = ("cs",)
    _FINEST: ClassVar[dict[str, int]] = {"cs lit pulse": 100 * US}


class NCP5008Dac(NCP5008Local):
    """An NCP5008 in LOCAL mode, with `cs`, perhaps `local`, and `dac` on the Iref resistor.

    r_ref: the Iref resistor, 19077 to 496000 ohms.
    """

    _PINS: ClassVar[dict[str, int | None]] = {"cs": 1, "dac": None, "local": 1}

    def _iref_ua(self) -> float:
        return max(1.24 - (self._wires["dac"].volts or 0), 0) * 1e6 / self._r_ref

    def _update(self) -> None:
        if self._is_local() and self._now("cs") < 1 and self._iref_ua() < 2.5:
            self._break("dac", "Iref", show(self._iref_ua() / 1e6, "A"), "at least 2.5 uA")
        super()._update()


class NCP5009(NCP5008):
    """The NCP5008 with a light sensor on PHOTO.

    r_ref: the Iref resistor, 19077 to 496000 ohms.
    """

    def set_photo_current(self, ua: float) -> None:
        """Shine light on the sensor, whose current is taken off the reference.

        ua: that current in uA, from 0. Over 65 breaks a rule.
        """
        self._photo_ua = in_range("ua", ua, 0, 1e6)
        if ua > 65:
            self._break("PHOTO", "current", show(ua / 1e6, "A"), "at most 65 uA")
        self._update()


class NCP5009Local(NCP5008Local, NCP5009):
    """The NCP5008Local with a light sensor on PHOTO.

    r_ref: the Iref resistor, 19077 to 496000 ohms.
    """


class NCP5009Dac(NCP5008Dac, NCP5009):
    """The NCP5008Dac with a light sensor on PHOTO.

    r_ref: the Iref resistor, 19077 to 496000 ohms.
    """
