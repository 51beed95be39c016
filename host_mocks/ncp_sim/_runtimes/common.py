"""Modules that both runtimes have."""

import gc
import sys
import traceback
from collections.abc import Callable
from types import ModuleType, SimpleNamespace
from typing import Any, NoReturn

from . import virtual_asyncio
from .mcu import Mcu


def platform(mcu: Mcu) -> str:
    if mcu.runtime == "micropython":
        return "rp2" if mcu.is_rp2 else "esp32"
    return mcu.facts.label if mcu.is_rp2 else "Espressif"


def module(name: str, fallback: ModuleType | None = None, /, **members: Any) -> ModuleType:
    made = ModuleType(name)
    vars(made).update(members)
    if fallback:
        vars(made)["__getattr__"] = lambda member: getattr(fallback, member)
    return made


def not_simulated(owner: str, names: str) -> dict[str, Callable[..., NoReturn]]:
    """Names that a script may import, but not use."""

    def refusal(name: str) -> Callable[..., NoReturn]:
        def refuse(*args: object, **kwargs: object) -> NoReturn:
            raise NotImplementedError(f"{owner}.{name} is not simulated")

        return refuse

    return {name: refusal(name) for name in names.split()}


def unchanged(value: Any) -> Any:
    return value


def modules(mcu: Mcu) -> dict[str, ModuleType]:
    micropython: dict[str, Any] = {"const": unchanged, "native": unchanged, "viper": unchanged}
    if mcu.runtime == "micropython":
        micropython["schedule"] = lambda function, value: mcu.schedule(lambda: function(value))
        micropython["alloc_emergency_exception_buf"] = lambda size: None
    return {
        "micropython": module("micropython", **micropython),
        "asyncio": module("asyncio", virtual_asyncio.asyncio, **virtual_asyncio.members(mcu)),
        "gc": module("gc", gc, collect=lambda: None, **not_simulated("gc", "mem_free mem_alloc")),
        "sys": module(
            "sys",
            sys,
            platform=platform(mcu),
            implementation=SimpleNamespace(
                name=mcu.runtime,
                version=(*mcu.version, 0, ""),
                _machine=f"Simulated board with {mcu.facts.label}",
            ),
            print_exception=traceback.print_exception,
        ),
    }
