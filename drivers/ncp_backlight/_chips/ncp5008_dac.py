"""The NCP5008 and NCP5009 in LOCAL mode, with a DAC that sets the current."""

from .._core.backlight import Backlight
from .._core.checks import number, whole
from .._core.curve import Curve
from .._core.state import UNKNOWN
from .._ports.output import FULL, HIGH, LOW, START_US, Output, Wire
from .ncp5008 import VREF, peak_ma, reference_ua

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # any maker's DAC will do

    from .._types import Port


class NCP5008Dac(Backlight):
    """An NCP5008 or NCP5009 in LOCAL mode, dimmed by a DAC on the far end of the Iref resistor.

        bl = NCP5008Dac(cs=4, dac=25, r_ref=30_000, brightness=0.5)

    cs: a GPIO number or a pin.
    dac: a pin that has a DAC, or a DAC with write() or a value.
    r_ref: the Iref resistor, 19077 to 496000 ohms.
    dac_volts: the DAC's full scale, 1.24 to 6 V.
    dac_bits: the bits in the DAC's number, 8 to 16. By default 8 for write(), and 16 for a value.
    local: the pin on LOCAL, if that is not tied.
    brightness: the level to start at, 0 to 1.
    linear: if True, the current is proportional to brightness. By default it follows the eye.
    """

    def __init__(
        self,
        cs: object,
        dac: object,
        *,
        r_ref: float,
        dac_volts: float = 3.3,
        dac_bits: "int | None" = None,
        local: object = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        super().__init__(linear)
        self._iref_ua = reference_ua(r_ref)
        volts = number("dac_volts", dac_volts, VREF, 6)
        bits = None if dac_bits is None else whole("dac_bits", dac_bits, 8, 16)
        self._cs = self._add_pin("cs", cs, HIGH)
        self._dac = self._add_pin(
            "dac", dac, LOW, make_output=lambda port, wire: _Dac(port, wire, volts, bits)
        )
        self._local = (
            None if local is None else self._add_pin("local", local, LOW, can_be_shared=True)
        )
        lowest = min(int(2.5 / self._iref_ua * FULL) + 1, FULL)  # Iref is at least 2.5 uA
        self._start(Curve(lowest, FULL, linear), brightness)

    @property
    def peak_current_ma(self) -> float:
        """The inductor's peak current in mA, which is not the LED current."""
        return peak_ma(self._iref_ua * self._state.raw_now() / FULL)

    def _send(self, raw: int, was: int) -> None:
        if was == UNKNOWN and self._local is not None:
            self._local.steady(LOW)
        if raw:
            self._dac.pulse(raw)
        if not raw or was <= 0:
            self._cs.steady(LOW if raw else HIGH)
            self._port.sleep_us(START_US)


class _Dac(Output):
    """Its "duty" is the share of the reference voltage that is left across the resistor."""

    def __init__(self, port: "Port", wire: Wire, volts: float, bits: "int | None") -> None:
        own_pin = port.own_pin(wire.given)
        super().__init__(port, wire, wire.given if own_pin is None else own_pin)
        self._is_own_dac = own_pin is not None
        self._dac: Any = None if self._is_own_dac else wire.given
        self._volts, self._bits = volts, bits
        self._has_write = False
        self._code_size = 1  # of one of the DAC's codes, on a scale of 16 bits
        self._vref_u16 = 0  # 1.24 V on that scale, which leaves no current

    def steady(self, level: int) -> None:
        """Find the DAC. It is left where it is, as CS keeps the light off."""
        if self._is_own_dac and self._dac is None:
            self._dac = self.port.own_dac(self.pin)
            if self._dac is None:
                raise ValueError("this board has no DAC: pass an external one, such as an MCP4725")
        self._has_write = hasattr(self._dac, "write")
        if not (
            self._has_write or hasattr(type(self._dac), "value") or hasattr(self._dac, "value")
        ):
            raise ValueError("must be a DAC, or a pin that has one")
        self._code_size = 65536 >> (self._bits or (8 if self._has_write else 16))
        self._vref_u16 = int(VREF / self._volts * (65536 - self._code_size))

    def pulse(self, duty_u16: int) -> None:
        # Rounding down keeps Iref above its floor. The product stays below 2**30.
        code = (FULL - duty_u16) // 4 * self._vref_u16 // 16384 // self._code_size
        if self._has_write:
            self._dac.write(code)
        else:
            self._dac.value = code

    def release(self) -> None:
        if self._is_own_dac and hasattr(self._dac, "deinit"):
            self._dac.deinit()
            self._dac = None
