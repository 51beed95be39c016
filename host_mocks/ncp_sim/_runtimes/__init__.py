"""Fake MicroPython and CircuitPython modules, on a model of the microcontroller."""

from types import ModuleType

from .._mcu.mcu import Mcu
from .catalogue import CORE, CORE_OF_BOTH, DISPLAY_LIBRARIES, DISPLAYS_IN_C, INERT_LIBRARIES
from .circuitpython import busio, displays
from .circuitpython import modules as circuitpython
from .common import inert
from .common import modules as common
from .micropython import modules as micropython


def build(mcu: Mcu) -> dict[str, ModuleType]:
    runtime = micropython if mcu.runtime == "micropython" else circuitpython
    return {**common.modules(mcu), **runtime.modules(mcu)}


def stand_in(mcu: Mcu, name: str) -> ModuleType | None:
    """For a well-known library that is neither in lib/ nor installed."""
    if mcu.runtime == "circuitpython" and name == "adafruit_bus_device":
        return busio.bus_device()
    if mcu.runtime == "micropython" and name in DISPLAYS_IN_C:
        mcu.pass_over(name)
        return inert.open_module(name, displays.DisplayInC)
    is_display = mcu.runtime == "circuitpython" and name in DISPLAY_LIBRARIES
    if not is_display and name not in INERT_LIBRARIES[mcu.runtime]:
        return None
    mcu.pass_over(name)
    return inert.open_module(name, displays.BusDisplay._on(mcu) if is_display else None)


def ignore_members(mcu: Mcu, modules: dict[str, ModuleType], names: list[str]) -> None:
    """Make each name such as machine.I2S inert. The importer sees to whole modules."""
    for index, name in enumerate(names):
        if not isinstance(name, str) or not all(map(str.isidentifier, name.split("."))):
            raise ValueError(f"ignore takes names of modules, not {name!r}")
        owner, _, member = name.partition(".")
        if owner in modules and member:
            setattr(modules[owner], member, inert.member(member))
            mcu.pass_over(name)
        elif owner in CORE[mcu.runtime] | CORE_OF_BOTH:
            raise ValueError(f"{name} moves pins or time, so it cannot be ignored as a whole")
        else:
            names[index] = owner
