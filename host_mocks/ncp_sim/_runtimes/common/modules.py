"""Modules that both runtimes have."""

import gc
import io
import os
import sys
import traceback
from collections import namedtuple
from collections.abc import Callable
from types import ModuleType, SimpleNamespace
from typing import Any, NoReturn

from ..._clock import MS, NEVER, SECOND
from ..._mcu.mcu import Mcu
from ..catalogue import how_to_skip
from ..strict import strict
from . import virtual_asyncio
from .console import Console
from .decorators import DECORATORS, unchanged

Uname = namedtuple("Uname", "sysname nodename release version machine")
HEAP_FREE, HEAP_USED = 200_000, 20_000


def platform(mcu: Mcu) -> str:
    if mcu.runtime == "micropython":
        return "rp2" if mcu.is_rp2 else "esp32"
    return mcu.facts.label if mcu.is_rp2 else "Espressif"


def module(name: str, fallback: ModuleType | None = None, /, **members: Any) -> ModuleType:
    made = ModuleType(name)
    vars(made).update({each: strict(member) for each, member in members.items()})
    if fallback:
        vars(made)["__getattr__"] = lambda member: getattr(fallback, member)
    return made


class Refused:
    """A name that a script may import, but not use."""

    def __init__(self, mcu: Mcu, name: str) -> None:
        self._mcu, self._name = mcu, name

    def __call__(self, *_: object, **__: object) -> NoReturn:
        error = NotImplementedError(f"{self._name} is not simulated: {how_to_skip(self._name)}")
        self._mcu.refusals[self._name] = error
        raise error

    __getitem__ = __setitem__ = __mro_entries__ = __call__

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self


def not_simulated(mcu: Mcu, owner: str, names: str) -> dict[str, Refused]:
    return {name: Refused(mcu, f"{owner}.{name}") for name in names.split()}


def made_up(mcu: Mcu, name: str, result: object = None) -> Callable[..., Any]:
    def function(*_: object, **__: object) -> object:
        mcu.note_skipped(name)
        return result

    return function


def select_module(mcu: Mcu) -> ModuleType:
    """Nothing ever comes in, so each wait runs its full time."""

    def wait(ns: float | None) -> list[Any]:
        mcu.note_skipped("select")
        if ns == 0:
            mcu.clock.poll()
        else:
            mcu.clock.advance(NEVER if ns is None or ns < 0 else round(ns))
        return []

    def select(*lists_and_timeout: Any) -> tuple[list[Any], ...]:
        seconds = (*lists_and_timeout, None)[3]
        return wait(seconds and seconds * SECOND), [], []

    def poll() -> SimpleNamespace:
        waits = dict.fromkeys(("poll", "ipoll"), lambda ms=-1, _flags=0, /: wait(ms and ms * MS))
        rest = dict.fromkeys(("register", "unregister", "modify"), made_up(mcu, "select"))
        return SimpleNamespace(**waits, **rest)

    return module("select", select=select, poll=poll, POLLIN=1, POLLOUT=4, POLLERR=8, POLLHUP=16)


def member_of_os(name: str) -> Any:
    if name in ("getenv", "putenv", "unsetenv", "environ"):  # the PC's environment is not a board's
        raise AttributeError(f"'module' object has no attribute {name!r}")
    return getattr(os, name)


def print_exception(error: BaseException, file: Any = None) -> None:
    traceback.print_exception(error, file=file or sys.stdout)


def modules(mcu: Mcu) -> dict[str, ModuleType]:
    def nothing(*_: object) -> None:
        pass

    def collect() -> None:
        for warn_of_what_was_dropped in mcu.on_collect:
            warn_of_what_was_dropped()

    micropython: dict[str, Any] = {"const": unchanged, **DECORATORS}
    if mcu.runtime == "micropython":
        micropython["schedule"] = lambda function, value, /: mcu.schedule(lambda: function(value))
        names = "alloc_emergency_exception_buf heap_lock heap_unlock kbd_intr mem_info opt_level"
        micropython |= dict.fromkeys(names.split(), nothing)
    release = "{}.{}.0".format(*mcu.reported_version)
    version = (*mcu.reported_version, 0, "" if mcu.version == mcu.reported_version else "preview")
    machine = f"Simulated {'Raspberry Pi Pico' if mcu.is_rp2 else 'board'} with {mcu.facts.label}"
    made = (
        module("micropython", **micropython),
        module("asyncio", **virtual_asyncio.members(mcu)),
        module(
            "gc",
            gc,
            collect=collect,
            **dict.fromkeys(("enable", "disable", "threshold"), nothing),
            mem_free=made_up(mcu, "gc.mem_free", HEAP_FREE),
            mem_alloc=made_up(mcu, "gc.mem_alloc", HEAP_USED),
        ),
        module(
            "sys",
            sys,
            platform=platform(mcu),
            implementation=SimpleNamespace(name=mcu.runtime, version=version, _machine=machine),
            print_exception=print_exception,
            stdin=Console(mcu),
        ),
        module(
            "os",
            __getattr__=member_of_os,
            uname=lambda: Uname(platform(mcu), platform(mcu), release, f"v{release}", machine),
            **not_simulated(mcu, "os", "mount umount VfsFat VfsLfs2 dupterm"),
            **not_simulated(mcu, "os", "system popen"),  # nothing could undo what a shell does
            **mcu.files.os_members(),
        ),
        module("io", io, open=mcu.files.open),
        select_module(mcu),
    )
    return {each.__name__: each for each in made}
