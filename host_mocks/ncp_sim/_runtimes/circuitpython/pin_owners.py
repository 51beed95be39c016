"""CircuitPython's classes that own pins."""

import enum
from typing import Any, TypeVar

from ..._clock import SECOND
from ..._mcu.adc import read_adc
from ..._mcu.board_pins import DISPLAY_BACKLIGHT, has_adc
from ..._mcu.ledc import configure_ledc, start_ledc
from ..._mcu.mcu import SETUP_NS, Channel, Pad, Peripheral, whole

Self = TypeVar("Self")


class PwmOuts(dict[Channel, "PWMOut"]):
    """The owner of each PWM channel."""


class Displays:
    def __init__(self) -> None:
        self.pins: list[Owner] = []
        self.is_built_in_one_known = False  # the program has used it, or released it


class Pin:
    def __init__(self, pad: Pad) -> None:
        self._pad = pad

    def __repr__(self) -> str:
        return f"board.{self._pad.wire.name}"


class Direction(enum.Enum):
    INPUT, OUTPUT = 0, 1


class Pull(enum.Enum):
    DOWN, UP = 0, 1


class DriveMode(enum.Enum):
    PUSH_PULL, OPEN_DRAIN = 0, 1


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

    def __exit__(self, *args: object) -> None:
        self.deinit()


def u16(name: str, value: Any) -> int:
    if not 0 <= whole(value) <= 65535:
        raise ValueError(f"{name} must be 0-65535")
    return int(value)


class DigitalInOut(Owner):
    def __init__(self, pin: Pin) -> None:
        self._claim(self._free(pin))
        self._pull: Pull | None = None
        self._pad.as_gpio(False)

    def switch_to_output(self, value: bool = False, drive_mode: DriveMode | None = None) -> None:
        if self._pad.number in self._mcu.facts.input_only:
            raise ValueError("Pin is input only")
        with self._mcu.operation():
            self._pad.write(value)
            self._pad.as_gpio(True, None, drive_mode is DriveMode.OPEN_DRAIN)

    def switch_to_input(self, pull: Pull | None = None) -> None:
        with self._mcu.operation():
            self._pull = pull
            self._pad.as_gpio(False, pull.value if pull else None)

    @property
    def direction(self) -> Direction:
        return Direction(self._pad.is_output)

    @direction.setter
    def direction(self, direction: Direction) -> None:
        if direction is Direction.OUTPUT:
            self.switch_to_output()
        else:
            self.switch_to_input()

    @property
    def drive_mode(self) -> DriveMode:
        return DriveMode(self._pad.open_drain)

    @drive_mode.setter
    def drive_mode(self, mode: DriveMode) -> None:
        if not self._pad.is_output:
            raise AttributeError("Drive mode not used when direction is input.")
        self.switch_to_output(bool(self._pad.level), mode)

    @property
    def pull(self) -> Pull | None:
        return self._pull

    @pull.setter
    def pull(self, pull: Pull | None) -> None:
        if self._pad.is_output:
            raise AttributeError("Pull not used when direction is output.")
        self.switch_to_input(pull)

    @property
    def value(self) -> bool:
        self._mcu.clock.poll()
        return bool(self._pad.wire.level())

    @value.setter
    def value(self, value: bool) -> None:
        if not self._pad.is_output:
            raise AttributeError("Cannot set value when direction is input.")
        with self._mcu.operation(self._pad.write_ns()):
            self._pad.write(value)


