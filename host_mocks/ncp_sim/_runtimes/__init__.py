"""Fake MicroPython and CircuitPython modules, on a model of the microcontroller."""

from functools import partial
from types import ModuleType

from .._mcu.mcu import Mcu
from .catalogue import DISPLAY_LIBRARIES, DISPLAYS_IN_C, INERT_LIBRARIES
from .circuitpython import busio, displays, modules as circuitpython, settings
from .common import inert, modules as common
from .micropython import modules as micropython
from .micropython.network import connected_network


def build(mcu: Mcu) -> dict[str, ModuleType]:
    runtime = micropython if mcu.runtime == "micropython" else circuitpython
    modules = {**common.modules(mcu), **runtime.modules(mcu)}
    if mcu.runtime == "circuitpython":
        vars(modules["os"])["getenv"] = partial(settings.getenv, mcu)
    return modules


def has_stand_in(mcu: Mcu, name: str) -> bool:
    if mcu.runtime == "micropython":
        return name in DISPLAYS_IN_C | INERT_LIBRARIES[mcu.runtime]
    return name in {"adafruit_bus_device", *DISPLAY_LIBRARIES, *INERT_LIBRARIES[mcu.runtime]}


def stand_in(mcu: Mcu, name: str) -> ModuleType | None:
    """For a well-known library that is neither in lib/ nor installed."""
    if not has_stand_in(mcu, name):
        return None
    if name == "adafruit_bus_device":
        return busio.bus_device()
    mcu.note_skipped(name)
    if mcu.runtime == "micropython":
        return inert.open_module(name, displays.DisplayInC if name in DISPLAYS_IN_C else None)
    is_display = name in DISPLAY_LIBRARIES
    return inert.open_module(name, displays.BusDisplay._on(mcu) if is_display else None)


def ignored_module(mcu: Mcu, name: str) -> ModuleType:
    mcu.note_skipped(name)
    return connected_network(mcu) if name == "network" else inert.open_module(name)
