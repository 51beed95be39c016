"""machine.Pin."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..._mcu import board_pins
from ..._mcu.mcu import SETUP_NS, Mcu, Pad
from ..strict import NOT_GIVEN, Peripheral, whole
from .sleep import Wakers

Handler = Callable[[Any], object]


class Pins(dict[int, "Pin"]):
    """Each GPIO has one constant object."""


class Irqs(dict[Pad, "Irq"]):
    """What irq() returns, for each pin."""


@dataclass
class Irq:
    _trigger: int = 0
    _flags: int = 0

    def trigger(self, edges: int = NOT_GIVEN, /) -> int:
        was = self._trigger
        self._trigger = was if edges is NOT_GIVEN else whole(edges)
        return was


class Rp2Irq(Irq):
    def flags(self) -> int:
        return self._flags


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

    PULL_UP: int
    PULL_DOWN: int
    IRQ_FALLING: int
    IRQ_RISING: int
    init: Callable[..., None]
    _IRQ = Irq

    def __new__(cls, *args: Any, **_: Any) -> "Pin":
        pin = super().__new__(cls)
        if args and cls._is_the_firmwares():
            return cls._mcu.lasting_statics.of(Pins).setdefault(
                pad_of(cls._mcu, args[0]).number, pin
            )
        return pin

    def __init__(self, id: Any, /, *args: Any, **kwargs: Any) -> None:
        self._pad = pad_of(self._mcu, id)
        if args or kwargs:
            self.init(*args, **kwargs)

    def _pull_level(self, pull: int | None) -> int | None:
        return {self.PULL_UP: 1, self.PULL_DOWN: 0}.get((pull or 0) & 3)

    def _warn_of_mode(self, mode: int) -> None:
        self._mcu.warn(
            f"{self._pad.wire.name} was given mode {mode}, which is not one of this board's. Use"
            " Pin.IN, Pin.OUT or Pin.OPEN_DRAIN, and give a pull as the next argument."
        )

    def value(self, level: Any = NOT_GIVEN, /) -> int | None:
        if level is NOT_GIVEN:
            if self._pad.channel and not self._mcu.is_rp2:
                self._mcu.warn(
                    f"{self._pad.wire.name} was read while it had a PWM. An ESP32 may read 0 then,"
                    " whatever the level is."
                )
            self._mcu.clock.poll()
            return self._mcu.read(self._pad)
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

    def _irq(self) -> Irq:
        return self._mcu.statics.of(Irqs).setdefault(self._pad, self._IRQ())

    def _listen(self, handler: Handler | None, trigger: int, wakes: bool) -> None:
        self._mcu.clock.check_in_use()
        pad, handlers, irq = self._pad, self._mcu.irqs, self._irq()
        both = self.IRQ_RISING | self.IRQ_FALLING
        irq._trigger = both if trigger is NOT_GIVEN else trigger
        last = self._mcu.read(pad) if handler else 0

        def on_change() -> None:
            nonlocal last
            was, last = last, pad.wire.level()
            edge = self.IRQ_RISING if last else self.IRQ_FALLING
            if handler and last != was and irq._trigger & edge:
                irq._flags = edge
                self._mcu.wake_ups += wakes
                self._mcu.schedule(lambda: handler(self))

        if handler and irq._trigger & ~both:
            self._mcu.warn(f"The interrupt on {pad.wire.name} is for a level: only edges run here.")
        if pad in handlers:
            pad.wire.listeners.remove(handlers.pop(pad))
        if handler:
            handlers[pad] = on_change
            pad.wire.listeners.append(on_change)


class Rp2Pin(Pin):
    IN, OUT, OPEN_DRAIN, ALT = range(4)
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8
    ALT_PWM, ALT_SIO = 4, 5
    _IRQ = Rp2Irq
    high, low, toggle = Pin.on, Pin.off, Pin._toggle

    def init(
        self,
        mode: int | None = None,
        pull: int | None = None,
        *,
        value: Any = None,
        alt: int = ALT_SIO,
    ) -> None:
        """Only an output takes the value, and a pull that is not named is removed."""
        pad, level = self._pad, self._pull_level(pull)
        with self._mcu.operation(SETUP_NS):
            if mode is not None and pad.open_drain:  # its latch is low, and its direction moves
                pad.level = 0
            if mode == self.OPEN_DRAIN or (mode == self.OUT and value is not None):
                pad.level = int(value is None or bool(value))
            if mode in (self.IN, self.OUT, self.OPEN_DRAIN):
                pad.as_gpio(mode != self.IN, level, mode == self.OPEN_DRAIN)
            elif mode == self.ALT and alt == self.ALT_PWM:
                pad.as_pwm(self._mcu.slice_channel(pad.number))
            elif mode is not None:
                self._warn_of_mode(mode)
                pad.as_gpio(pad.is_output and alt == self.ALT_SIO, level)
            pad.set_pull(level)

    def irq(
        self, handler: Any = NOT_GIVEN, trigger: int = NOT_GIVEN, hard: object = NOT_GIVEN
    ) -> Irq:
        """A hard handler runs here as a soft one does."""
        if any(each is not NOT_GIVEN for each in (handler, trigger, hard)):
            self._listen(None if handler is NOT_GIVEN else handler, trigger, wakes=True)
        return self._irq()

    def __repr__(self) -> str:
        pad = self._pad
        pull = {0: ", pull=PULL_DOWN", 1: ", pull=PULL_UP", None: ""}[pad.pull]
        if pad.channel:
            return f"Pin(GPIO{pad.number}, mode=ALT{pull}, alt=PWM)"
        mode = "OUT" if pad.is_output else "IN"
        return f"Pin(GPIO{pad.number}, mode={'OPEN_DRAIN' if pad.open_drain else mode}{pull})"


class Esp32Pin(Pin):
    IN, OUT, OPEN_DRAIN = 1, 3, 7  # one bit each for reading, driving, and an open drain
    PULL_UP, PULL_DOWN = 2, 1
    IRQ_RISING, IRQ_FALLING, WAKE_LOW, WAKE_HIGH = 1, 2, 4, 5
    DRIVE_0, DRIVE_1, DRIVE_2, DRIVE_3 = range(4)

    def init(
        self,
        mode: int | None = None,
        pull: int | None = -1,
        *,
        value: Any = NOT_GIVEN,
        drive: int = DRIVE_2,  # noqa: ARG002  # the weakest still drives these chips
        hold: object = NOT_GIVEN,
    ) -> None:
        pad, mcu = self._pad, self._mcu
        level = pad.pull if pull == -1 else self._pull_level(pull)
        drives = bool(mode and mode & 2)
        if drives and pad.number in mcu.facts.input_only:
            raise ValueError("pin can only be input")
        if drives and mcu.kind == "esp32" and pad.number in (1, 3):
            mcu.warn(
                f"GPIO {pad.number} carries a classic ESP32's REPL, so making it an output"
                " cuts that off. Use another pin, such as 32 or 33."
            )
        if mode is not None and mode not in (self.IN, self.OUT, self.OPEN_DRAIN):
            self._warn_of_mode(mode)
        with mcu.operation(SETUP_NS):
            if value is not NOT_GIVEN:
                pad.write(value)
            if mode is not None:
                pad.as_gpio(drives, level, bool(mode & 4))
            pad.set_pull(level)
            if hold is not NOT_GIVEN:
                pad.hold(False)
                pad.hold(bool(hold))

    def irq(self, handler: Any = NOT_GIVEN, trigger: int = NOT_GIVEN, wake: Any = NOT_GIVEN) -> Irq:
        wakers, has_mask = self._mcu.statics.of(Wakers), wake not in (None, NOT_GIVEN)
        if has_mask and trigger in (self.WAKE_LOW, self.WAKE_HIGH):
            wakers.arm_by_irq(self._mcu, self._pad, int(trigger == self.WAKE_HIGH), wake)
        elif any(each is not NOT_GIVEN for each in (handler, trigger, wake)):
            if has_mask:
                self._mcu.warn("An edge cannot wake an ESP32, so irq() has ignored its wake=.")
            if wakers.ext0 is self._pad:
                wakers.ext0 = None
            self._listen(None if handler is NOT_GIVEN else handler, trigger, wakes=False)
        return self._irq()

    def __repr__(self) -> str:
        mode = ", mode=Pin.OUT" if self._pad.is_output else ", mode=Pin.IN"
        return f"Pin({self._pad.number}{mode if self._mcu.version > (1, 28) else ''})"


def pin_class(mcu: Mcu) -> Any:
    newer = {"toggle": Pin._toggle} if mcu.version >= (1, 25) else {}
    return (Rp2Pin if mcu.is_rp2 else Esp32Pin)._on(mcu, "Pin", **newer)
