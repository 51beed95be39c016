"""Feeds an emulated Pico's pin edges to the chip models."""

from rp2040py.gpio_pin import GPIOPinState

from ncp_sim import Board
from ncp_sim._wire import HIGH, LOW

DRIVEN = {GPIOPinState.LOW: LOW, GPIOPinState.HIGH: HIGH}


class Probe:
    def __init__(self, pico):
        self.pico, self.board = pico, Board()
        self._detach = []

    def wire(self, chip, **pins_and_parts):
        self.catch_up()
        model = self.board.wire(chip, **pins_and_parts)
        for wire in model._wires.values():
            self.watch(int(wire.name[2:]))
        return model

    def watch(self, gpio):
        wire, pin = self.board._wire(gpio), self.pico.mcu.gpio[gpio]

        def on_change(state, old=None):
            self.catch_up()
            wire.drive(DRIVEN.get(state))

        wire.pull("pad", None)
        on_change(pin.value)
        self._detach.append(pin.add_listener(on_change))

    def catch_up(self):
        """Returns the time in seconds."""
        clock = self.board._clock
        clock.advance(self.pico.now - clock.now)
        return self.board.now

    def measure(self, gpio, seconds):
        """Let that long pass. Returns the frequency, or 0 if steady, and the share of time high."""
        wire = self.board._wire(gpio)
        first = len(wire.history)
        self.pico.advance(seconds * 1e9)
        self.catch_up()
        edges = wire.history[first:]
        rises = [index for index, (_, signal) in enumerate(edges) if signal == HIGH]
        if len(rises) < 2:
            return 0, wire.signal.share if wire.signal else None
        length = edges[rises[-1]][0] - edges[rises[0]][0]
        high = sum(edges[index + 1][0] - edges[index][0] for index in rises[:-1])
        return (len(rises) - 1) * 1e9 / length, high / length

    def close(self):
        for detach in self._detach:
            detach()
