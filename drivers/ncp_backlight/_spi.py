"""An NCP5008's CLOCK on the MOSI wire of a shared SPI bus."""

if False:
    from typing import Any

_MAX_HZ = 40_000_000  # eight bits make one CLOCK period, and CLOCK takes 5 MHz


class Mosi:
    """Stands in for the CLOCK line, and holds the bus for each frame."""

    def __init__(self, bl: "Any", clock: "Any", spi: "Any") -> None:
        if clock is not None or spi is None:
            raise TypeError("pass either clock or spi")
        if isinstance(spi, (int, str)) or not hasattr(spi, "write"):
            raise TypeError("spi must be an SPI bus, not %r" % (spi,))
        self.pin, self.bl, self.frame = spi, bl, bl._send
        self.io: Any = None
        bl._send = self.send

    def send(self, step: int, was: int) -> None:
        if not self.io:
            self.io = __import__(self.bl._out.port.__name__ + "_io", None, None, ["on_bus"])
        self.io.on_bus(self.pin, _MAX_HZ, lambda: self.frame(step, was))

    def write(self, level: int) -> None:
        if level:
            self.pin.write(b"\x0f")  # low, then high: one rising edge wherever MOSI rests

    def steady(self, level: int) -> None:
        pass

    def deinit(self) -> None:
        pass
