"""The date and the time of day."""

import calendar
import time
from typing import Any

from ..._clock import SECOND
from ..._mcu.mcu import Mcu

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

    def localtime(self, seconds: int | None = None) -> Any:
        found = time.gmtime(self._epoch + (self.time() if seconds is None else seconds))
        return found[:8] if self._is_micropython else time.struct_time((*found[:8], -1))

    def mktime(self, parts: Any) -> int:
        if len(parts) not in (8, 9):
            raise TypeError(f"mktime needs a tuple of length 8 or 9 ({len(parts)} given)")
        return calendar.timegm(tuple(parts)) - self._epoch

    def set(self, parts: Any) -> None:
        self._mcu.time_set_ns += (self.mktime(parts) - self.time()) * SECOND

    def machine_rtc(self) -> type:
        def datetime(rtc: object, parts: Any = None) -> Any:
            if parts is None:
                year, month, day, hour, minute, second, weekday, _ = self.localtime()
                return year, month, day, weekday, hour, minute, second, 0
            if len(parts) != 8:
                raise ValueError(f"requested length 8 but object has length {len(parts)}")
            self.set((*parts[:3], *parts[4:7], 0, 0))

        kept = [b""]
        self._mcu.on_power_loss.append(lambda: kept.__setitem__(0, b""))

        def memory(rtc: object, data: Any = None) -> bytes | None:
            if data is None:
                return kept[0]
            kept[0] = data.encode() if isinstance(data, str) else bytes(data)
            return None

        extras = {} if self._mcu.is_rp2 else {"init": datetime, "memory": memory}
        return type("RTC", (), {"__init__": lambda rtc, id=0: None, "datetime": datetime, **extras})

    def circuitpython_rtc(self) -> type:
        now = property(lambda rtc: self.localtime(), lambda rtc, parts: self.set(parts))
        return type("RTC", (), {"datetime": now, "calibration": 0})
