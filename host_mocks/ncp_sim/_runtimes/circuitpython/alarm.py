"""CircuitPython's sleep, and the memory that outlasts it."""

from types import ModuleType
from typing import Any

from ..._clock import MS, SECOND
from ..._mcu import power
from ..._mcu.mcu import Mcu
from ..common.modules import module
from ..common.wall_clock import WallClock
from ..strict import Peripheral
from .pin_owners import DigitalInOut, Owner, Pin


class ByteArray:
    """Bytes whose number is fixed."""

    def __init__(self, mcu: Mcu, content: bytes) -> None:
        self._mcu, self._bytes = mcu, bytearray(content)

    def __len__(self) -> int:
        return len(self._bytes)

    def __getitem__(self, place: Any) -> Any:
        return self._bytes[place]

    def __setitem__(self, place: Any, value: Any) -> None:
        self._mcu.clock.check_power()
        if isinstance(place, slice):
            if not isinstance(value, bytes | bytearray):
                raise NotImplementedError("array/bytes required on right side")
            if len(value) != len(self._bytes[place]):
                raise ValueError("Slice and value different lengths.")
        self._bytes[place] = value


def nvm(mcu: Mcu) -> ByteArray:
    return ByteArray(mcu, b"\xff" * 4096 if mcu.is_rp2 else bytes(8192))


class TimeAlarm(Peripheral):
    _wall: WallClock

    def __init__(
        self, *, monotonic_time: float | None = None, epoch_time: int | None = None
    ) -> None:
        if (monotonic_time is None) == (epoch_time is None):
            raise ValueError("Supply one of monotonic_time or epoch_time")
        self.monotonic_time = monotonic_time or 0.0
        if epoch_time is not None:
            self.monotonic_time = epoch_time - self._wall.time() + self._mcu.running_ns() / SECOND
        if self.monotonic_time < self._mcu.running_ns() // MS / 1000:
            raise ValueError("Time is in the past.")


class PinAlarm(Peripheral):
    def __init__(
        self, pin: Pin, *, value: object, edge: object = False, pull: object = False
    ) -> None:
        pad = Owner._free(pin)
        if edge and not self._mcu.is_rp2:
            raise ValueError("Cannot wake on pin edge. Only level.")
        if pull and not pad.has_pulls:
            raise ValueError("Cannot pull on input-only pin.")
        self.pin, self.value, self._edge, self._pull = pin, bool(value), edge, pull


def modules(mcu: Mcu, wall: WallClock) -> list[ModuleType]:
    def check(alarms: tuple[Any, ...]) -> None:
        if not all(isinstance(each, PinAlarm | TimeAlarm) for each in alarms):
            raise TypeError("Expected a kind of Alarm")
        if sum(isinstance(each, TimeAlarm) for each in alarms) > 1:
            raise ValueError("Only one alarm.time alarm can be set.")

    def arm(alarms: tuple[Any, ...]) -> tuple[int | None, power.Wake]:
        """Returns how long it is until the time alarm, and the pins."""
        ns, wake = None, power.Wake()
        for each in alarms:
            if isinstance(each, PinAlarm):
                pad = Owner._free(each.pin)
                pad.as_gpio(False, int(not each.value) if each._pull else None)
                wake.levels[pad] = int(each.value)
                wake.awaits_an_edge |= {pad} if each._edge else set()
            else:
                ns = round(each.monotonic_time * SECOND) - mcu.running_ns()
        return ns, wake

    def note_cause(alarms: tuple[Any, ...], wake: power.Wake) -> Any:
        pads = wake.pads_at_their_level(mcu)
        rung = [each for each in alarms if isinstance(each, PinAlarm) and each.pin._pad in pads]
        times = [each for each in alarms if isinstance(each, TimeAlarm)]
        vars(alarm)["wake_alarm"] = next(iter([*rung, *times]), None)
        return alarm.wake_alarm

    def light_sleep_until_alarms(*alarms: Any) -> Any:
        if not alarms:
            return None
        check(alarms)
        ns, wake = arm(alarms)
        power.light_sleep(mcu, ns, wake)
        return note_cause(alarms, wake)

    def exit_and_deep_sleep_until_alarms(*alarms: Any, preserve_dios: Any = ()) -> None:
        if len(preserve_dios) and mcu.is_rp2:
            raise NotImplementedError("preserve_dios")
        if not all(isinstance(each, DigitalInOut) for each in preserve_dios):
            raise TypeError("alarm must be of type DigitalInOut")
        check(alarms)
        gpios = [each.pin._pad.number for each in alarms if isinstance(each, PinAlarm)]
        if not mcu.is_rp2 and any(
            n in mcu.facts.gpios and n not in mcu.facts.wake_pins for n in gpios
        ):
            raise ValueError("Can only alarm on RTC IO from deep sleep.")
        levels = {each._pad: each._pad.level for each in preserve_dios if each._pad.is_output}
        for pad in levels:
            pad.hold(True)

        def on_wake() -> None:
            note_cause(alarms, wake)
            # On a battery only RTC pins are held in the sleep, and with USB all are still held
            # after it. The simulator has both faults, so that a test can fail on either.
            for pad, level in levels.items():
                pad.write(level)
                pad.as_gpio(True)
                pad.hold(True)

        mcu.reset()  # the program ends first, which frees the alarms' pins
        ns, wake = arm(alarms)
        power.deep_sleep(mcu, ns, wake, on_wake)

    def forget() -> None:
        vars(alarm)["wake_alarm"] = None
        alarm.sleep_memory[:] = bytes(len(alarm.sleep_memory))

    mcu.on_power_loss.append(forget)
    time = module("alarm.time", TimeAlarm=TimeAlarm._on(mcu, _wall=wall))
    pin = module("alarm.pin", PinAlarm=PinAlarm._on(mcu))
    alarm = module(
        "alarm",
        time=time,
        pin=pin,
        wake_alarm=None,
        sleep_memory=ByteArray(mcu, bytes(256 if mcu.is_rp2 else 2048)),
        light_sleep_until_alarms=light_sleep_until_alarms,
        exit_and_deep_sleep_until_alarms=exit_and_deep_sleep_until_alarms,
    )
    return [alarm, time, pin]
