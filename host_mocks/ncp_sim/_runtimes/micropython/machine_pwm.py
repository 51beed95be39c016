"""machine.PWM, as each port's source has it."""

from typing import Any

from ..._clock import SECOND
from ..._mcu.ledc import configure_ledc, start_ledc
from ..._mcu.mcu import SETUP_NS, Channel, Pad, Peripheral, whole
from ..._wire import Signal
from .machine_pin import pad_of

NEWER_KEYWORDS = {"invert", "lightsleep"}


class Pwm(Peripheral):
    """The Python face of it. A port provides the rest."""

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
    def __init__(self, pin: Any, freq: int | None = None, **settings: Any) -> None:
        self._pad = pad = pad_of(self._mcu, pin)
        self._channel = self._mcu.slice_channel(pad.number)
        self._duties = self._mcu.statics.rp2_duties
        with self._mcu.operation(SETUP_NS):
            self._duties.pop(self._channel, None)
            self._configure(freq, **{"invert": False, **settings})
            pad.as_pwm(self._channel)

    def init(self, freq: int | None = None, **settings: Any) -> None:
        with self._mcu.operation(SETUP_NS):
            self._configure(freq, **settings)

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

    def _set_duty(self, duty: int) -> None:
        self._duties[self._channel] = duty = min(duty, 65535)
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
        statics = self._mcu.statics
        live = statics.esp32_pwms
        is_new = pad.number not in live
        if is_new and len(live) >= facts.pwm_channels:
            raise self._out_of(f"channels:{facts.pwm_channels}")
        self._hz = 0
        self._check_timers(freq)
        channel = Channel(self._mcu.counters[pad.number]) if is_new else live[pad.number]._channel
        self._channel = channel
        self._duty = 32768 if duty_u16 is None else whole(duty_u16)
        self._active = True
        self._mcu.begin_operation(SETUP_NS)
        channel.invert = bool(settings.get("invert"))
        self._set_freq(whole(freq))
        if is_new:
            slots = statics.esp32_slots
            slots[channel] = slot = min(set(range(facts.pwm_channels)) - set(slots.values()))
            # An old firmware sets it up at 50 %. A later one leaves the level that it stopped at.
            start_ledc(channel, 0.5 if self._is_old else statics.esp32_parked_levels.get(slot, 0))
        if facts.stays_inverted and self._mcu.version <= (1, 28):
            pad.inverts = channel.invert
        self._set_duty(self._duty)
        if "duty_ns" in settings:
            self._set_duty(min(round(settings["duty_ns"] * freq * 65535 / SECOND), 65535))
        if is_new or not self._is_old:  # an old firmware takes the pin to be routed still
            pad.as_pwm(channel)
        live[pad.number] = self

    def init(self, **settings: Any) -> None:
        kept = {"freq": self._hz, "duty_u16": self._duty}
        type(self).__init__(self, self._pad.number, **{**kept, **settings})

    def _out_of(self, what: str) -> Exception:
        return (ValueError if self._is_old else RuntimeError)(f"out of PWM {what}")

    def _check_timers(self, hz: int) -> None:
        """Channels of one frequency share a timer."""
        pwms, most = self._mcu.statics.esp32_pwms.values(), self._mcu.facts.pwm_timers
        if len({hz, *(pwm._hz for pwm in pwms if pwm._pad is not self._pad)}) > most:
            raise self._out_of(f"timers:{most}")

    def duty(self, duty: int | None = None) -> int | None:
        if duty is None:
            return round(self._channel.next_share * 1023)
        return self.duty_u16(whole(duty) * 65535 // 1023)

    def _set_freq(self, hz: int) -> None:
        if not 1 <= hz <= 40_000_000:
            raise ValueError("frequency must be from 1Hz to 40MHz")
        self._check_timers(hz)
        self._hz = hz
        configure_ledc(self._channel.counter, hz, self._mcu.facts.pwm_bits)
        self._set_duty(self._duty)

    def _set_duty(self, duty: int) -> None:
        if not self._active:
            raise RuntimeError("PWM inactive")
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
        channel, statics = self._channel, self._mcu.statics
        if self._active and channel in statics.esp32_slots:
            del statics.esp32_pwms[self._pad.number]
            slot = statics.esp32_slots.pop(channel)
            statics.esp32_parked_levels[slot] = channel.invert and not at_reset
            channel.frozen = channel.invert and at_reset
            channel.counter.stopped_at = self._mcu.clock.now
            channel.counter.channels.remove(channel)
            channel.refresh()
            if self._is_old:  # it takes the pin back, and lets it float
                self._pad.as_gpio(False)
        self._active = False
