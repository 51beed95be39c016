import functools

import pytest

from ..emulator import images
from ..emulator.c3 import C3
from ..emulator.files import BOARD_LIBS, DRIVERS, ONE_FILE_DRIVERS, library
from ..emulator.pico import Pico
from ..emulator.probe import Probe

PICOS = ["pico-1.25", "pico-cp"]
C3S = ["c3-1.21", "c3-1.27", "c3-cp"]
MICROPYTHON = ["pico-1.25", "c3-1.21", "c3-1.27"]

CLEAN_UP = {
    "micropython": """
        import sys
        from machine import Pin
        for gpio in range(11 if sys.platform == "esp32" else 23):
            Pin(gpio, Pin.IN, None, value=0, **({"hold": False} if sys.platform == "esp32" else {}))
    """,
    # A reset would do, but then the drivers are compiled again, which is slow to emulate.
    "circuitpython": """
        import displayio, sys
        displayio.release_displays()
        for each in [globals().get("bl")] + list(globals().values()):
            if not isinstance(each, type) and hasattr(each, "deinit"):
                each.deinit()
        if "ncp_backlight._digitalio" in sys.modules:
            port = sys.modules["ncp_backlight._digitalio"]
            sys.modules["ncp_backlight._port"].release(port, port.claimed[:])
    """,
}


def on(*names):
    """Runs a test on these images, and not on the usual five."""
    return pytest.mark.parametrize("image", names)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:  # so that each image boots in one process only
        if name := getattr(item, "callspec", None) and item.callspec.params.get("image"):
            item.add_marker(pytest.mark.xdist_group(name))


def need_image(image):
    if missing := images.missing(image):
        pytest.skip(f"no image at {missing[0]}: `make test-firmware` downloads it")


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


booted = functools.cache(boot)


@pytest.fixture(params=PICOS + C3S)
def image(request):
    return request.param


@pytest.fixture
def runtime(image):
    return images.IMAGES[image].runtime


@pytest.fixture
def device(image, runtime):
    device = booted(image)
    yield device
    try:
        assert device.is_at_prompt, "the test left a program running"
        device.exec(CLEAN_UP[runtime])
        if runtime == "micropython":
            device.soft_reset()
    except Exception:
        booted.cache_clear()  # so that one stuck board fails one test
        raise


@pytest.fixture
def probe(device):
    probe = Probe(device)
    yield probe
    probe.close()
    probe.board.check()
