"""machine.Pin."""

from collections.abc import Callable
from typing import Any

from ..._mcu import board_pins
from ..._mcu.mcu import SETUP_NS, Mcu, Pad, Peripheral

Handler = Callable[[Any], object]


class Pins(dict[int, "Pin"]):
    """Each GPIO has one constant object."""


def pad_of(mcu: Mcu, pin: Any) -> Pad:
    if isinstance(pin, Pin):
        return pin._pad
    is_name = isinstance(pin, str) and mcu.is_rp2 and pin.startswith(("GP", "LED", "WL_"))
    pad = board_pins.find(mcu, pin) if isinstance(pin, int) or is_name else None
    if pad is None:
        raise ValueError("invalid pin")
    return pad


class Pin(Peripheral):
    """What the ports have in common."""

    IN: int
    OUT: int
    OPEN_DRAIN: int
    PULL_UP: int
    PULL_DOWN: int
    IRQ_FALLING: int
    IRQ_RISING: int
    _pad: Pad

    def __new__(cls, id: Any, *args: Any, **kwargs: Any) -> "Pin":
        pad = pad_of(cls._mcu, id)
        pin = cls._mcu.lasting_statics.of(Pins).setdefault(pad.number, super().__new__(cls))
        pin._pad = pad
        return pin

    def __init__(self, id: Any, *args: Any, **kwargs: Any) -> None:
        if args or kwargs:
            self.init(*args, **kwargs)

    def _configure(self, mode: int | None, pull: int | None, value: Any) -> None:
        if mode == self.OUT and self._pad.number in self._mcu.facts.input_only:
            raise ValueError("pin can only be input")
        if value is not None:
            self._pad.write(value)
        if mode is not None:
            level = {self.PULL_UP: 1, self.PULL_DOWN: 0}.get(pull or 0)
            self._pad.as_gpio(mode in (self.OUT, self.OPEN_DRAIN), level, mode == self.OPEN_DRAIN)

    def init(self, mode: int | None = None, pull: int | None = None, *, value: Any = None) -> None:
        with self._mcu.operation(SETUP_NS):
            self._configure(mode, pull, value)

    def value(self, level: Any = ...) -> int | None:
        if level is ...:
            self._mcu.clock.poll()
            return self._pad.wire.level()
        with self._mcu.operation(self._pad.write_ns()):
            self._pad.write(level)
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def _toggle(self) -> None:
        self.value(not self._pad.level)

    def _listen(self, handler: Handler | None, trigger: int | None, wakes: bool) -> None:
        self._mcu.clock.check_in_use()
        pad, handlers = self._pad, self._mcu.irqs
        edges = self.IRQ_RISING | self.IRQ_FALLING if trigger is None else trigger
        last = pad.wire.level()

        def on_change() -> None:
            nonlocal last
            was, last = last, pad.wire.level()
            if handler and last != was and edges & (self.IRQ_RISING if last else self.IRQ_FALLING):
                self._mcu.wake_ups += wakes
                self._mcu.schedule(lambda: handler(self))

        if pad in handlers:
            pad.wire.listeners.remove(handlers.pop(pad))
        if handler:
            handlers[pad] = on_change
            pad.wire.listeners.append(on_change)


class Rp2Pin(Pin):
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8
    high, low, toggle = Pin.on, Pin.off, Pin._toggle

    def irq(
        self, handler: Handler | None = None, trigger: int | None = None, hard: bool = False
    ) -> None:
        self._listen(handler, trigger, wakes=True)

    def __repr__(self) -> str:
        pad = self._pad
        pull = {0: ", pull=PULL_DOWN", 1: ", pull=PULL_UP", None: ""}[pad.pull]
        if pad.channel:
            return f"Pin(GPIO{pad.number}, mode=ALT{pull}, alt=PWM)"
        return f"Pin(GPIO{pad.number}, mode={'OUT' if pad.is_output else 'IN'}{pull})"


class Esp32Pin(Pin):
    IN, OUT, OPEN_DRAIN = 1, 3, 7
    PULL_UP, PULL_DOWN = 2, 1
    IRQ_RISING, IRQ_FALLING, WAKE_LOW, WAKE_HIGH = 1, 2, 4, 5
    DRIVE_0, DRIVE_1, DRIVE_2, DRIVE_3 = range(4)

    def init(
        self,
        mode: int | None = None,
        pull: int | None = -1,
        *,
        value: Any = None,
        drive: int | None = None,
        hold: bool | None = None,
    ) -> None:
        if pull == -1:
            pull = {1: self.PULL_UP, 0: self.PULL_DOWN, None: None}[self._pad.pull]
        if mode == self.OUT and self._mcu.kind == "esp32" and self._pad.number in (1, 3):
            self._mcu.warn(
                f"GPIO {self._pad.number} carries a classic ESP32's REPL, so making it an output"
                " cuts that off. Use another pin, such as 32 or 33."
            )
        with self._mcu.operation(SETUP_NS):
            self._configure(mode, pull, value)
            if hold is not None:
                self._pad.hold(False)
                self._pad.hold(bool(hold))

    def irq(
        self, handler: Handler | None = None, trigger: int | None = None, wake: int | None = None
    ) -> None:
        if wake and trigger in (self.WAKE_LOW, self.WAKE_HIGH):
            self._mcu.wake_levels[self._pad] = int(trigger == self.WAKE_HIGH)
        else:
            self._listen(handler, trigger, wakes=False)

    def __repr__(self) -> str:
        mode = ", mode=Pin.OUT" if self._pad.is_output else ", mode=Pin.IN"
        return f"Pin({self._pad.number}{mode if self._mcu.version > (1, 28) else ''})"


def pin_class(mcu: Mcu) -> Any:
    made = (Rp2Pin if mcu.is_rp2 else Esp32Pin)._on(mcu, "Pin")
    if mcu.version >= (1, 25):
        made.toggle = Pin._toggle
    return made
