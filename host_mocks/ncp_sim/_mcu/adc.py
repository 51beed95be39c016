"""The converter behind machine.ADC and analogio."""

from typing import Any

from .._clock import US
from .mcu import Mcu


def read_adc(mcu: Mcu, volts: Any, full_scale_volts: float = 3.3) -> int:
    """`volts` is a function, as they may change while it converts."""
    mcu.clock.poll(50 * US)
    code: int = round(min((volts() or 0) / full_scale_volts, 1) * 4095)
    return code << 4 | code >> 8
