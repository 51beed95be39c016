"""machine.ADC and DAC."""

import errno
from dataclasses import dataclass, field
from typing import Any

from ..._mcu.adc import read_adc
from ..._mcu.mcu import Mcu, Pad
from ..common.modules import not_simulated
from ..strict import Peripheral
from .machine_pin import pad_of

SENSOR_VOLTS = 0.706  # an RP2's temperature sensor at 27 degrees
FULL_SCALE_VOLTS = 1.1, 1.5, 2.2, 3.3  # nominal, for each attenuation: real chips differ
WIDTHS = {"esp32": [9, 10, 11, 12], "esp32s2": [13]}


def analog_pad(mcu: Mcu, pin: Any) -> Pad:
    pad = pad_of(mcu, pin)
    if pad.number not in mcu.facts.adc:
        raise ValueError("Pin doesn't have ADC capabilities")
    pad.as_gpio(False)
    return pad


class Rp2Adc(Peripheral):
    CORE_TEMP = 4

    def __init__(self, pin: Any, /) -> None:
        self._pad = None
        if not isinstance(pin, int) or pin not in range(self.CORE_TEMP + 1):
            self._pad = analog_pad(self._mcu, pin)
        elif pin != self.CORE_TEMP:
            self._pad = self._mcu.pads[26 + pin]

    def read_u16(self) -> int:
        return read_adc(self._mcu, lambda: self._pad.wire.volts if self._pad else SENSOR_VOLTS)


@dataclass
class Converters:
    """Each pin has an attenuation, and the pins of one converter share the rest."""

    attens: dict[Pad, int] = field(default_factory=dict)
    bits: dict[bool, int] = field(default_factory=dict)
    stopped: set[bool] = field(default_factory=set)


class Esp32Adc(Peripheral):
    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = range(4)

    def __init__(self, pin: Any, /, **settings: Any) -> None:
        mcu = self._mcu
        self._pad, self._shared = analog_pad(mcu, pin), mcu.statics.of(Converters)
        if mcu.kind == "esp32c3" and self._pad.number == 5 and mcu.version >= (1, 26):
            raise OSError(-258, "ESP_ERR_INVALID_ARG")  # it is on the second converter
        self._converter = self._pad.number >= 32
        self._widths = WIDTHS.get(mcu.kind, [12])
        Esp32Adc.init(self, **settings)

    def init(self, *, atten: int = -1) -> None:
        """Up to 1.25 the default is the smallest range. From 1.26 each call sets the largest."""
        shared, is_new = self._shared, self._mcu.version >= (1, 26)
        default = self.ATTN_11DB if is_new else shared.attens.get(self._pad, self.ATTN_0DB)
        self.atten(default if atten == -1 else atten)
        shared.stopped.discard(self._converter)
        if is_new or self._converter not in shared.bits:
            self.width(self._widths[-1])

    def _deinit(self) -> None:
        self._shared.stopped.add(self._converter)

    def atten(self, atten: int, /) -> None:
        if atten not in range(4):
            raise ValueError("invalid attenuation")
        self._shared.attens[self._pad] = atten

    def width(self, bits: int, /) -> None:
        if bits not in self._widths:
            raise ValueError("invalid bit-width")
        self._shared.bits[self._converter] = bits

    def _full_scale(self) -> float:
        return FULL_SCALE_VOLTS[self._shared.attens[self._pad]]

    def read_u16(self) -> int:
        if self._converter in self._shared.stopped:
            raise OSError(errno.EPERM)
        return read_adc(self._mcu, lambda: self._pad.wire.volts, self._full_scale())

    def read(self) -> int:
        bits, reading = self._shared.bits[self._converter], self.read_u16()
        return reading >> 16 - bits

    def read_uv(self) -> int:
        return round(self.read_u16() * self._full_scale() * 1000 / 65535) * 1000


def adc_class(mcu: Mcu) -> Any:
    if mcu.is_rp2:
        return Rp2Adc._on(mcu, "ADC")
    widths = {f"WIDTH_{bits}BIT": bits for bits in WIDTHS.get(mcu.kind, [12])}
    newer = {"deinit": Esp32Adc._deinit} if mcu.version >= (1, 26) else {}
    return Esp32Adc._on(mcu, "ADC", **widths, **newer, **not_simulated(mcu, "machine.ADC", "block"))


class TakenDacs(set[int]):
    """By GPIO."""


class DAC(Peripheral):
    def __init__(self, pin: Any, /, **_: object) -> None:
        """The firmware takes any keyword, and uses none."""
        self._pad = pad_of(self._mcu, pin)
        if self._pad.number not in self._mcu.facts.dac:
            raise ValueError("invalid Pin for DAC")
        taken = self._mcu.statics.of(TakenDacs)
        if self._pad.number in taken and self._mcu.version >= (1, 24):  # until the next hard reset
            raise OSError(-259, "ESP_ERR_INVALID_STATE")
        self._mcu.begin_operation()
        taken.add(self._pad.number)
        self._pad.wire.drive_volts(0)

    def write(self, value: int, /) -> None:
        if not 0 <= value <= 255:
            raise ValueError("value out of range")
        with self._mcu.operation():
            self._pad.wire.drive_volts(3.3 * value / 255)
