"""Fake MicroPython and CircuitPython modules, on a model of the microcontroller."""

from types import ModuleType

from . import circuitpython, common, micropython
from .mcu import Mcu


def build(mcu: Mcu) -> dict[str, ModuleType]:
    runtime = micropython if mcu.runtime == "micropython" else circuitpython
    return {**common.modules(mcu), **runtime.modules(mcu)}
