"""Circuits that dim with PWM on their first line."""

from ._base import Backlight

if False:
    from typing import Any


class PwmBacklight(Backlight):
    _MAX_HZ: int  # optional: the top of the band, if not 200 kHz
    _START = False  # whether the chip must be on for 100 us before it gets shorter pulses
    _full_ma: "float | str"  # the current at full duty, or the keyword that would give it
    _lowest: "Any"  # optional: (hz, least duty, size of a count) -> the lowest lit raw value

    def _send(self, raw: int, was: int) -> "Any":
        line, sleep_us = self._lines[0], self._out.port.sleep_us
        if was < 0:
            line.steady(line.idle)
            sleep_us(106)  # 100 us on any port
        if raw and was <= 0 and self._START:
            line.write(1 - line.idle)
            sleep_us(106)
            # Setting up the PWM may collect garbage, and at full current that would be a flash.
            line.write(line.idle ^ raw // 65535)
        if raw % 65535:
            return line.pulse(raw)
        line.steady(line.idle ^ raw & 1)
        sleep_us(11)  # switching on and off is PWM too, and stays below 200 kHz

    duty: float
    """The share of full current: 0, or from min_duty to max_duty."""
    current_ma: float
    """The mean LED current of one output."""
    frequency: "int | None"
    """The PWM frequency in Hz, or None for plain on and off."""

    # One function is both getter and setter, which takes less RAM.
    duty, current_ma, frequency = (  # type: ignore[assignment]
        property(access, access)
        for access in (
            lambda self, *value: self._access("duty", value),
            lambda self, *value: self._access("current_ma", value),
            lambda self, *value: self._access("frequency", value),
        )
    )
