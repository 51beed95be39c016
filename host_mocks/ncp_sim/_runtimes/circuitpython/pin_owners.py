"""CircuitPython's classes that own pins."""

from typing import Any, TypeVar

from ..._mcu.adc import read_adc
from ..._mcu.board_pins import DISPLAY_BACKLIGHT, has_adc
from ..._mcu.mcu import SETUP_NS, Pad
from ..strict import Peripheral, within

Self = TypeVar("Self")


class Displays:
    def __init__(self) -> None:
        self.pins: list[Owner] = []
        self.is_built_in_one_known = False  # the program has used it, or released it


class Pin:
    def __init__(self, pad: Pad) -> None:
        self._pad = pad

    def __repr__(self) -> str:
        return f"board.{self._pad.wire.name}"


class Choice:
    """As an enum of the firmware's is: it has no value, and equals only itself."""

    _NAMES: tuple[str, str]

    def __init_subclass__(cls) -> None:
        for name in cls._NAMES:
            setattr(cls, name, cls(name))

    def __init__(self, name: str) -> None:
        self._name = name

    def __repr__(self) -> str:
        return f"digitalio.{type(self).__name__}.{self._name}"


class Direction(Choice):
    _NAMES = "INPUT", "OUTPUT"
    INPUT: "Direction"
    OUTPUT: "Direction"


class Pull(Choice):
    _NAMES = "DOWN", "UP"
    DOWN: "Pull"
    UP: "Pull"


class DriveMode(Choice):
    _NAMES = "PUSH_PULL", "OPEN_DRAIN"
    PUSH_PULL: "DriveMode"
    OPEN_DRAIN: "DriveMode"


class Owner(Peripheral):
    _pads: tuple[Pad, ...] = ()

    @staticmethod
    def _free(pin: Any) -> Pad:
        if not isinstance(pin, Pin):
            raise TypeError(f"pin must be of type Pin, not {type(pin).__name__}")
        if pin._pad.claimed:
            raise ValueError(f"{pin._pad.wire.name} in use")
        return pin._pad

    def _claim(self, *pads: Pad) -> None:
        self._mcu.begin_operation(SETUP_NS)
        self._pads = pads
        for pad in pads:
            pad.claimed = True
            if (
                pad.wire.name == DISPLAY_BACKLIGHT
                and not self._mcu.statics.of(Displays).is_built_in_one_known
            ):
                self._mcu.warn(
                    f"On a board with a built-in display, {DISPLAY_BACKLIGHT} is in use from the"
                    " start, and this would fail. Use board.DISPLAY.brightness, or call"
                    " displayio.release_displays() first."
                )

    def _warn_of_a_subclass(self) -> None:
        if not self._is_the_firmwares():
            self._mcu.warn(
                f"{type(self).__name__} extends a class of pins, whose methods then use the wrong"
                " memory on CircuitPython. Keep the pin in an attribute instead."
            )

    def _check_claimed(self) -> None:
        if not self._pads:
            raise ValueError("Object has been deinitialized and can no longer be used")

    @property
    def _pad(self) -> Pad:
        self._check_claimed()
        return self._pads[0]

    def _let_go(self) -> None:
        for pad in self._pads:
            pad.claimed = False
            pad.as_gpio(False, None if self._mcu.is_rp2 else 1)
            pad.hold(False)
        self._pads = ()

    def deinit(self) -> None:
        if self._pads:
            with self._mcu.operation():
                self._let_go()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()


class DigitalInOut(Owner):
    def __init__(self, pin: Pin, /) -> None:
        self._claim(self._free(pin))
        self._warn_of_a_subclass()
        self._pad.as_gpio(False)

    def switch_to_output(self, value: object = False, drive_mode: object = None) -> None:
        if self._pad.number in self._mcu.facts.input_only:
            raise ValueError("Pin is input only")
        with self._mcu.operation():
            self._pad.write(value)
            self._pad.as_gpio(True, None, drive_mode is DriveMode.OPEN_DRAIN)

    def switch_to_input(self, pull: Pull | None = None) -> None:
        if not isinstance(pull, Pull | None):
            raise TypeError(f"pull must be of type Pull or None, not {type(pull).__name__}")
        with self._mcu.operation():
            self._pad.as_gpio(False, int(pull is Pull.UP) if pull else None)

    @property
    def direction(self) -> Direction:
        return Direction.OUTPUT if self._pad.is_output else Direction.INPUT

    @direction.setter
    def direction(self, direction: Direction) -> None:
        if not isinstance(direction, Direction):
            raise ValueError("Invalid direction")
        if direction is Direction.OUTPUT:
            self.switch_to_output()
        else:
            self.switch_to_input()

    @property
    def drive_mode(self) -> DriveMode:
        if not self._pad.is_output:
            raise AttributeError("Drive mode not used when direction is input.")
        return DriveMode.OPEN_DRAIN if self._pad.open_drain else DriveMode.PUSH_PULL

    @drive_mode.setter
    def drive_mode(self, mode: DriveMode) -> None:
        pad, is_leaving_open_drain = self._pad, self.drive_mode is DriveMode.OPEN_DRAIN is not mode
        if is_leaving_open_drain and self._mcu.is_rp2 and pad.level > pad.wire.level():
            self._mcu.warn(
                f"A new drive_mode does not drive {pad.wire.name} high on an RP2. Set value too."
            )
        self.switch_to_output(pad.level, mode)

    @property
    def pull(self) -> Pull | None:
        self._check_is_an_input()
        return {0: Pull.DOWN, 1: Pull.UP, None: None}[self._pad.pull]

    @pull.setter
    def pull(self, pull: Pull | None) -> None:
        self._check_is_an_input()
        self.switch_to_input(pull)

    def _check_is_an_input(self) -> None:
        if self._pad.is_output:
            raise AttributeError("Pull not used when direction is output.")

    @property
    def value(self) -> bool:
        self._mcu.clock.poll()
        return bool(self._mcu.read(self._pad))

    @value.setter
    def value(self, value: bool) -> None:
        if not self._pad.is_output:
            raise AttributeError("Cannot set value when direction is input.")
        with self._mcu.operation(self._pad.write_ns()):
            self._pad.write(value)


class AnalogIn(Owner):
    reference_voltage = 3.3

    def __init__(self, pin: Pin, /) -> None:
        if not has_adc(self._mcu, self._free(pin)):
            raise ValueError("Invalid pin")
        self._claim(pin._pad)

    @property
    def value(self) -> int:
        return read_adc(self._mcu, lambda: self._pad.wire.volts)


class AnalogOut(Owner):
    def __init__(self, pin: Pin, /) -> None:
        if not self._mcu.facts.dac:
            raise NotImplementedError("AnalogOut")
        if self._free(pin).number not in self._mcu.facts.dac:
            raise ValueError("Invalid pin")
        self._claim(pin._pad)

    def _write(self, value: int) -> None:
        code = within("value", value, 0, 65535) >> 8
        with self._mcu.operation():
            self._pad.wire.drive_volts(3.3 * code / 255)

    value = property(None, _write)
