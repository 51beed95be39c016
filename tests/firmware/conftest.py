import functools

import pytest

from ..emulator import images
from ..emulator.files import BOARD_LIBS, DRIVERS, library
from ..emulator.pico import Pico
from ..emulator.probe import Probe

CLEAN_UP = {
    "micropython": "from machine import Pin\nfor gpio in range(23): Pin(gpio, Pin.IN)",
    # A reset would do, but then the drivers are compiled again, which is slow to emulate.
    "circuitpython": """
        import sys
        for each in [globals().get("bl")] + list(globals().values()):
            if not isinstance(each, type) and hasattr(each, "deinit"):
                each.deinit()
        if "ncp_backlight._digitalio" in sys.modules:
            port = sys.modules["ncp_backlight._digitalio"]
            sys.modules["ncp_backlight._port"].release(port, port.claimed[:])
    """,
}


def need_image(runtime):
    if not images.firmware(runtime).exists():
        pytest.skip(f"no image at {images.firmware(runtime)}: `make test-firmware` downloads it")


@functools.cache
def booted(runtime):
    files = library(DRIVERS, mpy=runtime == "micropython")  # the deploy test runs the source
    if runtime == "circuitpython":
        files |= library(BOARD_LIBS / "asyncio") | library(BOARD_LIBS / "adafruit_ticks.py")
    return Pico(runtime, files)


@pytest.fixture(params=["micropython", "circuitpython"])
def runtime(request):
    return request.param


@pytest.fixture
def pico(runtime):
    need_image(runtime)
    pico = booted(runtime)
    yield pico
    try:
        if runtime == "circuitpython":
            pico.exec("__import__('displayio').release_displays()")
        pico.exec(CLEAN_UP[runtime])
        if runtime == "micropython":
            pico.soft_reset()
    except Exception:
        booted.cache_clear()  # so that one stuck board fails one test
        raise


@pytest.fixture
def probe(pico):
    probe = Probe(pico)
    yield probe
    probe.close()
    probe.board.check()
