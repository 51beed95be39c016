"""The one mechanism for what is accepted and does nothing."""

import dis
import inspect
import re
import sys
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

# A program that waits for a network that is being ignored should not wait for ever.
ALWAYS_TRUE = {"isconnected", "is_connected", "connected"}
ABOUT_THE_LIGHT = re.compile(r"(?i)back_?light|bright|(^|_)bl(_|$)")
on_light_call: Callable[[str], object] = str  # the active board puts its own here


def note(name: str) -> None:
    if ABOUT_THE_LIGHT.search(name) and not name.isupper():
        on_light_call(name)


def member(name: str, base: type | None = None) -> Any:
    """What a name stands for, going by how it is spelled."""
    if name.startswith("_"):
        raise AttributeError(name)
    note(name)
    if name.endswith(("Error", "Exception")):
        return type(name, (Exception,), {})
    if name[0].isupper() and (base or not name.isupper()):
        return type(name, (base or Thing,), {})
    return Number(name in ALWAYS_TRUE)


class Anything:
    """Has every attribute, and takes every call, index and `with`."""

    def __getattr__(self, name: str) -> Any:
        return vars(self).setdefault(name, member(name))

    def __setattr__(self, name: str, value: object) -> None:
        note(name)
        super().__setattr__(name, value)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if len(args) == 1 and inspect.isfunction(args[0]):
            return args[0]  # as a decorator
        return Number(isinstance(self, Number) and self == 1)

    def __getitem__(self, place: object) -> Any:
        return Number()

    def __setitem__(self, place: object, value: object) -> None:
        pass

    def __len__(self) -> int:
        return 0

    def __iter__(self) -> Iterator[Any]:
        """Empty, except to `a, b = ...`, which gets as many as it asks for."""
        caller = sys._getframe(1)
        operation, count = caller.f_code.co_code[caller.f_lasti : caller.f_lasti + 2]
        return iter([Number() for _ in range(count * (dis.opname[operation] == "UNPACK_SEQUENCE"))])

    def __enter__(self) -> Any:
        return self

    def __exit__(self, *args: object) -> None:
        pass

    def __await__(self) -> Any:
        yield
        return Number()


class Number(Anything, int):
    """A result. It is 0, so sums and comparisons go on."""

    def __mro_entries__(self, bases: object) -> tuple[type, ...]:
        return (Thing,)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return Thing(**kwargs) if kwargs and not self else super().__call__(*args)


class ThingClass(type):
    def __getattr__(cls, name: str) -> Any:
        return member(name)


class Thing(Anything, metaclass=ThingClass):
    """An object. It keeps its keywords, and whatever is set on it."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        vars(self).update(kwargs)
        for name in kwargs:
            note(name)

    def __bool__(self) -> bool:
        return True


def open_module(name: str, base: type | None = None, /, **members: Any) -> ModuleType:
    """A module with every name in it. Its classes derive from `base`."""
    made = ModuleType(name)

    def find(wanted: str) -> Any:
        return vars(made).setdefault(wanted, member(wanted, base))

    vars(made).update(members, __getattr__=find, __inert__=True)
    return made


def methods(names: str, result: object = None) -> dict[str, Any]:
    """For a class whose members are known, so that a misspelt one still raises."""
    return dict.fromkeys(names.split(), lambda self, *args, **kwargs: result)
