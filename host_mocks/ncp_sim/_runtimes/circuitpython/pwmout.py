"""pwmio.PWMOut."""

from typing import NamedTuple

from ..._clock import MS, SECOND
from ..._mcu.ledc import can_divide, configure_ledc, read_duty_u16, start_ledc
from ..._mcu.mcu import Channel
from ..strict import is_the_programs_call, within
from .pin_owners import Owner, Pin

ESP32_TIMERS, ESP32_CHANNELS = 4, 8


class Claim(NamedTuple):
    hz: int
    is_variable: bool


class PwmOuts(dict[Channel, Claim]):
    """The PWM channels that are in use."""


class PWMOut(Owner):
    def __init__(
        self,
        pin: Pin,
        *,
        duty_cycle: int = 0,
        frequency: int = 500,
        variable_frequency: object = False,
    ) -> None:
        pad, mcu = self._free(pin), self._mcu
        self._duty, self._variable = duty_cycle & 0xFFFF, bool(variable_frequency)
        self._check(frequency)
        self._claims, claim = mcu.statics.of(PwmOuts), Claim(frequency, self._variable)
        if mcu.is_rp2:
            self._channel = mcu.slice_channel(pad.number)
            self._check_slice(claim)
        else:
            self._check_ledc(claim)
            self._channel = Channel(mcu.counters[pad.number])
        self._claim(pad)
        self._warn_of_a_subclass()
        self._claims[self._channel] = claim
        counter = self._channel.counter
        if mcu.is_rp2:
            self._set_slices_frequency(frequency)
            counter.start()
        else:
            self._bits = self._bits_for(frequency)
            configure_ledc(counter, frequency, self._bits)
            counter.runs_in_light_sleep = True  # CircuitPython only idles then
            start_ledc(self._channel, 0)
            self._set_duty()
        pad.as_pwm(self._channel)

    def _check(self, hz: int) -> None:
        source = self._mcu.hz if self._mcu.is_rp2 else self._mcu.facts.pwmout_hz
        if not 0 < hz <= source // 2:
            raise ValueError("Invalid frequency")

    def _check_slice(self, claim: Claim) -> None:
        for channel in self._channel.counter.channels:
            if other := self._claims.get(channel):
                if channel is self._channel or other.is_variable:
                    raise RuntimeError("Internal resource(s) in use")
                if other != claim:
                    raise ValueError(f"Invalid {'variable_' * claim.is_variable}frequency")

    def _check_ledc(self, claim: Claim) -> None:
        facts, claims = self._mcu.facts, [*self._claims.values(), claim]
        timers = {(n if each.is_variable else None, each.hz) for n, each in enumerate(claims)}
        if len(timers) > ESP32_TIMERS or len(claims) > min(facts.pwm_channels, ESP32_CHANNELS):
            raise RuntimeError("Internal resource(s) in use")
        if claim.hz < 3 and facts.has_one_pwm_clock:
            raise RuntimeError("Internal error")

    def _bits_for(self, hz: int) -> int:
        return min((self._mcu.facts.pwmout_hz // hz).bit_length() - 1, 13)

    def _set_slices_frequency(self, hz: int) -> None:
        source, counter = self._mcu.hz, self._channel.counter
        if hz <= source >> 16:
            div16 = min(((source >> 12) + hz // 2) // hz, 4095)
            counter.configure(div16 * 65535 * SECOND / (16 * source), 65535)
        else:
            counter.configure(source // hz * SECOND / source, source // hz)
        self._set_duty()

    def _set_ledcs_frequency(self, hz: int) -> None:
        """The timer keeps its number of bits, though each later duty is scaled for the new one."""
        counter, self._bits = self._channel.counter, self._bits_for(hz)
        if can_divide(hz, counter.counts):
            configure_ledc(counter, hz, counter.counts.bit_length() - 1)
        if counter.counts != 1 << self._bits:
            self._mcu.warn(
                f"On an ESP32, a PWMOut that moves this far, to {hz} Hz, keeps its old frequency or"
                " gets wrong duties. deinit() it, and make a new one."
            )

    def _set_duty(self) -> None:
        counts = self._channel.counter.counts
        if not self._mcu.is_rp2:
            self._channel.set_counts(self._duty >> 16 - self._bits)
        elif self._duty == 65535:
            self._channel.set_counts(counts)
        else:
            self._channel.set_counts((self._duty * (counts - 1) + 32767) // 65534)

    @property
    def duty_cycle(self) -> int:
        self._check_claimed()
        if self._mcu.is_rp2:
            return self._duty
        return read_duty_u16(self._mcu, self._channel, is_the_programs_call())

    @duty_cycle.setter
    def duty_cycle(self, duty: int) -> None:
        self._check_claimed()
        duty = within("duty_cycle", duty, 0, 65535)
        with self._mcu.operation():
            self._duty = duty
            self._set_duty()

    @property
    def frequency(self) -> int:
        self._check_claimed()
        hz = SECOND / self._channel.counter.period
        return int(hz + 1e-6) if self._channel.counter.counts < 65535 else round(hz)

    @frequency.setter
    def frequency(self, hz: int) -> None:
        self._check_claimed()
        if not self._variable:
            raise AttributeError("Invalid variable_frequency")
        self._check(hz)
        with self._mcu.operation():
            (self._set_slices_frequency if self._mcu.is_rp2 else self._set_ledcs_frequency)(hz)

    def _let_go(self) -> None:
        super()._let_go()
        counter = self._channel.counter
        del self._claims[self._channel]
        if not any(channel in self._claims for channel in counter.channels):
            counter.stop()
        if not self._mcu.is_rp2:
            counter.channels.remove(self._channel)

    def __del__(self) -> None:
        """It matters only if the program goes on, and so not as a function or a test returns."""
        if not self._pads or self._mcu.clock.refuse:
            return
        mcu, claims, name = self._mcu, self._claims, self._pad.wire.name

        def warn() -> None:
            if mcu.statics.of(PwmOuts) is claims and not mcu.has_ended:
                mcu.warn(
                    f"Nothing refers to the PWMOut on {name}, so CircuitPython will stop it at some"
                    " later garbage collection. Keep it in a variable that lasts."
                )

        mcu.on_collect.append(warn)
        mcu.clock.at(mcu.clock.now + MS, warn)
