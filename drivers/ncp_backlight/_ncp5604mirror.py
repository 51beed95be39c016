from ._base import check
from ._filtered import FilteredBacklight

if False:
    from typing import Any


class NCP5604Mirror(FilteredBacklight):
    """An NCP5604A or B with filtered PWM into a current mirror on IREF.

    `full_ma` is the current of one output at full duty.
    """

    def __init__(
        self,
        en: "Any",
        iref: "Any",
        *,
        frequency: "int | None" = 25_000,
        min_duty: float = 0.02,
        max_duty: float = 1,
        settle_ms: int = 20,
        full_ma: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        from ._setup import start

        self._set_settle(settle_ms)
        self._full_ma = "full_ma" if full_ma is None else check("full_ma", full_ma, 0.5, 25)
        wires = [("iref", iref, 0), ("en", en, 0)]
        start(self, wires, brightness, linear, min_duty, max_duty, frequency, 25_000)

    def _lowest(self, hz: "int | None", duty: int, count: int) -> int:
        full = self._full_ma
        # Iref is at least 1 uA, which is 0.26 mA at the output.
        return duty if isinstance(full, str) else max(duty, int(0.26 / full * 65535) + count)
