"""The emulated boards, and how a test chooses among them."""

import pytest

from ..emulator import images
from ..emulator.c3 import C3
from ..emulator.files import BOARD_LIBS, DRIVERS, ONE_FILE_DRIVERS, library
from ..emulator.pico import Pico

PICOS = ["pico-1.25", "pico-cp"]
C3S = ["c3-1.21", "c3-1.27", "c3-cp"]
MICROPYTHON = ["pico-1.25", "c3-1.21", "c3-1.27"]


def on(*names):
    """Runs a test on these images, and not on the usual five."""
    return pytest.mark.parametrize("image", names)


def need_image(image):
    if missing := images.missing(image):
        pytest.skip(f"no image at {missing[0]}: `make test-firmware` downloads it")
    if not BOARD_LIBS.exists():
        pytest.skip("it needs the libraries for the board that `make test-firmware` installs")


def boot(image, more_files=None):
    """A new board with the drivers on it."""
    need_image(image)
    mcu, runtime, *_ = images.IMAGES[image]
    files = library(DRIVERS, mpy=runtime == "micropython")  # the deploy test runs the source
    for path in ONE_FILE_DRIVERS:
        files |= library(path)
    if runtime == "circuitpython":
        files |= library(BOARD_LIBS / "asyncio") | library(BOARD_LIBS / "adafruit_ticks.py")
    return (C3 if mcu == "esp32c3" else Pico)(image, files | (more_files or {}))


def mean_light(probe, chip, seconds):
    probe.device.advance(12e6)
    start = probe.catch_up()
    probe.device.advance(seconds * 1e9)
    probe.catch_up()
    return chip.mean_light(start, start + seconds)
