"""CircuitPython's rotaryio and keypad, which watch pins by themselves."""

from collections import deque
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

from ..._clock import MS, SECOND
from ..._mcu.mcu import Mcu
from ..common.modules import module
from ..strict import within
from .pin_owners import Owner, Pin

TICKS = 1 << 29
FIRST_TICK = 0x1FFF0000  # so that the first wrap comes 65 s after power-on
CLOCKWISE = [(1, 1), (0, 1), (0, 0), (1, 0)]  # the levels of A and B


def ticks_ms(mcu: Mcu) -> int:
    return (FIRST_TICK + mcu.elapsed(MS)) % TICKS


class Watcher(Owner):
    def _watch(self, pins: Any, pull: int | None) -> None:
        self._claim(*map(self._free, pins))
        for pad in self._pads:
            pad.as_gpio(False, pull)
        for pad in self._pads:
            pad.wire.listeners.append(self._changed)
            self._mcu.irqs[pad] = self._changed

    def _changed(self) -> None:
        raise NotImplementedError

    def _let_go(self) -> None:
        for pad in self._pads:
            if self._changed in pad.wire.listeners:
                pad.wire.listeners.remove(self._mcu.irqs.pop(pad))
        super()._let_go()


class IncrementalEncoder(Watcher):
    _SETTABLE = ("divisor",)

    def __init__(self, pin_a: Pin, pin_b: Pin, divisor: int = 4) -> None:
        self._watch((pin_a, pin_b), 1)
        if self._mcu.is_rp2 and abs(self._pads[0].number - self._pads[1].number) != 1:
            numbered = all(pad.number in self._mcu.facts.gpios for pad in self._pads)
            if numbered:
                self._let_go()
                raise RuntimeError("Pins must be sequential GPIO pins")
        self.divisor, self._position, self._quarters = divisor, 0, 0
        self._phase = self._read()

    @property
    def position(self) -> int:
        self._check_claimed()
        self._mcu.clock.poll()
        return self._position

    @position.setter
    def position(self, position: int) -> None:
        self._check_claimed()
        self._position = position

    def _read(self) -> int:
        return CLOCKWISE.index((self._pads[0].wire.level(), self._pads[1].wire.level()))

    def _changed(self) -> None:
        was, self._phase = self._phase, self._read()
        self._quarters += {1: 1, 3: -1}.get((self._phase - was) % 4, 0)
        if abs(self._quarters) >= self.divisor:
            self._position += 1 if self._quarters > 0 else -1
            self._quarters = 0


@dataclass(unsafe_hash=True)
class Event:
    key_number: int = 0
    pressed: bool = True
    timestamp: int = field(default=0, compare=False)

    @property
    def released(self) -> bool:
        return not self.pressed


class EventQueue:
    def __init__(self, mcu: Mcu, most: int) -> None:
        self._mcu, self._most, self.overflowed = mcu, most, False
        self._events: deque[Event] = deque()

    def get(self) -> Event | None:
        return self._events.popleft() if self else None

    def get_into(self, event: Event) -> bool:
        found = self.get()
        vars(event).update(vars(found or event))
        return found is not None

    def clear(self) -> None:
        self._events.clear()
        self.overflowed = False

    def __bool__(self) -> bool:
        self._mcu.clock.poll()
        return bool(self._events)

    def __len__(self) -> int:
        if self and self._mcu.version < (10, 0):
            self._mcu.warn("On most of CircuitPython 9, len() of a keypad's events counts bytes.")
        return len(self._events)

    def _add(self, event: Event) -> None:
        if len(self._events) < self._most:
            self._events.append(event)
        else:
            self.overflowed = True


class Keys(Watcher):
    def __init__(
        self,
        pins: Any,
        *,
        value_when_pressed: object,
        pull: object = True,
        interval: float = 0.02,
        max_events: int = 64,
        debounce_threshold: int = 1,
    ) -> None:
        if len(set(pins)) < len(pins):
            raise TypeError("pins contains duplicate pins")
        if interval < 0 or max_events < 1:
            raise ValueError("interval must be >= 0, and max_events >= 1")
        self._threshold = within("debounce_threshold", debounce_threshold, 1, 127)
        self._watch(pins, int(not value_when_pressed) if pull else None)
        self._events, self.key_count = EventQueue(self._mcu, max_events), len(self._pads)
        self._level = int(bool(value_when_pressed))
        self._scan_ns, self._started_at = max(round(interval * SECOND), MS), self._mcu.clock.now
        self._counts = [0] * self.key_count  # so a key that is held from the start makes no event
        self._is_due = False
        self._scan()

    @property
    def events(self) -> EventQueue:
        self._check_claimed()
        return self._events

    def reset(self) -> None:
        self._check_claimed()
        self._counts = [-self._threshold] * self.key_count
        self._scan()

    def _changed(self) -> None:
        clock = self._mcu.clock
        if not self._is_due:
            self._is_due = True
            wait = self._scan_ns - (clock.now - self._started_at) % self._scan_ns
            clock.at(clock.now + wait, self._scan)

    def _scan(self) -> None:
        """Each key's count moves toward the threshold, and makes an event as it reaches zero."""
        self._is_due = False
        for number, pad in enumerate(self._pads):
            step = 1 if self._mcu.read(pad) == self._level else -1
            if self._counts[number] + step == 0:
                self._counts[number] = step * self._threshold
                ms = self._mcu.running_ns() // MS
                self._events._add(Event(number, step > 0, (FIRST_TICK + ms) % TICKS))
            elif self._counts[number] != step * self._threshold:
                self._counts[number] += step
                self._changed()


class Untouched(Owner):
    """Keys that need scanning. They take their pins, and nobody presses them."""

    def __init__(self, *args: object, **kwargs: object) -> None:
        self._mcu.note_skipped(f"keypad.{type(self).__name__}")
        groups = [
            each if isinstance(each, tuple | list) else [each] for each in (*args, *kwargs.values())
        ]
        self._claim(*(self._free(pin) for pins in groups for pin in pins if isinstance(pin, Pin)))
        for pad in self._pads:
            pad.as_gpio(False, 1)
        self.events = EventQueue(self._mcu, 0)

    def reset(self) -> None:
        self.events.clear()


def modules(mcu: Mcu) -> list[ModuleType]:
    rotaryio = module("rotaryio", IncrementalEncoder=IncrementalEncoder._on(mcu))
    return [
        *([] if mcu.kind == "esp32c3" else [rotaryio]),  # a C3 has no pulse counter
        module(
            "keypad",
            Keys=Keys._on(mcu),
            Event=Event,
            EventQueue=EventQueue,
            KeyMatrix=Untouched._on(mcu, "KeyMatrix"),
            ShiftRegisterKeys=Untouched._on(mcu, "ShiftRegisterKeys"),
        ),
    ]
