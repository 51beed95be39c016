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
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        from ._setup import start

        if clock is None or spi is not None:
            from ._spi import Mosi

            clock = Mosi(self, clock, spi)
        # Iref is 1.24 V / R, from 65 uA down to 2.5 uA
        self._r_ref = None if r_ref is None else check("r_ref", r_ref, 19_077, 496_000)
        wires = [("cs", cs, 1), ("clock", clock, 1)]
        if local is not None:
            wires.append(("local", local, 1))
        start(self, wires, brightness, linear, 1, check("max_step", max_step, 1, 7, int))

    def _send(self, raw: int, was: int) -> "Any":
        port, lines = self._out.port, self._lines
        sleep_us = port.sleep_us

        # On a board, defaults are quicker to reach than attributes or a closure's variables.
        def frame(
            step: int,
            cs: "Any" = lines[0].write,
            clock: "Any" = lines[1].write,
            sleep_us: "Any" = sleep_us,
            first: int = 1 + port.SLACK_US,
            last: int = 100 + port.SLACK_US,
        ) -> None:
            cs(0)
            sleep_us(first)  # CS is low for 250 ns before anything else
            while step:
                clock(0)
                clock(1)
                step -= 1
            cs(1)
            sleep_us(last)  # the output settles

        try:
            if was < 0:
                # End any frame that was cut short, and wait out that or the power-on reset.
                sleep_us(7)  # 1 us on any port
                for line in lines:
                    line.steady(1)
                sleep_us(106)
            frame(raw)
        except BaseException:
            sleep_us(7)
            lines[0].write(1)
            raise
        return frame

    @property
    def step(self) -> int:
        """0 (off) to max_step. The peak inductor current is proportional to step + 0.5."""
        return self._out.source.raw

    @step.setter
    def step(self, value: int) -> None:
        from ._step import set_step

        NCP5008.step = NCP5008.step.setter(set_step)  # type: ignore[attr-defined, method-assign]
        set_step(self, value)

    def resync(self) -> None:
        """Send the step again, to a chip that may have lost power."""
        self._resend()

    @property
    def peak_current_ma(self) -> float:
        """The inductor's peak current at this step. It is not the LED current."""
        return self._peak(0)
