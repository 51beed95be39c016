"""The NCP5008 and NCP5009 in REMOTE mode."""

from .._core.backlight import Backlight
from .._core.checks import number, unknown, whole
from .._core.curve import Curve
from .._core.state import UNKNOWN
from .._ports.output import HIGH, LOW, SLACK_US, START_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._types import Any

VREF = 1.24  # volts across the Iref resistor
GAIN = 746  # from Iref to the inductor's peak current
_CS_LOW_US = 1 + SLACK_US  # the datasheet asks for 250 ns


def reference_ua(r_ref: float) -> float:
    """Iref for a resistor that keeps it between 65 and 2.5 uA."""
    return VREF * 1e6 / number("r_ref", r_ref, 19_077, 496_000)


def peak_ma(iref_ua: "float | None") -> float:
    if iref_ua is None:
        raise unknown("the peak current", "r_ref")
    return GAIN * iref_ua / 1000


class NCP5008(Backlight):
    """A boost converter with seven steps.

        bl = NCP5008(cs=2, clock=3, brightness=0.5)

    cs, clock: each a GPIO number or a pin.
    spi: a bus whose MOSI is on CLOCK, in place of clock.
    local: the pin on LOCAL, if that is not tied.
    r_ref: the Iref resistor, 19077 to 496000 ohms. Only the peak current needs it.
    max_step: the step at full brightness, 1 to 7.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    def __init__(
        self,
        cs: object,
        clock: object = None,
        *,
        spi: object = None,
        local: object = None,
        r_ref: "float | None" = None,
        max_step: int = 7,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        if (clock is None) == (spi is None):
            raise TypeError("pass either clock or spi")
        super().__init__(linear)
        self._iref_ua = None if r_ref is None else reference_ua(r_ref)
        self._cs = self._add_pin("cs", cs, HIGH).writer()
        self._mosi: Any = None
        if spi is None:
            self._clock = self._add_pin("clock", clock, HIGH, can_be_shared=True).writer()
        else:
            from .._ports.spi import Mosi

            self._mosi = self._add_pin("spi", spi, HIGH, make_output=Mosi)
            self._clock = self._mosi.writer()
        if local is not None:
            self._add_pin("local", local, HIGH, can_be_shared=True)
        self._start(Curve(1, whole("max_step", max_step, 1, 7), linear), brightness)

    @property
    def step(self) -> int:
        """The step that shows, 0 (off) to max_step. The current is proportional to step + 0.5."""
        return self._state.raw_now()

    @step.setter
    def step(self, value: int) -> None:
        state = self._state
        state.write(None, None, whole("step", value, 0, state.curve.high))

    @property
    def max_step(self) -> int:
        """The step at full brightness, from 1 to 7. It scales all the levels."""
        self._state.check_open()
        return self._state.curve.high

    @max_step.setter
    def max_step(self, value: int) -> None:
        step = whole("max_step", value, 1, 7)
        if step != self.max_step:
            self._state.change_range(lambda old: Curve(1, step, self._linear))

    @property
    def peak_current_ma(self) -> float:
        """The inductor's peak current in mA, which is not the LED current. It needs `r_ref`."""
        return self._peak_ma(0)

    def _peak_ma(self, photo_ua: float) -> float:
        step = self.step
        one_step_ma = max(peak_ma(self._iref_ua) - peak_ma(photo_ua), 0)
        return one_step_ma * (step + 0.5) if step else 0.0

    def _describe(self) -> str:
        return "%s step=%d" % (super()._describe(), self.step)

    def _send(self, raw: int, was: int) -> None:
        """A frame: CS falls, CLOCK rises once for each step, and CS rises to latch the count."""
        cs, clock = self._cs, self._clock
        sleep_us = self._port.sleep_us
        try:
            if self._mosi is not None:
                self._mosi.take_bus()
            if was == UNKNOWN:
                for output in self._outputs:
                    output.steady(HIGH)
                sleep_us(START_US)  # for the power-on reset, or to end a frame that was cut short
            cs(LOW)
            sleep_us(_CS_LOW_US)
            for _ in range(raw):
                clock(LOW)
                clock(HIGH)
            cs(HIGH)
        except BaseException:
            sleep_us(_CS_LOW_US)
            cs(HIGH)
            raise
        finally:
            if self._mosi is not None:
                self._mosi.give_bus_back()
        sleep_us(START_US)


class NCP5009(NCP5008):
    """The NCP5008 with a PHOTO input, whose current is taken off the reference.

        bl = NCP5009(cs=2, clock=3, brightness=0.5)

    cs, clock: each a GPIO number or a pin.
    spi: a bus whose MOSI is on CLOCK, in place of clock.
    local: the pin on LOCAL, if that is not tied.
    r_ref: the Iref resistor, 19077 to 496000 ohms. Only the peak current needs it.
    max_step: the step at full brightness, 1 to 7.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    def peak_current_at(self, photo_ua: float) -> float:
        """The inductor's peak current in mA at this step, in a lit room. It needs `r_ref`.

        photo_ua: the current that the light sensor draws from PHOTO, 0 to 65 uA.
        """
        return self._peak_ma(number("photo_ua", photo_ua, 0, 65))
