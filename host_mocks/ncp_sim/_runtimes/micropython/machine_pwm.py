"""machine.PWM: what the ports share, and an RP2's, as their source has it."""

from typing import Any

from ..._clock import SECOND
from ..._mcu.mcu import SETUP_NS, Channel, Pad
from ..._wire import Signal
from ..strict import NOT_GIVEN, Peripheral, strict
from .machine_pin import pad_of

UNSET = -1  # the firmware's default for each number


class Pwm(Peripheral):
    """The methods that every port has. A subclass sets the hardware."""

    _channel: Channel
    _pad: Pad

    def freq(self, hz: int = NOT_GIVEN, /) -> int | None:
        if hz is NOT_GIVEN:
            return self._read_hz()
        with self._mcu.operation():
            self._set_freq(hz)
        return None

    def duty_u16(self, duty: int = NOT_GIVEN, /) -> int | None:
        if duty is NOT_GIVEN:
            return self._read_u16()
        self._change_duty("duty_u16", duty)
        return None

    def duty_ns(self, ns: int = NOT_GIVEN, /) -> int | None:
        if ns is NOT_GIVEN:
            return round(self._read_u16() / 65535 * self._channel.counter.period)
        self._change_duty("duty_ns", ns)
        return None

    def _change_duty(self, unit: str, duty: int) -> None:
        with self._mcu.operation():
            self._set_duty(unit, duty)
            self._tell_if_lost()

    def _tell_if_lost(self) -> None:
        """A pin that has become a plain one shows no duty, and the firmware says nothing."""
        pad, asked = self._pad, self._channel.signal(self._channel.next_share)
        if pad.channel is None and asked != Signal(pad.level if pad.is_output else 0):
            for listener in pad.wire.on_lost_duty:
                listener()

    def _read_hz(self) -> int:
        period = self._channel.counter.period
        return round(SECOND / period) if period else 0

    def _read_u16(self) -> int:
        return round(self._channel.next_share * 65535)

    def _set_freq(self, hz: int) -> None:
        raise NotImplementedError

    def _set_duty(self, unit: str, duty: int) -> None:
        raise NotImplementedError


class Rp2Duties(dict[Channel, tuple[str, int]]):
    """The last duty of each channel with its unit, which a new frequency writes again."""


class Rp2Pwm(Pwm):
    def __init__(self, pin: Any, /, *args: Any, **settings: Any) -> None:
        self._pad = pad = pad_of(self._mcu, pin)
        self._channel = self._mcu.slice_channel(pad.number)
        self._duties = self._mcu.statics.of(Rp2Duties)
        with self._mcu.operation(SETUP_NS):
            self._duties.pop(self._channel, None)
            self._configure(*args, **{"invert": False, **settings})
            pad.as_pwm(self._channel)

    def init(self, *args: Any, **settings: Any) -> None:
        with self._mcu.operation(SETUP_NS):
            self._configure(*args, **settings)

    @strict
    def _configure(
        self, freq: int = UNSET, *, duty_u16: int = UNSET, duty_ns: int = UNSET, invert: int = UNSET
    ) -> None:
        if invert != UNSET:
            self._channel.invert = bool(invert)
        if freq != UNSET:
            self._set_freq(freq)
        for unit, duty in ("duty_u16", duty_u16), ("duty_ns", duty_ns):
            if duty != UNSET:
                self._set_duty(unit, duty)
        if self._channel in self._duties:
            self._write(self._channel)

    def _set_freq(self, hz: int) -> None:
        source, counter = self._mcu.hz, self._channel.counter
        if hz <= 0:
            raise ValueError("freq too small")
        div16, counts = 16, (source + hz // 2) // hz
        if counts >= 65534:
            div16 = -(-16 * source // (65534 * hz))
            counts = (16 * source + div16 * hz // 2) // (div16 * hz)
        if div16 >= 4096:
            raise ValueError("freq too small")
        kept = {each: round(each.next_share * counter.counts) for each in counter.channels}
        counter.configure(div16 * counts * SECOND / (16 * source), max(counts, 1))
        for channel in counter.channels:
            if channel in self._duties:
                self._write(channel)
            else:  # a new PWM object knows no duty, so the old number of counts stays
                channel.set_counts(kept[channel])

    def _set_duty(self, unit: str, duty: int) -> None:
        self._duties[self._channel] = unit, duty
        if duty and not self._channel.counter.period:
            self._mcu.duties_with_no_frequency[self._channel.counter] = self._pad.wire.name
        self._write(self._channel)

    def _write(self, channel: Channel) -> None:
        """The sums are unsigned, so a negative duty comes out huge."""
        (unit, duty), counter = self._duties[channel], channel.counter
        if unit == "duty_u16":
            counts = (min(duty, 65535) * counter.counts + 32767) % 2**32 // 65535 & 0xFFFF
        else:
            count_hz = round(counter.counts * SECOND / (counter.period or SECOND))
            counts = (duty * count_hz + SECOND // 2) % 2**64 // SECOND % 2**32
        channel.set_counts(counts)
        counter.start()

    def deinit(self) -> None:
        with self._mcu.operation():
            counter = self._channel.counter
            frozen = [] if counter.stopped_at is not None else counter.channels
            counter.stop()
            for pad in (pad for channel in frozen for pad in channel.pads):
                for listener in pad.wire.on_freeze:
                    listener(pad.wire.level(), self._why_frozen(pad is self._pad))

    def _why_frozen(self, is_its_own_pin: bool) -> str:
        if not is_its_own_pin:
            return f"deinit() of the PWM on {self._pad.wire.name} stopped the slice that they share"
        return (
            "PWM.deinit() stops the counter where it is, and a new duty loads only when a period"
            " ends. Make the pin a plain output, with Pin(n, Pin.OUT, value=...)"
        )
