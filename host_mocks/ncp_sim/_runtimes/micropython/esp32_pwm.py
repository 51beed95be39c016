"""machine.PWM on the ESP32 family, which was rewritten for MicroPython 1.26."""

from dataclasses import dataclass, field
from typing import Any

from ..._clock import SECOND
from ..._mcu.ledc import LEDC_HZ, can_divide, configure_ledc, read_duty_u16, start_ledc
from ..._mcu.mcu import SETUP_NS, Channel, Counter, Mcu
from ..strict import NOT_GIVEN, is_the_programs_call, strict, within
from .esp32_channels import Channels, Place, Slot
from .machine_pin import pad_of
from .machine_pwm import UNSET, Pwm

DEFAULT_HZ = 5000
HALF = "duty_u16", 32768
MOST = {"duty_u16": 65535, "duty": 1023}


@dataclass
class Esp32Pwms:
    by_gpio: dict[int, "Esp32Pwm"] = field(default_factory=dict)
    parked_levels: dict[Slot, bool] = field(default_factory=dict)
    stuck_slots: set[Slot] = field(default_factory=set)


def stop_esp32_pwms(mcu: Mcu) -> None:
    """As a soft reset does."""
    for pwm in list(mcu.statics.of(Esp32Pwms).by_gpio.values()):
        pwm._stop(at_reset=True)


def checked_duty(unit: str, duty: int, hz: int) -> tuple[str, int]:
    return unit, within(unit, duty, 0, MOST.get(unit, round(SECOND / hz)))


