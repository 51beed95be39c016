"""CircuitPython's sleep, and the memory that outlasts it."""

from dataclasses import KW_ONLY, dataclass
from types import ModuleType
from typing import Any

from ..._clock import SECOND
from ..._mcu import power
from ..._mcu.mcu import Mcu, Peripheral
from ..common.modules import module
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
    def __init__(self, *, monotonic_time: float) -> None:
        if monotonic_time * SECOND < self._mcu.running_ns():
            raise ValueError("Time is in the past.")
        self.monotonic_time = monotonic_time


@dataclass
class PinAlarm:
    pin: Pin
    _: KW_ONLY
    value: bool
    edge: bool = False
    pull: bool = False


def modules(mcu: Mcu) -> list[ModuleType]:
    def arm(alarms: tuple[Any, ...]) -> int | None:
        """Returns how long it is until the first time alarm."""
        waits = []
        for each in alarms:
            if isinstance(each, PinAlarm):
                pad = Owner._free(each.pin)
                pad.as_gpio(False, int(not each.value) if each.pull else None)
                mcu.wake_levels[pad] = int(each.value)
            elif isinstance(each, TimeAlarm):
                waits.append(round(each.monotonic_time * SECOND) - mcu.running_ns())
            else:
                raise TypeError("Expected a kind of Alarm")
        return min(waits, default=None)

    def note_cause(alarms: tuple[Any, ...]) -> Any:
        pins = [each for each in alarms if isinstance(each, PinAlarm)]
        rung = [each for each in pins if each.pin._pad.wire.level() == each.value]
        times = [each for each in alarms if isinstance(each, TimeAlarm)]
        times.sort(key=lambda each: each.monotonic_time)
        vars(alarm)["wake_alarm"] = next(iter(rung + times), None)
        mcu.wake_levels.clear()
        return alarm.wake_alarm

    def light_sleep_until_alarms(*alarms: Any) -> Any:
        if not alarms:
            return None
        power.light_sleep(mcu, arm(alarms))
        return note_cause(alarms)

    def exit_and_deep_sleep_until_alarms(*alarms: Any, preserve_dios: Any = ()) -> None:
        if len(preserve_dios) and mcu.is_rp2:
            raise NotImplementedError("preserve_dios")
        if not all(isinstance(each, DigitalInOut) for each in preserve_dios):
            raise TypeError("alarm must be of type DigitalInOut")
        levels = {each._pad: each._pad.level for each in preserve_dios if each._pad.is_output}
        for pad in levels:
            pad.hold(True)

        def on_wake() -> None:
            note_cause(alarms)
            # On a battery only RTC pins are held in the sleep, and with USB all are still held
            # after it. The simulator has both faults, so that a test can fail on either.
            for pad, level in levels.items():
                pad.write(level)
                pad.as_gpio(True)
                pad.hold(True)

        mcu.reset()  # the program ends first, which frees the alarms' pins
        power.deep_sleep(mcu, arm(alarms), on_wake)

    def forget() -> None:
        vars(alarm)["wake_alarm"] = None
        alarm.sleep_memory[:] = bytes(len(alarm.sleep_memory))

    mcu.on_power_loss.append(forget)
    time = module("alarm.time", TimeAlarm=TimeAlarm._on(mcu))
    pin = module("alarm.pin", PinAlarm=PinAlarm)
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
