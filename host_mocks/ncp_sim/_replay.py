"""Lets a chip that is wired late see what its pins did before."""

import heapq
from collections.abc import Callable

from ._chips.chip import Chip
from ._clock import Clock
from ._wire import Wire


def connect(clock: Clock, make: Callable[[], Chip], wires: list[Wire]) -> Chip:
    """Make a model, and play to it what has been kept of its wires' past."""
    pasts = [[(change, wire) for change in wire.past or ()] for wire in wires]
    if not any(pasts) or any(wire.past is None for wire in wires):
        made = make()
        made._update()
        return made
    with clock.rewound():
        for wire in wires:
            wire.rewind()
        made = make()
        made._update()
        for change, wire in heapq.merge(*pasts, key=lambda each: each[0].when):
            clock.advance(change.when - clock.now)
            if change.volts is not None:
                wire.drive_volts(change.volts)
            wire.drive(change.signal, change.due, change.due_at)
    return made
