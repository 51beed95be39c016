"""An NCP5008's CLOCK on the MOSI wire of a shared SPI bus."""

from .output import Output, Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # a machine.SPI, a busio.SPI, or one like either

    from .._types import Port

_MAX_HZ = 40_000_000  # eight bits make one CLOCK period, and CLOCK takes 5 MHz
_SHORT_WAIT_MS = 100


class Mosi(Output):
    """Stands in for the CLOCK pin. A frame goes between take_bus() and give_bus_back()."""

    def __init__(self, port: "Port", wire: Wire) -> None:
        spi: Any = wire.given
        if isinstance(spi, (int, str)) or not hasattr(spi, "write"):
            raise TypeError("spi must be an SPI bus, not %r" % (spi,))
        super().__init__(port, wire, pin=self)  # the bus is shared, so this claims no real pin
        self._spi = spi
        self._is_busio = hasattr(spi, "try_lock")
        self._locked = self._wait_was_cut = False
        self._slowed_from_hz = 0

    def write(self, level: int) -> None:
        if level:
            self._spi.write(b"\x0f")  # low, then high: one rising edge wherever MOSI rests

    def take_bus(self) -> None:
        if self._is_busio:
            self._lock()
        hz = self._speed_hz()
        if hz > _MAX_HZ:
            self._slowed_from_hz = hz
            self._set_speed(_MAX_HZ // 2)

    def give_bus_back(self) -> None:
        if self._slowed_from_hz:
            self._set_speed(self._slowed_from_hz)
            self._slowed_from_hz = 0
        if self._locked:
            self._locked = False
            self._spi.unlock()

    def _lock(self) -> None:
        """Wait for the bus. If Ctrl-C ended the last wait, give up soon, so the program can end."""
        was_cut, waited_ms = self._wait_was_cut, 0
        self._wait_was_cut = True
        while not self._locked:
            self._locked = self._spi.try_lock()
            if was_cut and not self._locked:
                if waited_ms == _SHORT_WAIT_MS:
                    raise OSError("the SPI bus is still locked: unlock() it, and try again")
                self.port.sleep_ms(1)
                waited_ms += 1
        self._wait_was_cut = False

    def _speed_hz(self) -> int:
        """0 for a bus that does not tell, which is made in software and slow enough."""
        if not self._is_busio:
            settings = str(self._spi).split("baudrate=")  # the only way to read it
            return int(settings[1].split(",")[0]) if len(settings) > 1 else 0
        try:
            return int(self._spi.frequency)
        except (AttributeError, NotImplementedError):
            return 0

    def _set_speed(self, hz: int) -> None:
        if self._is_busio:
            self._spi.configure(baudrate=hz)
        else:
            self._spi.init(baudrate=hz)
