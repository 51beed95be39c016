"""Feeds an emulated board's pins to the chip models."""

from ncp_sim import Board
from ncp_sim._wire import HIGH

from .images import IMAGES


class Probe:
    def __init__(self, device):
        self.device, self.board = device, Board(mcu=IMAGES[device.image].mcu)

    def wire(self, chip, **pins_and_parts):
        self.catch_up()
        model = self.board.wire(chip, **pins_and_parts)
        for wire in model._wires.values():
            self.watch(int(wire.name[2:]))
        return model

    def watch(self, gpio):
        wire = self.board._wire(gpio)

        def on_change(signal, pull):
            self.catch_up()
            if signal:  # in this order, so that the change passes through no third state
                wire.drive(signal)
            wire.pull("pad", pull)
            wire.drive(signal)

        self.device.listen(gpio, on_change)

    def catch_up(self):
        """Returns the time in seconds."""
        clock = self.board._clock
        clock.advance(self.device.now - clock.now)
        return self.board.now

    def measure(self, gpio, seconds):
        """Let that long pass. Returns the frequency, or 0 if steady, and the share of time high."""
        wire = self.board._wire(gpio)
        first = len(wire.history)
        self.device.advance(seconds * 1e9)
        self.catch_up()
        if wire.signal and wire.signal.period:  # the C3's PWM is a state
            return 1e9 / wire.signal.period, wire.signal.share
        edges = wire.history[first:]
        rises = [index for index, (_, signal) in enumerate(edges) if signal == HIGH]
        if len(rises) < 2:
            return 0, wire.signal.share if wire.signal else None
        length = edges[rises[-1]][0] - edges[rises[0]][0]
        high = sum(edges[index + 1][0] - edges[index][0] for index in rises[:-1])
        return (len(rises) - 1) * 1e9 / length, high / length
