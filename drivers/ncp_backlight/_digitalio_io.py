"""SPI and DAC on CircuitPython and Blinka."""

if False:
    from typing import Any


def make_dac(pin: "Any") -> "Any":
    import analogio

    return analogio.AnalogOut(pin)


def on_bus(spi: "Any", max_hz: int, action: "Any") -> None:
    """Run `action` with the bus locked and no faster than `max_hz`."""
    try:
        hz = spi.frequency
    except (AttributeError, NotImplementedError):
        hz = 0  # software SPI, which is slow enough
    if hz > max_hz:
        from adafruit_bus_device.spi_device import SPIDevice

        try:
            with SPIDevice(spi, None, baudrate=max_hz // 2):  # type: ignore[arg-type, call-arg]
                action()
        finally:
            with SPIDevice(spi, None, baudrate=hz):  # type: ignore[arg-type, call-arg]
                pass
        return
    # SPIDevice would set the mode, which cannot be read back to restore it. Any mode will do.
    while not spi.try_lock():
        pass
    try:
        action()
    finally:
        spi.unlock()
