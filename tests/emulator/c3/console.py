"""The two ways to the REPL: MicroPython's is the UART, and CircuitPython's is USB."""

from .bus import Peripheral
from .system import Interrupts

PACKET = 60


class Console(Peripheral):
    FIFO = 0

    def __init__(self, chip):
        super().__init__(chip)
        self._received = bytearray()

    def offer(self, waiting):
        """Take a packet off the front of `waiting`, if the last one has been read."""
        if waiting and not self._received:
            self._received += waiting[:PACKET]
            del waiting[:PACKET]
            self._on_packet()
            self._interrupt()

    def read(self, offset):
        if offset != self.FIFO:
            return self._status(offset)
        byte = self._received.pop(0) if self._received else 0
        self._interrupt()
        return byte

    def write(self, offset, value):
        super().write(offset, value)
        if offset == self.FIFO and self is self.chip.console:
            self.chip.printed.append(value & 0xFF)
        self._interrupt()

    def _on_packet(self):
        pass

    def _interrupt(self):
        self.chip.interrupts.set(self.SOURCE, self._status(self.INT_ST))


class Uart(Console):
    INT_RAW, INT_ST, INT_ENA, CLKDIV, STATUS, CLK_CONF, ID = 4, 8, 0xC, 0x14, 0x1C, 0x78, 0x80
    ALL_SENT, HAS_RECEIVED = 0x4002, 0x101
    SOURCE = Interrupts.UART
    AT_RESET = {CLKDIV: 0x2B6, CLK_CONF: 0x3701000}

    def _status(self, offset):
        raw = self.ALL_SENT | self.HAS_RECEIVED * bool(self._received)
        return {
            self.INT_RAW: raw,
            self.INT_ST: raw & self.registers[self.INT_ENA],
            self.STATUS: len(self._received),
            self.ID: 0,  # no update of its registers is pending
        }.get(offset, self.registers[offset])


class UsbSerial(Console):
    EP1_CONF, INT_RAW, INT_ST, INT_ENA, INT_CLR = range(4, 0x18, 4)
    HAS_ROOM, HAS_DATA = 2, 4
    START_OF_FRAME, PACKET_RECEIVED, ALL_SENT, IN_TOKEN = 2, 4, 8, 0x100
    SOURCE = Interrupts.USB

    @property
    def is_listening(self):
        return bool(self.registers[self.INT_ENA])

    def write(self, offset, value):
        if offset == self.INT_CLR:
            self.registers[self.INT_RAW] &= ~value
            return self._interrupt()
        if offset == self.EP1_CONF:
            self.registers[self.INT_RAW] |= self.ALL_SENT
        super().write(offset, value)

    def _on_packet(self):
        self.registers[self.INT_RAW] |= self.START_OF_FRAME | self.PACKET_RECEIVED | self.IN_TOKEN

    def _status(self, offset):
        raw = self.registers[self.INT_RAW]
        host = (self.START_OF_FRAME | self.ALL_SENT | self.IN_TOKEN) * (self is self.chip.console)
        return {
            self.EP1_CONF: self.HAS_ROOM | self.HAS_DATA * bool(self._received),
            self.INT_RAW: raw | host,
            self.INT_ST: raw & self.registers[self.INT_ENA],
        }.get(offset, self.registers[offset])
