"""The date and the time of day."""

import calendar
import time
from typing import Any

from ..._clock import SECOND
from ..._mcu.buffers import as_bytes
from ..._mcu.mcu import Mcu
from ..strict import NOT_GIVEN, Peripheral, real, whole

YEAR_2000, YEAR_2021 = 946_684_800, 1_609_459_200


class WallClock:
    def __init__(self, mcu: Mcu) -> None:
        self._mcu, self._is_micropython = mcu, mcu.runtime == "micropython"
        self._epoch = YEAR_2000 if self._is_micropython and not mcu.is_rp2 else 0
        at_power_on = YEAR_2021 if self._is_micropython and mcu.is_rp2 else YEAR_2000
        self._unset_ns = (at_power_on - self._epoch) * SECOND

    def time(self) -> int:
        self._mcu.clock.poll()
        return (self._unset_ns + self._mcu.time_set_ns + self._mcu.running_ns()) // SECOND

    def time_ns(self) -> int:
        return self._unset_ns + self._mcu.time_set_ns + self._mcu.elapsed(1000) * 1000

    def localtime(self, seconds: Any = None, /) -> Any:
        if seconds is None:
            seconds = self.time()
        elif self._is_micropython:
            is_unsigned = self._mcu.is_rp2 and self._mcu.version >= (1, 26)
            if whole(seconds, 64) < 0 and is_unsigned:
                raise OverflowError("overflow converting long int to machine word")
        elif real(seconds) < YEAR_2000:
            raise OverflowError("timestamp out of range for platform time_t")
        found = time.gmtime(self._epoch + seconds)
        return found[:8] if self._is_micropython else time.struct_time((*found[:8], -1))

    def mktime(self, parts: Any, /) -> int:
        kinds, lengths = (tuple | list, (8, 9)) if self._is_micropython else (tuple, (9,))
        if not isinstance(parts, kinds) or len(parts) not in lengths:
            raise TypeError(f"mktime needs a tuple of length {' or '.join(map(str, lengths))}")
        return self.seconds_at(*parts[:6])

    def seconds_at(self, *parts: Any) -> int:
        """A month, a day or a time that is too large is carried over."""
        year, month, day, *rest = map(whole, parts)
        start = year + (month - 1) // 12, (month - 1) % 12 + 1, 1, *rest
        return calendar.timegm(start) + (day - 1) * 86_400 - self._epoch

    def set(self, seconds: int, us: int | None = None) -> None:
        """With no microseconds, the current second runs on."""
        self._mcu.time_set_ns += (seconds - self.time()) * SECOND
        if us is not None:
            self._mcu.time_set_ns += whole(us) * 1000 - self.time_ns() % SECOND


class Rp2Rtc(Peripheral):
    _wall: WallClock

    def __init__(self) -> None:
        """It takes no id."""

    def datetime(self, parts: Any = NOT_GIVEN, /) -> Any:
        if parts is not NOT_GIVEN:
            return self._set(parts, hour_at=4)
        year, month, day, hour, minute, second, weekday, _ = self._wall.localtime()
        us = 0 if self._mcu.is_rp2 else self._wall.time_ns() % SECOND // 1000
        return year, month, day, weekday, hour, minute, second, us

    def _set(self, parts: Any, hour_at: int) -> Any:
        if len(parts) != 8:
            raise ValueError(f"requested length 8 but object has length {len(parts)}")
        seconds = self._wall.seconds_at(*parts[:3], *parts[hour_at : hour_at + 3])
        self._wall.set(seconds, None if self._mcu.is_rp2 else parts[7])


class Esp32Rtc(Rp2Rtc):
    _memory: bytearray

    def init(self, parts: Any, /) -> None:
        self._set(parts, hour_at=3 if self._mcu.version >= (1, 25) else 4)

    def memory(self, data: Any = NOT_GIVEN, /) -> bytes | None:
        if data is NOT_GIVEN:
            return bytes(self._memory)
        if len(as_bytes(data)) > 2048:
            raise ValueError("buffer too long")
        self._memory[:] = as_bytes(data)
        return None


class CircuitPythonRtc(Peripheral):
    _wall: WallClock
    _SETTABLE = ("calibration",)
    calibration = 0

    @property
    def datetime(self) -> Any:
        return self._wall.localtime()

    @datetime.setter
    def datetime(self, parts: Any) -> None:
        self._wall.set(self._wall.mktime(parts))


def rtc_class(mcu: Mcu, wall: WallClock) -> Any:
    if mcu.runtime == "circuitpython":
        return CircuitPythonRtc._on(mcu, "RTC", _wall=wall)
    memory = bytearray()
    mcu.on_power_loss.append(memory.clear)
    return (Rp2Rtc if mcu.is_rp2 else Esp32Rtc)._on(mcu, "RTC", _wall=wall, _memory=memory)
