"""Mistakes with a driver that a board cannot report: a wrong name, and an effect that is stuck.

The drivers have no hook for this, so their classes are wrapped for as long as a board is active.
"""

import difflib
import functools
import inspect
import sys
from contextlib import ExitStack
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from .._clock import MS, SECOND
from .._mcu.mcu import Mcu
from .._runtimes.catalogue import DRIVERS, ONE_FILE_DRIVERS, is_within
from .._runtimes.strict import MAY_SET_ANYTHING

PATIENCE_NS = 2 * SECOND  # for the first update(). After a slower one it is twice that wait.
COUNTERPARTS = {"max_duty": "max_step", "duty": "step", "max_step": "max_duty", "step": "duty"}
ONLY_IN_THE_PACKAGE = {"brightness_u16", "current_ma", "limit", "max_duty", "max_step", "timer"}
NOT_THE_USERS = (*DRIVERS, "ncp_sim")


def module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def users_line() -> str:
    frame = sys._getframe()
    while frame.f_back and is_within(module_of(frame), *NOT_THE_USERS):
        frame = frame.f_back
    return f"{Path(frame.f_code.co_filename).name}, line {frame.f_lineno}"


def advice_on(thing: object, name: str, value: object) -> str | None:
    """For an assignment to a name that is no setting. None if it may be the program's own."""
    kind = type(thing)
    names = [each for each in dir(kind) if each[0] != "_"]
    if not is_within(kind.__module__, *DRIVERS):  # a subclass, which may add whatever it likes
        near = difflib.get_close_matches(name, names, 1, 0.88)
        return f"Did you mean {near[0]}?" if near and name not in names else None
    if name in names:
        return None if callable(value) else f"Call the method, as in {name}()."
    if name in inspect.signature(kind).parameters:
        return f"Pass {name}= to the constructor."
    meant = name
    if ("step" in name) != hasattr(kind, "step") and hasattr(kind, "brightness"):
        meant = COUNTERPARTS.get(name, name)
    if meant in names:
        return f"Use {meant}."
    if kind.__module__ in ONE_FILE_DRIVERS and meant in ONLY_IN_THE_PACKAGE:
        return f"Import {kind.__name__} from ncp_backlight, and use {meant}."
    if near := difflib.get_close_matches(name, names, 1, 0.7):
        return f"Did you mean {near[0]}?"
    settings = [each for each in names if getattr(getattr(kind, each), "fset", None)]
    is_like_a_level = isinstance(value, int | float)
    return f"You can set {', '.join(settings) or 'nothing'}." if is_like_a_level else None


class Effects:
    """Notices when the effects of one light are left with no timer and no update()."""

    def __init__(self, mcu: Mcu, state: Any) -> None:
        self._mcu, self._state, self._statics = mcu, state, mcu.statics
        self._moved_at, self._patience_ns = mcu.clock.now, PATIENCE_NS
        self._is_watched = self._was_stuck = False
        self._line = ""

    def begun(self) -> None:
        self._line = self._line if self._was_stuck else users_line()
        self._moved()

    def updated(self) -> None:
        if self._line and self._state.effect is not None:
            self._patience_ns = max(self._patience_ns, 2 * (self._mcu.clock.now - self._moved_at))
        self._was_stuck = False
        self._moved()

    def warning(self, can_go_on: bool) -> str | None:
        if not self._was_stuck and (can_go_on or not self._needs_update()):
            return None
        return (
            f"{self._line}: nothing moved this effect along, so the light stood still. Call"
            " update() in your loop, or pass wait=True to an effect that ends."
        )

    def _needs_update(self) -> bool:
        effect = self._state.effect
        is_running = effect is not None and self._mcu.statics is self._statics
        return bool(self._line) and is_running and effect.timer is None

    def _moved(self) -> None:
        self._moved_at = self._mcu.clock.now
        if not self._is_watched:
            self._watch()

    def _watch(self) -> None:
        self._is_watched = False
        if self._needs_update():
            first, last, ms = self._state.effect.ramp
            due = self._moved_at + self._patience_ns + (ms * MS if first == last else 0)
            if self._mcu.clock.now >= due:
                self._was_stuck = True
            else:
                self._is_watched = True
                self._mcu.clock.at(due, self._watch)


class Mistakes:
    def __init__(self, mcu: Mcu) -> None:
        self._mcu, self._undo = mcu, ExitStack()
        self._effects: dict[object, Effects] = {}

    def watch(self, module: ModuleType) -> None:
        """The classes of a driver's file. Each has brightness, or else is updated in a loop."""
        for kind in list(vars(module).values()):
            is_its_own = isinstance(kind, type) and kind.__module__ == module.__name__
            if (
                is_its_own
                and kind.__base__ is object
                and {"brightness", "update"} & set(vars(kind))
            ):
                self._replace(kind, "__setattr__", self._setter())
                if "_play" in vars(kind):
                    self._replace(kind, "_play", self._noting(kind._play, Effects.begun))
                    self._replace(kind, "update", self._noting(kind.update, Effects.updated))

    def stop(self) -> None:
        self._undo.close()

    def warnings(self, can_go_on: bool) -> list[str]:
        """`can_go_on` is false once a script has ended and left nothing running."""
        lines = (each.warning(can_go_on) for each in self._effects.values())
        return list(dict.fromkeys(filter(None, lines)))

    def _replace(self, kind: type, name: str, member: object) -> None:
        if name in vars(kind):
            self._undo.callback(setattr, kind, name, vars(kind)[name])
        else:
            self._undo.callback(delattr, kind, name)
        setattr(kind, name, member)

    def _setter(self) -> Any:
        def __setattr__(thing: object, name: str, value: object) -> None:
            __tracebackhide__ = True
            is_known = name[0] == "_" or isinstance(getattr(type(thing), name, None), property)
            if not is_known and name not in vars(thing):
                self._check(sys._getframe(1), thing, name, value)
            object.__setattr__(thing, name, value)

        return __setattr__

    def _check(self, caller: FrameType, thing: object, name: str, value: object) -> None:
        is_in_a_method = caller.f_locals.get("self") is thing
        if is_in_a_method or module_of(caller).startswith(MAY_SET_ANYTHING):
            return
        if advice := advice_on(thing, name, value):
            kind = type(thing).__name__
            self._mcu.warn(f"{users_line()}: {name} is no setting of this {kind}. {advice}")

    def _noting(self, method: Any, note: Any) -> Any:
        @functools.wraps(method)
        def noted(light: Any, *args: Any, **kwargs: Any) -> Any:
            __tracebackhide__ = True
            result = method(light, *args, **kwargs)
            if light._state not in self._effects:
                self._effects[light._state] = Effects(self._mcu, light._state)
            note(self._effects[light._state])
            return result

        return noted
