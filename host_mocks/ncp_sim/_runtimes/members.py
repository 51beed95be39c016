"""Members that a fake module lacks: how to skip one, and skipping it."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from types import ModuleType
from typing import Any

from .._mcu.mcu import Mcu
from .catalogue import CORE, CORE_OF_BOTH, how_to_skip
from .circuitpython.modules import unknown_pin
from .common import inert

Modules = dict[str, ModuleType]


def ignore_members(mcu: Mcu, modules: Modules, names: list[str]) -> list[str]:
    """Make each name such as machine.I2S inert. Returns the rest, which are whole modules."""
    whole_modules = []
    for name in names:
        if not isinstance(name, str) or not all(map(str.isidentifier, name.split("."))):
            raise ValueError(f"ignore takes names of modules, not {name!r}")
        owner, *path = name.split(".")
        if owner in modules and path:
            if len(path) == 1 or path[0] not in vars(modules[owner]):
                is_pin = owner == "board" and path[0].isupper()
                made = unknown_pin(mcu, path[0]) if is_pin else inert.member(path[0])
                setattr(modules[owner], path[0], made)
            mcu.note_skipped(name)
        elif owner in CORE[mcu.runtime] | CORE_OF_BOTH:
            raise ValueError(f"{name} moves pins or time, so it cannot be ignored as a whole")
        else:
            whole_modules.append(name)
    return whole_modules


def ignore_inner_members(modules: Modules, names: list[str], undo: ExitStack) -> None:
    """For names such as keypad.KeyMatrix.key_count. All boards share a class, so it is undone."""
    for owner, *path in (name.split(".") for name in names):
        if owner in modules and len(path) > 1:
            holder = definition_of(getattr(modules[owner], path[0]))
            with suppress(AttributeError, TypeError):  # a number, or a class of Python's own
                before = dict(vars(holder))
                setattr(holder, path[1], inert.member(path[1]))
                if path[1] in before:
                    undo.callback(setattr, holder, path[1], before[path[1]])
                else:
                    undo.callback(delattr, holder, path[1])


def definition_of(member: Any) -> Any:
    """The class that each board's own class is made from. Anything else is its own."""
    return member.__base__ if isinstance(member, type) and "_mcu" in vars(member) else member


def add_advice(error: BaseException, modules: Modules) -> None:
    """If the error is for a member that a fake lacks, say how to go on."""
    if "--ignore" in str(error):
        return
    names: Iterator[str] = iter(())
    if isinstance(error, AttributeError) and error.name and error.name[0] != "_":
        names = (f"{place}.{error.name}" for place in places_of(error.obj, modules))
    elif isinstance(error, ImportError) and error.name in modules:
        missing = re.findall(r"cannot import name '([^\W_]\w*)'", str(error))
        names = (f"{error.name}.{each}" for each in missing)
    with suppress(StopIteration):
        text = f"{error}. If your board has it, it is not simulated: {how_to_skip(next(names))}"
        error.args = (text,)
        if isinstance(error, ImportError):
            error.msg = text


def places_of(holder: object, modules: Modules) -> Iterator[str]:
    """The names by which a program could ignore a member of this object, the best first."""
    if isinstance(holder, ModuleType) and holder.__name__ in modules:
        yield holder.__name__
    members = {
        f"{owner}.{name}": member
        for owner, module in modules.items()
        for name, member in vars(module).items()
        if name[0] != "_" and hasattr(member, "__dict__")
    }
    yield from (name for name, each in members.items() if each is holder or each is type(holder))
    kind = definition_of(type(holder))
    yield from (name for name, each in members.items() if definition_of(each) is kind)
