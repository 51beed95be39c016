"""machine.PWM, as each port's source has it."""

from dataclasses import dataclass, field
from typing import Any

from ..._clock import SECOND
from ..._mcu.ledc import configure_ledc, start_ledc
from ..._mcu.mcu import SETUP_NS, Channel, Counter, Mcu, Pad, Peripheral, whole
from ..._wire import Signal
from .esp32_channels import Channels, Place, Slot
from .machine_pin import pad_of

NEWER_KEYWORDS = {"invert", "lightsleep"}


class Rp2Duties(dict[Channel, int]):
    """The last duty_u16 of each channel, which a new frequency writes again."""


@dataclass
class Esp32Pwms:
    by_gpio: dict[int, "Esp32Pwm"] = field(default_factory=dict)
    parked_levels: dict[Slot, bool] = field(default_factory=dict)
    stuck_slots: set[Slot] = field(default_factory=set)


def stop_esp32_pwms(mcu: Mcu) -> None:
    """As a soft reset does."""
    for pwm in list(mcu.statics.of(Esp32Pwms).by_gpio.values()):
        pwm._stop(at_reset=True)


class Pwm(Peripheral):
    """The methods that every port has. A subclass sets the hardware."""

    _channel: Channel
    _pad: Pad

    def freq(self, hz: int | None = None) -> int | None:
        if hz is None:
            period = self._channel.counter.period
            return round(SECOND / period) if period else 0
        with self._mcu.operation():
            self._set_freq(whole(hz))
        return None

    def duty_u16(self, duty: int | None = None) -> int | None:
        if duty is None:
            return round(self._channel.next_share * 65535)
        with self._mcu.operation():
            self._set_duty(whole(duty))
            self._tell_if_lost()
        return None

    def duty_ns(self, ns: int | None = None) -> int | None:
        period = self._channel.counter.period
        if ns is None:
            return round(self._channel.next_share * period)
        return self.duty_u16(min(round(whole(ns) / period * 65535), 65535))

    def _tell_if_lost(self) -> None:
        """A pin that has become a plain one shows no duty, and the firmware says nothing."""
        pad, asked = self._pad, self._channel.signal(self._channel.next_share)
        if pad.channel is None and asked != Signal(pad.level if pad.is_output else 0):
            for listener in pad.wire.on_lost_duty:
                listener()

    def _set_freq(self, hz: int) -> None:
        raise NotImplementedError

    def _set_duty(self, duty: int) -> None:
        raise NotImplementedError


