"""machine.ADC and DAC."""

from typing import Any

from ..._mcu.adc import read_adc
from ..._mcu.mcu import Peripheral, whole
from .machine_pin import pad_of

SENSOR_VOLTS = 0.706  # an RP2's temperature sensor at 27 degrees


class ADC(Peripheral):
    """Full scale is always 3.3 V here."""

    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = range(4)
    CORE_TEMP = 4

    def __init__(self, pin: Any, *, atten: int | None = None) -> None:
        is_channel = self._mcu.is_rp2 and isinstance(pin, int) and pin <= self.CORE_TEMP
        if is_channel and pin == self.CORE_TEMP:
            self._volts: Any = lambda: SENSOR_VOLTS
            return
        pad = pad_of(self._mcu, pin + 26 if is_channel else pin)
        if pad.number not in self._mcu.facts.adc:
            raise ValueError("Pin doesn't have ADC capabilities")
        self._volts = lambda: pad.wire.volts

    def atten(self, atten: int) -> None:
        if atten not in range(4):
            raise ValueError("invalid attenuation")

    def read_u16(self) -> int:
        return read_adc(self._mcu, self._volts)


class Esp32Adc(ADC):
    WIDTH_9BIT, WIDTH_10BIT, WIDTH_11BIT, WIDTH_12BIT, WIDTH_13BIT = range(9, 14)

    def __init__(self, pin: Any, *, atten: int | None = None) -> None:
        super().__init__(pin)
        self._widths = {"esp32": [9, 10, 11, 12], "esp32s2": [13]}.get(self._mcu.kind, [12])
        self._bits = self._widths[-1]

    def init(self, *, atten: int = ADC.ATTN_11DB) -> None:
        self.atten(atten)

    def width(self, bits: int) -> None:
        if bits not in self._widths:
            raise ValueError("invalid bit-width")
        self._bits = bits

    def read(self) -> int:
        return self.read_u16() >> 16 - self._bits

    def read_uv(self) -> int:
        return round(self.read_u16() * 3300 / 65535) * 1000


class TakenDacs(set[int]):
    """By GPIO."""


class DAC(Peripheral):
    def __init__(self, pin: Any) -> None:
        self._pad = pad_of(self._mcu, pin)
        if self._pad.number not in self._mcu.facts.dac:
            raise ValueError("invalid Pin for DAC")
        taken = self._mcu.statics.of(TakenDacs)
        if self._pad.number in taken and self._mcu.version >= (1, 24):  # until the next hard reset
            raise OSError(-259, "ESP_ERR_INVALID_STATE")
        self._mcu.begin_operation()
        taken.add(self._pad.number)
        self._pad.wire.drive_volts(0)

    def write(self, value: int) -> None:
        if not 0 <= whole(value) <= 255:
            raise ValueError("value out of range")
        with self._mcu.operation():
            self._pad.wire.drive_volts(3.3 * value / 255)
