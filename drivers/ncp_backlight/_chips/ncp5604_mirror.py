"""An NCP5604A or B with a current mirror on IREF."""

from .._core.checks import number, whole
from .._core.filtered import FilteredBacklight
from .._ports.output import FULL, LOW


class NCP5604Mirror(FilteredBacklight):
    """An NCP5604 dimmed by filtered PWM into a current mirror, so that its light is steady.

        bl = NCP5604Mirror(en=5, iref=4, brightness=0.5)

    en: a GPIO number or a pin.
    iref: a GPIO number, a pin, or a PWM that you made.
    frequency: of the PWM, 100 to 200000 Hz, or None for plain on and off.
    min_duty, max_duty: the share of full current at the dimmest and the brightest, 0 to 1.
    settle_ms: how long turning on waits for the filter, 0 to 1000 ms.
    full_ma: one output's current at full duty, 0.5 to 25 mA. Only current_ma needs it.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    _CURRENT_KEYWORD = "full_ma"

    def __init__(
        self,
        en: object,
        iref: object,
        *,
        frequency: "int | None" = 25_000,
        min_duty: float = 0.02,
        max_duty: float = 1,
        settle_ms: int = 20,
        full_ma: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        full_ma = None if full_ma is None else number("full_ma", full_ma, 0.5, 25)
        super().__init__("iref", iref, frequency=frequency, linear=linear, full_ma=full_ma)
        self._settle_ms = whole("settle_ms", settle_ms, 0, 1000)
        self._en = self._add_pin("en", en, LOW)
        self._start_pwm(min_duty=min_duty, max_duty=max_duty, brightness=brightness)

    def _lowest(self, duty_u16: int, hz: "int | None") -> int:
        if self._full_ma is None:
            return duty_u16
        # Iref is at least 1 uA, which is 0.26 mA at the output.
        return max(duty_u16, int(0.26 / self._full_ma * FULL) + self._one_count(hz))
