from builtins import int, type  # as globals they are found several times faster

from ._base import Backlight, check

if False:
    from typing import Any


class NCP5008(Backlight):
    """Boost converter with seven steps, in REMOTE mode. `r_ref` is the Iref resistor in ohms."""

    def __init__(
        self,
        cs: "Any",
        clock: "Any" = None,
        *,
        spi: "Any" = None,
        local: "Any" = None,
        r_ref: "float | None" = None,
        max_step: int = 7,
        brightness: float = 0.0,
        linear: bool = False,
    ) -> None:
        from ._setup import start

        if (clock is None) == (spi is None):
            raise TypeError("pass either clock or spi")
        if spi is not None:
            from ._spi import Mosi

            clock = Mosi(self, spi)
        # 1.24 V / R, from 65 uA down to 2.5 uA
        self._iref_ua = None if r_ref is None else 1.24e6 / check("r_ref", r_ref, 19_077, 496_000)
        wires = [("cs", cs, 1), ("clock", clock, 1)]
        if local is not None:
            wires.append(("local", local, 1))
        start(self, wires, brightness, linear, 1, check("max_step", max_step, 1, 7, int))

    def _send(self, raw: int, was: int) -> "Any":
        port, lines = self._out.port, self._lines
        cs, clock, sleep_us, us = lines[0].write, lines[1].write, port.sleep_us, 1 + port.SLACK_US

        def frame(step: int) -> None:
            cs(0)
            sleep_us(us)  # CS is low for 250 ns before anything else
            while step:
                clock(0)
                clock(1)
                step -= 1
            cs(1)
            sleep_us(us + 99)  # the output settles

        try:
            if was < 0:
                # End any frame that was cut short, and wait out that or the power-on reset.
                sleep_us(us)
                for line in lines:
                    line.steady(1)
                sleep_us(us + 99)
            frame(raw)
        except BaseException:
            sleep_us(us)
            cs(1)
            raise
        return frame

    @property
    def step(self) -> int:
        """0 (off) to max_step. The peak inductor current is proportional to step + 0.5."""
        return self._out.source.raw

    @step.setter
    def step(self, value: int) -> None:
        out = self._out
        if not (type(value) is int and 0 <= value <= out.high):
            value = check("step", value, 0, out.high, int)
        self._show(-value, -value)

    def resync(self) -> None:
        """Send the step again, to a chip that may have lost power."""
        self._resend()

    @property
    def peak_current_ma(self) -> float:
        """The inductor's peak current at this step. It is not the LED current."""
        return self._peak_ma(0)

    def _peak_ma(self, photo_ua: float) -> float:
        step = self.step
        if not self._iref_ua:
            from ._errors import no_resistor

            raise no_resistor("the peak current", "r_ref")
        return max(self._iref_ua - photo_ua, 0) * 0.746 * (step + 0.5) if step else 0.0