class Rp2Pwm(Pwm):
    _waiting_ns: int | None = None  # a duty that needs a frequency before it has a share

    def __init__(self, pin: Any, freq: int | None = None, **settings: Any) -> None:
        self._pad = pad = pad_of(self._mcu, pin)
        self._channel = self._mcu.slice_channel(pad.number)
        self._duties = self._mcu.statics.of(Rp2Duties)
        with self._mcu.operation(SETUP_NS):
            self._duties.pop(self._channel, None)
            self._configure(freq, **{"invert": False, **settings})
            pad.as_pwm(self._channel)

    def init(self, freq: int | None = None, **settings: Any) -> None:
        with self._mcu.operation(SETUP_NS):
            self._configure(freq, **settings)

    def duty_ns(self, ns: int | None = None) -> int | None:
        if ns is None or self._channel.counter.period:
            return super().duty_ns(ns)
        self.duty_u16(min(whole(ns), 1))
        self._waiting_ns = ns
        return None

    def _configure(
        self,
        freq: int | None,
        duty_u16: int | None = None,
        duty_ns: int | None = None,
        invert: Any = None,
    ) -> None:
        if invert is not None:
            self._channel.invert = bool(invert)
        if freq is not None:
            self._set_freq(whole(freq))
        if duty_u16 is not None:
            self._set_duty(whole(duty_u16))
        if duty_ns is not None:
            self.duty_ns(duty_ns)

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
        counter.configure(div16 * counts * SECOND / (16 * source), max(counts, 1))
        for channel in counter.channels:
            if channel in self._duties:
                self._write(channel, self._duties[channel])
        if self._waiting_ns is not None:
            self.duty_ns(self._waiting_ns)
            self._channel.load()

    def _set_duty(self, duty: int) -> None:
        self._duties[self._channel] = duty = min(duty, 65535)
        self._waiting_ns = None
        if duty and not self._channel.counter.period:
            self._mcu.duties_with_no_frequency[self._channel.counter] = self._pad.wire.name
        self._write(self._channel, duty)

    def _write(self, channel: Channel, duty: int) -> None:
        # The sum is unsigned, so a negative duty comes out huge.
        channel.set_counts((duty * channel.counter.counts + 32767) % 2**32 // 65535 & 0xFFFF)
        channel.counter.start()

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


class Esp32Pwm(Pwm):
    def __init__(
        self, pin: Any, freq: int = 5000, *, duty_u16: int | None = None, **settings: Any
    ) -> None:
        self._pad = pad = pad_of(self._mcu, pin)
        facts = self._mcu.facts
        self._is_old = self._mcu.version < (1, 26)
        if set(settings) - ({"duty", "duty_ns"} | (set() if self._is_old else NEWER_KEYWORDS)):
            raise TypeError("extra keyword arguments given")
        if pad.number in facts.input_only:
            raise ValueError(f"PWM not supported on Pin({pad.number})")
        if "duty" in settings:
            duty_u16 = settings["duty"] * 65535 // 1023
        statics = self._mcu.statics.of(Esp32Pwms)
        live = statics.by_gpio
        earlier = live.get(pad.number)
        is_new = earlier is None
        self._place: Place = self._find_place(whole(freq), earlier)
        self._check_for_a_hang()
        self._channel = channel = earlier._channel if earlier else Channel(Counter(self._mcu.clock))
        self._duty = 32768 if duty_u16 is None else whole(duty_u16)
        self._active = True
        self._mcu.begin_operation(SETUP_NS)
        self._mcu.counters[pad.number] = channel.counter
        channel.invert = bool(settings.get("invert"))
        self._take_place()
        if is_new:
            # An old firmware sets it up at 50 %. A later one leaves the level that it stopped at.
            parked = statics.parked_levels.get(self._place.slot, 0)
            start_ledc(channel, 0.5 if self._is_old else parked)
        if facts.stays_inverted and self._mcu.version <= (1, 28):
            pad.inverts = channel.invert
        self._set_duty(self._duty)
        if "duty_ns" in settings:
            self._set_duty(min(round(settings["duty_ns"] * freq * 65535 / SECOND), 65535))
        if is_new or not self._is_old:  # up to 1.25, a second PWM does not route the pin again
            pad.as_pwm(channel)
        live[pad.number] = self

    def init(self, **settings: Any) -> None:
        kept = {"freq": self._place.hz, "duty_u16": self._duty}
        type(self).__init__(self, self._pad.number, **{**kept, **settings})

    def _out_of(self, what: str) -> Exception:
        return (ValueError if self._is_old else RuntimeError)(f"out of PWM {what}")

    def _others(self) -> list["Esp32Pwm"]:
        return [
            pwm
            for pwm in self._mcu.statics.of(Esp32Pwms).by_gpio.values()
            if pwm._pad is not self._pad
        ]

    def _find_place(self, hz: int, own: "Esp32Pwm | None") -> Place:
        if not 1 <= hz <= 40_000_000:
            raise ValueError("frequency must be from 1Hz to 40MHz")
        facts, others = self._mcu.facts, [pwm._place for pwm in self._others()]
        channels = Channels(facts, others, own._place if own else None)
        if own is None and channels.is_full():
            raise self._out_of(f"channels:{facts.pwm_channels}")
        place = channels.up_to_1_25(hz) if self._is_old else channels.from_1_26(hz)
        if place is None:
            raise self._out_of(f"timers:{facts.pwm_timers}")
        return place

    def _check_for_a_hang(self) -> None:
        if self._place.slot in self._mcu.statics.of(Esp32Pwms).stuck_slots:
            text = (
                "This PWM's channel was freed within a period of its last duty. By the source of"
                " MicroPython 1.29, a classic ESP32 then hangs here until the watchdog resets it."
                " Wait for a period before each deinit()."
            )
            self._mcu.warn(text)
            raise RuntimeError(text)

    def _take_place(self) -> None:
        for other in self._others():
            if other._place.slot == self._place.slot and other._channel is not self._channel:
                if other._pad.channel is other._channel:
                    other._pad.as_pwm(self._channel)
                other._channel = self._channel
                self._mcu.warn(
                    f"The firmware gave the PWM on {self._pad.wire.name} the channel of"
                    f" {other._pad.wire.name}, so both pins now show the same. To change a"
                    " frequency on a classic ESP32, deinit() the PWM and make a new one."
                )
        configure_ledc(self._channel.counter, self._place.hz, self._mcu.facts.pwm_bits)
        self._set_duty(self._duty)

    def duty(self, duty: int | None = None) -> int | None:
        if duty is None:
            return round(self._channel.next_share * 1023)
        return self.duty_u16(whole(duty) * 65535 // 1023)

    def _set_freq(self, hz: int) -> None:
        self._check_active()
        if hz != self._place.hz:
            self._place = self._find_place(hz, self)
            self._take_place()

    def _check_active(self) -> None:
        if not self._active:
            raise RuntimeError("PWM inactive")

    def _set_duty(self, duty: int) -> None:
        self._check_active()
        if not 0 <= duty <= 65535:
            raise ValueError("duty_u16 must be from 0 to 65535")
        self._duty, counts = duty, self._channel.counter.counts
        self._channel.set_counts(
            counts if duty == 65535 and not self._is_old else duty * counts >> 16
        )

    def deinit(self) -> None:
        with self._mcu.operation():
            self._stop(at_reset=False)

    def _stop(self, at_reset: bool) -> None:
        """deinit() leaves the pin low. A soft reset leaves the channel low, before its inverter."""
        channel, statics = self._channel, self._mcu.statics.of(Esp32Pwms)
        users = [pwm for pwm in statics.by_gpio.values() if pwm._channel is channel]
        if self._active and users:
            for pwm in users:
                del statics.by_gpio[pwm._pad.number]
            place = users[0]._place
            if self._leaves_a_duty_waiting(place) and not at_reset:
                statics.stuck_slots.add(place.slot)
            statics.parked_levels[place.slot] = channel.invert and not at_reset
            channel.frozen = channel.invert and at_reset
            channel.counter.stopped_at = self._mcu.clock.now
            channel.counter.channels.remove(channel)
            channel.refresh()
            if self._is_old:  # it takes the pin back, and lets it float
                self._pad.as_gpio(False)
        self._active = False

    def _leaves_a_duty_waiting(self, place: Place) -> bool:
        """A timer stops with its last channel, and a newer ESP-IDF then waits for that for ever."""
        timers = [(pwm._place.group, pwm._place.timer) for pwm in self._others()]
        is_at_risk = self._mcu.kind == "esp32" and self._mcu.reported_version >= (1, 29)
        return is_at_risk and self._channel.is_loading and (place.group, place.timer) not in timers
