"""The NCP5008 and NCP5009 in LOCAL mode, where CS low is on."""

from .._core.pwm import PwmBacklight
from .._core.state import UNKNOWN
from .._ports.output import FULL, HIGH, LOW, START_US
from .ncp5008 import peak_ma, reference_ua


class NCP5008Local(PwmBacklight):
    """An NCP5008 or NCP5009 in LOCAL mode, dimmed by PWM on CS.

        bl = NCP5008Local(cs=2, brightness=0.5)

    cs: a GPIO number, a pin, or a PWM that you made.
    frequency: of the PWM, 100 to 5000 Hz, or None for plain on and off.
    local: the pin on LOCAL, if that is not tied.
    r_ref: the Iref resistor, 19077 to 496000 ohms. Only the peak current needs it.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    _IDLE = HIGH
    _DEFAULT_HZ = 1_000
    _MAX_HZ = 5_000
    _NEEDS_START = True

    def __init__(
        self,
        cs: object,
        *,
        frequency: "int | None" = 1_000,
        local: object = None,
        r_ref: "float | None" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        super().__init__("cs", cs, frequency=frequency, linear=linear, full_ma=None)
        self._iref_ua = None if r_ref is None else reference_ua(r_ref)
        self._shortest = FULL  # the raw value of the shortest lit pulse, which _send() works out
        self._local = (
            None if local is None else self._add_pin("local", local, LOW, can_be_shared=True)
        )
        self._start_pwm(min_duty=0, max_duty=1, brightness=brightness)

    @property
    def peak_current_ma(self) -> float:
        """The inductor's peak current in mA while CS is low. It needs `r_ref`."""
        return self.is_on * peak_ma(self._iref_ua)

    def _known_full_ma(self) -> float:
        raise ValueError(
            "this chip sets the inductor's current, not the LEDs': see peak_current_ma"
        )

    def _one_count(self, hz: "int | None") -> int:
        return max(super()._one_count(hz), (hz or 0) * FULL // 10_000)  # lit for 100 us

    def _send(self, raw: int, was: int) -> None:
        if was == UNKNOWN and self._local is not None:
            self._local.steady(LOW)
        if was == UNKNOWN:  # as it is at first, and after each new frequency
            # A port may round the frequency up by 3 %, and the duty down by a count.
            self._shortest = self._one_count(self._pwm.frequency) * 17 // 16 + 16
        super()._send(min(max(raw, self._shortest), FULL) if raw else 0, was)
        if raw == FULL:
            self._port.sleep_us(START_US)  # or an off() at once would make a short pulse of it