class PWMOut(Owner):
    def __init__(
        self,
        pin: Pin,
        *,
        duty_cycle: int = 0,
        frequency: int = 500,
        variable_frequency: bool = False,
    ) -> None:
        pad, mcu = self._free(pin), self._mcu
        self._duty, self._variable = whole(duty_cycle) & 0xFFFF, variable_frequency
        self._check(frequency)
        self._owners = mcu.statics.of(PwmOuts)
        if not mcu.is_rp2 and len(self._owners) >= min(mcu.facts.pwm_channels, 8):
            raise RuntimeError("Internal resource(s) in use")
        self._channel = (
            mcu.slice_channel(pad.number) if mcu.is_rp2 else Channel(mcu.counters[pad.number])
        )
        for channel in self._channel.counter.channels:
            other = self._owners.get(channel)
            if other and (channel is self._channel or self._variable or other._variable):
                raise RuntimeError("Internal resource(s) in use")
            if other and other._asked != frequency:
                raise ValueError("Invalid frequency")
        self._claim(pad)
        self._owners[self._channel] = self
        self._set_frequency(frequency)
        if mcu.is_rp2:
            self._channel.counter.start()
        else:
            start_ledc(self._channel, 0)
            self._set_duty()
        pad.as_pwm(self._channel)

    def _check(self, hz: int) -> None:
        source = self._mcu.hz if self._mcu.is_rp2 else self._mcu.facts.pwmout_hz
        if not 0 < whole(hz) <= source // 2:
            raise ValueError("Invalid frequency")

    def _set_frequency(self, hz: int) -> None:
        source, counter = self._mcu.hz, self._channel.counter
        self._asked = hz
        if not self._mcu.is_rp2:
            configure_ledc(counter, hz, min((self._mcu.facts.pwmout_hz // hz).bit_length() - 1, 13))
        elif hz <= source >> 16:
            div16 = min(((source >> 12) + hz // 2) // hz, 4095)
            counter.configure(div16 * 65535 * SECOND / (16 * source), 65535)
        else:
            counter.configure(source // hz * SECOND / source, source // hz)
        self._set_duty()

    def _set_duty(self) -> None:
        counts = self._channel.counter.counts
        if not self._mcu.is_rp2:
            self._channel.set_counts(self._duty * counts >> 16)
        elif self._duty == 65535:
            self._channel.set_counts(counts)
        else:
            self._channel.set_counts((self._duty * (counts - 1) + 32767) // 65534)

    @property
    def duty_cycle(self) -> int:
        return self._duty

    @duty_cycle.setter
    def duty_cycle(self, duty: int) -> None:
        self._check_claimed()
        duty = u16("duty_cycle", duty)
        with self._mcu.operation():
            self._duty = duty
            self._set_duty()

    @property
    def frequency(self) -> int:
        hz = SECOND / self._channel.counter.period
        return int(hz + 1e-6) if self._channel.counter.counts < 65535 else round(hz)

    @frequency.setter
    def frequency(self, hz: int) -> None:
        self._check_claimed()
        if not self._variable:
            raise AttributeError("Invalid variable_frequency")
        self._check(hz)
        with self._mcu.operation():
            self._set_frequency(hz)

    def _let_go(self) -> None:
        super()._let_go()
        counter = self._channel.counter
        del self._owners[self._channel]
        if not any(channel in self._owners for channel in counter.channels):
            counter.stop()
        if not self._mcu.is_rp2:
            counter.channels.remove(self._channel)


class AnalogIn(Owner):
    reference_voltage = 3.3

    def __init__(self, pin: Pin) -> None:
        if not has_adc(self._mcu, self._free(pin)):
            raise ValueError("Invalid pin")
        self._claim(pin._pad)

    @property
    def value(self) -> int:
        return read_adc(self._mcu, lambda: self._pad.wire.volts)


class AnalogOut(Owner):
    def __init__(self, pin: Pin) -> None:
        if not self._mcu.facts.dac:
            raise NotImplementedError("AnalogOut")
        if self._free(pin).number not in self._mcu.facts.dac:
            raise ValueError("Invalid pin")
        self._claim(pin._pad)

    def _write(self, value: int) -> None:
        code = u16("value", value) >> 8
        with self._mcu.operation():
            self._pad.wire.drive_volts(3.3 * code / 255)

    value = property(None, _write)
