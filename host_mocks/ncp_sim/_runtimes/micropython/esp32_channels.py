"""Which channel and which timer an ESP32's MicroPython gives a PWM.

A classic ESP32 has two groups of 8 channels and 4 timers. The later chips have one group.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from ..._mcu.kinds import Kind

TIMERS_IN_A_GROUP = 4
Slot = tuple[int, int]  # a group, and a channel in it


@dataclass(frozen=True)
class Place:
    group: int
    channel: int
    timer: int
    hz: int

    @property
    def slot(self) -> Slot:
        return self.group, self.channel


class Channels:
    """The choices for one pin, given the places that the other pins have."""

    def __init__(self, kind: Kind, others: Collection[Place], own: Place | None) -> None:
        groups = kind.pwm_timers // TIMERS_IN_A_GROUP
        self._own = own
        self._timers_hz = {(each.group, each.timer): each.hz for each in others}
        taken = {each.slot for each in others}
        slots = [(group, n) for group in range(groups) for n in range(kind.pwm_channels // groups)]
        self._free = [slot for slot in slots if slot not in taken]

    def is_full(self) -> bool:
        return not self._free

    def up_to_1_25(self, hz: int) -> Place | None:
        """A PWM that moves to the other group gets a free channel there."""
        for group, timer in self._timers_for(hz):
            own = [self._own.slot] if self._own else []
            return Place(*next(slot for slot in own + self._free if slot[0] == group), timer, hz)
        return None

    def from_1_26(self, hz: int) -> Place | None:
        """A PWM that moves to the other group keeps its channel's number, free there or not."""
        timers = list(self._timers_for(hz))
        if not timers:
            return None
        (group, timer), own = timers[0], self._own
        if own is None:
            groups = {each for each, _ in timers}
            return Place(group, next(n for each, n in self._free if each in groups), timer, hz)
        # The firmware compares only the timers' numbers, to see whether it has to move.
        return replace(own, group=own.group if timer == own.timer else group, timer=timer, hz=hz)

    def _timers_for(self, hz: int) -> Iterator[tuple[int, int]]:
        """In the firmware's order: one at this frequency, the pin's own, and then a free one."""
        groups = sorted({group for group, _ in self._free})
        timers = [(group, timer) for group in groups for timer in range(TIMERS_IN_A_GROUP)]
        own = [(self._own.group, self._own.timer)] if self._own else []
        yield from (each for each in timers if self._timers_hz.get(each) == hz)
        yield from (each for each in own + timers if each not in self._timers_hz)
