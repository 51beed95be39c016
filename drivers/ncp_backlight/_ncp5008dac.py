from ._base import Backlight, check

if False:
    from typing import Any

_VREF = 1.24


class NCP5008Dac(Backlight):
    """An NCP5008 or NCP5009 in LOCAL mode, with a DAC on the far end of the Iref resistor.

    `dac_volts` is the DAC's full scale. `dac_bits` is the width of the number that it takes:
    8 unless given for a DAC with write(), and 16 for one with a value.
    """

    def __init__(
        self,
        cs: "Any",
        dac: "Any",
        *,
        r_ref: float,
        dac_volts: float = 3.3,
        dac_bits: "int | None" = None,
        local: "Any" = None,
        brightness: float = 0,
        linear: bool = False,
    ) -> None:
        from ._setup import start

        self._iref_ua = _VREF * 1e6 / check("r_ref", r_ref, 19_077, 496_000)
        share = _VREF / check("dac_volts", dac_volts, _VREF, 6)
        bits = None if dac_bits is None else check("dac_bits", dac_bits, 8, 16, int)
        wires = [("cs", cs, 1), ("dac", _Dac(self, dac, share, bits), 0)]
        if local is not None:
            wires.append(("local", local, 0))
        lowest = min(int(2.5 / self._iref_ua * 65535) + 1, 65535)  # Iref is at least 2.5 uA
        start(self, wires, brightness, linear, lowest, 65535)

    def _send(self, raw: int, was: int) -> None:
        cs = self._lines[0]
        if raw:
            self._lines[1].write(raw)
        if not raw or was <= 0:
            cs.steady(0 if raw else 1)
            self._out.port.sleep_us(100 + self._out.port.SLACK_US)

    @property
    def peak_current_ma(self) -> float:
        """The inductor's peak current. It is not the LED current."""
        return 0.746 * self._iref_ua * self._out.source.raw / 65535


class _Dac:
    """A line whose raw value is the share of the reference voltage left across the resistor."""

    ours = False

    def __init__(self, bl: Backlight, dac: "Any", share: float, bits: "int | None") -> None:
        self.bl, self.pin, self.dac, self.share, self.bits = bl, dac, dac, share, bits

    def steady(self, level: int) -> None:
        from ._setup import load

        port = self.bl._out.port
        line = load().make(self.pin)
        if line:
            try:
                self.dac = __import__(port.__name__ + "_io", None, None, ["_"]).make_dac(line.pin)
            except (AttributeError, ImportError, NotImplementedError):
                raise ValueError("this board has no DAC: pass an external one, such as an MCP4725")
            self.ours = True
        self.by_call = hasattr(self.dac, "write")
        if not (self.by_call or hasattr(type(self.dac), "value") or hasattr(self.dac, "value")):
            raise ValueError("must be a DAC, or a pin that has one")
        self.spare = 16 - (self.bits or (8 if self.by_call else 16))
        self.span = int(self.share * (65536 - (1 << self.spare)))

    def write(self, raw: int) -> None:
        # Rounding down keeps Iref above its floor.
        code = (65535 - raw >> 2) * self.span >> 14 + self.spare
        if self.by_call:
            self.dac.write(code)
        else:
            self.dac.value = code

    def deinit(self) -> None:
        if self.ours and hasattr(self.dac, "deinit"):
            self.dac.deinit()
