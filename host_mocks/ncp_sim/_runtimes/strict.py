"""What firmware that is written in C refuses, and a PC's Python would let through.

A fake declares what it takes in its signature. Python itself holds it to `/` and `*`, and strict()
holds it to each `int` and `float`.
"""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any

from .._mcu.mcu import Mcu

NOT_GIVEN: Any = object()  # a default, where the firmware does not take None for one
BOARD_CODE = "__ncp_sim_board_code__"  # a name in the builtins of the program and its libraries
MAY_SET_ANYTHING = "ncp_sim.", "unittest.mock", "mock.mock", "_pytest.monkeypatch"


def whole(value: Any, bits: int = 32) -> int:
    if not isinstance(value, int):
        raise TypeError(f"can't convert {type(value).__name__} to int")
    if value.bit_length() >= bits:
        raise OverflowError("overflow converting long int to machine word")
    return value


def real(value: Any) -> float:
    if not isinstance(value, int | float):
        raise TypeError(f"can't convert {type(value).__name__} to float")
    return value


def within(name: str, value: Any, least: int, most: int) -> int:
    if not least <= whole(value) <= most:
        raise ValueError(f"{name} must be from {least} to {most}")
    return int(value)


CHECKS: dict[object, Callable[[Any], object]] = {
    int: whole,
    float: real,
    int | None: lambda value: value is None or whole(value),
    float | None: lambda value: value is None or real(value),
}


def strict(member: Any) -> Any:
    """Gives a function or a property the checks that its annotations name."""
    if isinstance(member, property) and member.fset:
        return member.setter(strict(member.fset))
    if not inspect.isfunction(member):
        return member
    code, kinds = member.__code__, member.__annotations__
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    by_name = {name: CHECKS[kinds[name]] for name in names if kinds.get(name) in CHECKS}
    by_place = [(n, by_name[name]) for n, name in enumerate(names) if name in by_name]

    @functools.wraps(member)
    def checked(*args: Any, **kwargs: Any) -> Any:
        __tracebackhide__ = True
        for place, check in by_place:
            if place < len(args) <= code.co_argcount:
                check(args[place])
        for name, value in kwargs.items():
            if name in by_name:
                by_name[name](value)
        return member(*args, **kwargs)

    return checked if by_name else member


def is_the_programs_call() -> bool:
    """Whether board code has called the simulator, and not a test or the PC's own library."""
    frame = sys._getframe()
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith("ncp_sim."):
        frame = frame.f_back
    return BOARD_CODE in frame.f_builtins


class Peripheral:
    """A class of the firmware. Each board gets its own subclass, which a user's may extend."""

    _mcu: Mcu
    _SETTABLE: tuple[str, ...] = ()  # beside its properties

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("ncp_sim.") and "_mcu" not in vars(cls):
            for name, member in list(vars(cls).items()):
                if name == "__init__" or not name.startswith("_"):
                    setattr(cls, name, strict(member))

    @classmethod
    def _on(cls, mcu: Mcu, name: str | None = None, /, **members: Any) -> Any:
        """`members` are those that only some chips or versions have."""
        return type(name or cls.__name__, (cls,), {"_mcu": mcu, **members})

    @classmethod
    def _is_the_firmwares(cls) -> bool:
        return "_mcu" in vars(cls)

    def _new_in(self, version: tuple[int, int], *keywords: object) -> None:
        if self._mcu.version < version and any(each is not NOT_GIVEN for each in keywords):
            raise TypeError("extra keyword arguments given")

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def __setattr__(self, name: str, value: object) -> None:
        caller = str(sys._getframe(1).f_globals.get("__name__"))
        if not caller.startswith(MAY_SET_ANYTHING) and self._is_the_firmwares():
            __tracebackhide__ = True
            member = getattr(type(self), name, None)
            if not isinstance(member, property) and name not in self._SETTABLE:
                advice = f". It is a method, so call {name}(...)" if callable(member) else ""
                raise AttributeError(
                    f"can't set attribute {name!r} of a {type(self).__name__}{advice}"
                )
        super().__setattr__(name, value)