class Esp32Pwm(Pwm):
    def __init__(self, pin: Any, /, *args: Any, **settings: Any) -> None:
        self._pad = pad_of(self._mcu, pin)
        self._is_old = self._mcu.version < (1, 26)
        self._most_bits = self._mcu.facts.pwm_bits + self._is_old
        self._forget()
        self._configure(*args, **settings)

    def init(self, *args: Any, **settings: Any) -> None:
        self._configure(*args, **settings)

    def _forget(self) -> None:
        self._active = self._inverts = self._asks_to_run_asleep = False
        self._duty = HALF

    @strict
    def _configure(
        self,
        freq: int = UNSET,
        *,
        duty: int = UNSET,
        duty_u16: int = UNSET,
        duty_ns: int = UNSET,
        invert: object = NOT_GIVEN,
        lightsleep: object = NOT_GIVEN,
    ) -> None:
        mcu, pad, statics = self._mcu, self._pad, self._mcu.statics.of(Esp32Pwms)
        self._new_in((1, 26), invert, lightsleep)
        if pad.number in mcu.facts.input_only:
            raise ValueError(f"PWM not supported on Pin({pad.number})")
        earlier = statics.by_gpio.get(pad.number)
        if lightsleep is not NOT_GIVEN:
            self._asks_to_run_asleep = bool(lightsleep)
        self._choose_clock(earlier)
        kept_hz = earlier._place.hz if earlier else DEFAULT_HZ
        place = self._find_place(kept_hz if freq == UNSET else freq, earlier)
        self._choose_duty(place.hz, duty_u16=duty_u16, duty_ns=duty_ns, duty=duty)
        inverts = self._inverts if invert is NOT_GIVEN else bool(invert)
        is_as_before = earlier is self and (place.timer, inverts) == (
            self._place.timer,
            self._inverts,
        )
        self._place: Place = place
        self._check_for_a_hang()
        self._channel = channel = earlier._channel if earlier else Channel(Counter(mcu.clock))
        self._active, self._inverts = True, inverts
        mcu.begin_operation(SETUP_NS)
        mcu.counters[pad.number] = channel.counter
        channel.invert = inverts
        self._take_place()
        if earlier is None:
            # An old firmware sets it up at 50 %. A later one leaves the level that it stopped at.
            parked = statics.parked_levels.get(place.slot, 0)
            start_ledc(channel, 0.5 if self._is_old else parked)
        if mcu.facts.stays_inverted and mcu.version <= (1, 28):
            pad.inverts = inverts
        self._write()
        # Only a channel that is set up afresh is routed to the pin again.
        if earlier is None or not (self._is_old or is_as_before):
            pad.as_pwm(channel)
        statics.by_gpio[pad.number] = self

    def _choose_duty(self, hz: int, **duties: int) -> None:
        given = [(unit, duty) for unit, duty in duties.items() if duty != UNSET]
        if self._is_old and len(given) > 1:
            raise ValueError("only one of parameters 'duty', 'duty_u16' or 'duty_ns' is allowed")
        for unit, duty in [each for each in given if self._is_old or each[1] >= 0][:1]:
            if unit == "duty_ns" and (1, 26) <= self._mcu.version <= (1, 28):
                self._check_active()  # the firmware asks for the period too soon
            self._duty = checked_duty(unit, duty, hz)

    def _choose_clock(self, earlier: "Esp32Pwm | None") -> None:
        """Only the slow oscillator runs in light sleep. On later chips the first PWM chooses."""
        facts, running = self._mcu.facts, [*self._others(), *filter(None, [earlier])]
        wanted_hz = facts.sleep_clock_hz if self._asks_to_run_asleep else LEDC_HZ
        is_chosen = running and facts.has_one_pwm_clock
        self._source_hz: int = running[0]._source_hz if is_chosen else wanted_hz
        if self._asks_to_run_asleep and self._source_hz != wanted_hz:
            self._mcu.warn(
                f"The PWM on {self._pad.wire.name} will stop in light sleep, as it shares the clock"
                " of an earlier PWM. Make the one with lightsleep=True first."
            )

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
        is_too_slow = hz < 10 and not can_divide(hz, 1 << self._most_bits, self._source_hz)
        if is_too_slow and facts.has_one_pwm_clock:
            if not self._is_old:
                raise OSError(f"unreachable frequency {hz}")
            self._mcu.warn(f"A PWM that fails at {hz} Hz can leave {self._pad.wire.name} high.")
            raise ValueError(f"unreachable frequency {hz}")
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
        counter = self._channel.counter
        configure_ledc(counter, self._place.hz, min(self._most_bits, 16), self._source_hz)
        counter.runs_in_light_sleep = self._asks_to_run_asleep and self._source_hz != LEDC_HZ
        self._hz = super()._read_hz()
        self._write()

    def duty(self, duty: int = NOT_GIVEN, /) -> int | None:
        if duty is NOT_GIVEN:
            return self._read_u16() >> 6
        self._change_duty("duty", duty)
        return None

    def _read_hz(self) -> int:
        """From 1.26, a second PWM on a pin takes a new timer, and leaves the first its own."""
        self._check_active()
        return super()._read_hz() if self._is_old else self._hz

    def _read_u16(self) -> int:
        self._check_active()
        return read_duty_u16(self._mcu, self._channel, is_the_programs_call())

    def _set_freq(self, hz: int) -> None:
        self._check_active()
        if hz != self._place.hz:
            self._place = self._find_place(hz, self)
            self._take_place()

    def _check_active(self) -> None:
        if not self._active:
            raise RuntimeError("PWM inactive")

    def _set_duty(self, unit: str, duty: int) -> None:
        self._check_active()
        self._duty = checked_duty(unit, duty, self._place.hz)
        self._write()

    def _write(self) -> None:
        (unit, duty), counts = self._duty, self._channel.counter.counts
        share = duty * self._place.hz / SECOND if unit == "duty_ns" else duty / (MOST[unit] + 1)
        if not self._is_old and duty == MOST.get(unit):
            share = 1
        self._channel.set_counts(min(int(share * counts), counts - self._is_old))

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
        self._forget()

    def _leaves_a_duty_waiting(self, place: Place) -> bool:
        """A timer stops with its last channel, and a newer ESP-IDF then waits for that for ever."""
        timers = [(pwm._place.group, pwm._place.timer) for pwm in self._others()]
        is_at_risk = self._mcu.kind == "esp32" and self._mcu.reported_version >= (1, 29)
        return is_at_risk and self._channel.is_loading and (place.group, place.timer) not in timers
