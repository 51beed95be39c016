"""Displays: the pins that they take, the time that they need, and the backlight."""

from types import ModuleType
from typing import Any

from ..._clock import MS
from ..._mcu.mcu import Mcu
from ..common import inert, pixels
from ..common.modules import module
from ..strict import Peripheral
from .pin_owners import DigitalInOut, Displays, Owner, Pin
from .pwmout import PWMOut

HAS_DELAY = 0x80
PIXEL_SETTINGS = {  # the other keywords of a BusDisplay
    *("colstart", "rowstart", "color_depth", "grayscale", "pixels_in_byte_share_row"),
    *("bytes_per_cell", "reverse_pixels_in_byte", "reverse_bytes_in_word", "set_column_command"),
    *("set_row_command", "write_ram_command", "single_byte_bounds", "data_as_commands"),
    *("native_frames_per_second", "SH1107_addressing"),
}


def start_up_ms(sequence: bytes) -> int:
    """Each command takes 10 ms, unless it names a delay."""
    total = index = 0
    while index + 1 < len(sequence):
        size = sequence[index + 1]
        index += 2 + (size & ~HAS_DELAY) + bool(size & HAS_DELAY)
        delay = sequence[index - 1] if size & HAS_DELAY else 10
        total += 500 if delay == 255 else delay
    return total


class DisplayBus(Peripheral):
    """FourWire and its kin. It holds each pin that it is given high."""

    def __init__(self, _bus: object = None, **settings: Any) -> None:
        self._mcu.note_skipped("displayio")
        for pin in settings.values():
            if isinstance(pin, Pin):
                output = DigitalInOut._on(self._mcu)(pin)
                output.switch_to_output(True)
                self._mcu.statics.of(Displays).pins.append(output)

    def reset(self) -> None:
        self._mcu.clock.advance(2 * MS)

    def send(self, *_data: object, **_how: object) -> None:
        self._mcu.clock.poll()


class BusDisplay(Peripheral):
    _SETTABLE = "root_group", "auto_refresh"
    root_group: Any = None

    def __init__(
        self,
        display_bus: object,
        init_sequence: bytes = b"",
        *,
        width: int,
        height: int,
        rotation: int = 0,
        backlight_pin: Pin | None = None,
        brightness: float = 1.0,
        backlight_on_high: bool = True,
        backlight_pwm_frequency: int = 50_000,
        brightness_command: int | None = None,
        auto_refresh: bool = True,
        **pixel_settings: object,
    ) -> None:
        mcu = self._mcu
        # Where a display's library is only a stand-in, these are the library's own keywords.
        if type(self).__module__ != inert.__name__:
            for name in set(pixel_settings) - PIXEL_SETTINGS:
                raise TypeError(f"unexpected keyword argument {name!r}")
        mcu.statics.of(Displays).is_built_in_one_known = True
        if backlight_pin is not None:
            Owner._free(backlight_pin)
        self.bus, self.auto_refresh = display_bus, auto_refresh
        self.width, self.height, self._rotation = width, height, rotation
        self._on_high, self._brightness = backlight_on_high, 0.0
        self._is_adjustable = backlight_pin is not None or brightness_command is not None
        self._backlight: Any = None
        mcu.clock.advance(start_up_ms(bytes(init_sequence)) * MS)
        if backlight_pin is not None:
            try:
                self._backlight = PWMOut._on(mcu)(backlight_pin, frequency=backlight_pwm_frequency)
            except (RuntimeError, ValueError):  # the firmware then takes the pin, as an input
                self._backlight = DigitalInOut._on(mcu)(backlight_pin)
            mcu.statics.of(Displays).pins.append(self._backlight)
        if self._is_adjustable:
            self.brightness = brightness

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        if not 0 <= value <= 1:
            raise ValueError("brightness must be 0-1")
        if not self._is_adjustable:
            raise RuntimeError("Brightness not adjustable")
        # With an inverted backlight the firmware reads back the inverse, too.
        self._brightness = float(value if self._on_high else 1 - value)
        if isinstance(self._backlight, PWMOut) and self._backlight._pads:
            self._backlight.duty_cycle = int(0xFFFF * self._brightness)

    @property
    def rotation(self) -> int:
        return self._rotation

    @rotation.setter
    def rotation(self, degrees: int) -> None:
        if degrees % 90:
            raise ValueError("Display rotation must be in 90 degree increments")
        if (degrees - self._rotation) % 180:
            self.width, self.height = self.height, self.width
        self._rotation = degrees

    def refresh(
        self,
        *,
        target_frames_per_second: int | None = None,
        minimum_frames_per_second: int = 0,  # noqa: ARG002  # no frame is late here
    ) -> bool:
        self._mcu.clock.advance(1000 * MS // (target_frames_per_second or 1000))
        return True

    def show(self, group: object) -> None:
        if self._mcu.version >= (9, 0):
            raise AttributeError(".show(x) removed. Use .root_group = x")
        self.root_group = group


class DisplayInC(inert.Thing):
    """The st7789 and gc9a01 modules for MicroPython, which switch a backlight's pin."""

    def __init__(
        self, _spi: object, width: int, height: int, *, backlight: Any = None, **_pixels: Any
    ) -> None:
        self._backlight = backlight or inert.Thing()
        self.width, self.height = (lambda: width), (lambda: height)

    def on(self) -> None:
        self._backlight.value(1)

    def off(self) -> None:
        self._backlight.value(0)

    init = on


def modules(mcu: Mcu) -> list[ModuleType]:
    def release_displays() -> None:
        displays = mcu.statics.of(Displays)
        displays.is_built_in_one_known = True
        while displays.pins:
            displays.pins.pop(0).deinit()

    bus, display = DisplayBus._on(mcu, "FourWire"), BusDisplay._on(mcu)
    before_10 = {"FourWire": bus, "I2CDisplay": bus, "ParallelBus": bus, "Display": display}
    return [
        module(
            "displayio",
            release_displays=release_displays,
            **pixels.displayio_members(),
            **(before_10 if mcu.version < (10, 0) else {}),
        ),
        module("busdisplay", BusDisplay=display),
        module("fourwire", FourWire=bus),
        module("i2cdisplaybus", I2CDisplayBus=bus),
        module("paralleldisplaybus", ParallelBus=bus),
        *pixels.circuitpython_modules(),
    ]
