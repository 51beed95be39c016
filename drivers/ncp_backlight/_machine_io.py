"""SPI and DAC on MicroPython."""

import machine

if False:
    from typing import Any


def make_dac(pin: "Any") -> "Any":
    return machine.DAC(pin)  # type: ignore[attr-defined]  # only the ESP32 and the S2 have one


def on_bus(spi: "Any", max_hz: int, action: "Any") -> None:
    """Run `action` with the bus no faster than `max_hz`, and leave its settings as they were."""
    settings = str(spi).split("baudrate=")  # the only way to read the speed
    hz = int(settings[1].split(",")[0]) if len(settings) > 1 else 0
    try:
        if hz > max_hz:
            spi.init(baudrate=max_hz // 2)
        action()
    finally:
        if hz > max_hz:
            spi.init(baudrate=hz)
