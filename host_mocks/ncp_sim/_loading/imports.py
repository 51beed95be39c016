"""Gives board code the fake modules, and leaves the host's own alone.

Board code is a script, and what is first imported while a board is active: the user's modules,
the drivers and Adafruit's libraries. It has its own __import__, and is unloaded with the board.
"""

import builtins
import os
import sys
import time
from collections.abc import Collection, Sequence
from functools import partial
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, ClassVar

from .. import _runtimes
from .._mcu.mcu import Mcu
from .._runtimes.catalogue import (
    BOARD_MODULES,
    CORE,
    CORE_OF_BOTH,
    DRIVERS,
    REFUSED,
    U_NAMES,
    explain,
    has_mpy,
    is_a_library,
    is_within,
)
from .._runtimes.common import inert
from .._runtimes.common.modules import module
from .._runtimes.strict import BOARD_CODE
from .language import HAS_POWER, NEEDS_NO_IMPORT, TURN, compile_script, has_power, mark_as_ended
from .layout import BOUND_TO_A_RUNTIME, NEED_THE_BOARDS_MODULES
from .mistakes import Mistakes
from .on_a_board import is_a_refusal, warn_if_only_the_pc_has, warn_if_the_build_may_lack_alarm
from .outsiders import bound_elsewhere
from .sources import file_of, imports_of, is_installed, is_mocked, is_package

APART = "on-board-"  # a user's logging.py loads under this prefix, so that the PC keeps its own


def board_import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> ModuleType:
    if Importer.active and not level:
        return Importer.active.load(name, globals or {}, fromlist, sys._getframe(1).f_lineno)
    return builtins.__import__(name, globals, locals, fromlist, level)


WITHOUT_A_BOARD = {TURN: lambda ns: True, HAS_POWER: partial(has_power, None), "open": open}
WITHOUT_A_BOARD["input"] = input
BUILTINS = {**vars(builtins), **NEEDS_NO_IMPORT, **WITHOUT_A_BOARD, "__import__": board_import}
BUILTINS[BOARD_CODE] = True


class SourceLoader(SourceFileLoader):
    reused: ModuleType | None = None

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        if self.reused:
            vars(self.reused).clear()
        return self.reused

    def get_code(self, fullname: str) -> CodeType | None:
        if is_within(fullname, "ncp_backlight"):
            return super().get_code(fullname)
        return compile_script(self.get_data(self.path), self.path)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = BUILTINS
        super().exec_module(module)
        if Importer.active and is_within(module.__name__, *DRIVERS):
            Importer.active.mistakes.watch(module)


class FakeLoader(Loader):
    def __init__(self, fake: ModuleType) -> None:
        self._fake = fake

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return self._fake

    def exec_module(self, module: ModuleType) -> None:
        """A fake has no code to run."""


def is_board_code(name: str, path: str) -> bool:
    if not path.endswith(".py") or is_within(name, "ncp_sim") or name.startswith("adafruit_blinka"):
        return False
    return is_a_library(name) or not is_installed(path)


def folders_of(spec: ModuleSpec) -> list[str]:
    return list(spec.submodule_search_locations or ())


class Importer:
    """Looks in turn at: the ignored, the core fakes, the user's files, other fakes, the PC."""

    active: ClassVar["Importer | None"] = None
    times_installed: ClassVar[int] = 0

    def __init__(self, mcu: Mcu, modules: dict[str, ModuleType], ignored: Collection[str]) -> None:
        self._mcu, self._fakes, self._ignored = mcu, modules, ignored
        self._u_names = U_NAMES if mcu.runtime == "micropython" else {}
        self._core = CORE[mcu.runtime] | CORE_OF_BOTH
        self._loaded: set[str] = set()
        self._hidden: dict[str, ModuleType] = {}
        self._folders: list[str] = []
        self._path_before: list[str] = []
        self.mistakes = Mistakes(mcu)
        self.reused: dict[str, ModuleType] = {}
        """Modules that a test file holds. Their files run again in these same objects."""
        self.lent_time: Collection[str] = ()
        """Modules that were imported before the board, and have been given its clock."""

    def install(self) -> None:
        if Importer.active:
            raise RuntimeError("another simulated board is active: close that one first")
        Importer.active = self
        Importer.times_installed += 1
        if any(map(is_mocked, BOARD_MODULES & set(sys.modules))):
            self.hide_outsiders(None)
        placed = self._core - CORE_OF_BOTH
        for name, loaded in list(sys.modules.items()):
            is_blinkas = name in BOARD_MODULES and is_installed(file_of(loaded))
            if name in placed or is_blinkas or name in BOUND_TO_A_RUNTIME:
                self._hidden[name] = unload(name)
            elif name.startswith("ncp_backlight.") and file_of(loaded):
                self.mistakes.watch(loaded)
        for name in placed:
            sys.modules[name] = self._fakes[self._u_names.get(name, name)]
        self._loaded |= placed
        self._path_before = list(sys.path)
        sys.meta_path.insert(0, self)
        BUILTINS.update({TURN: self._mcu.clock.turn, "open": self._mcu.files.open})
        BUILTINS[HAS_POWER] = partial(has_power, self._mcu.clock)
        BUILTINS["input"] = self._fakes["sys"].stdin.input
        inert.on_light_call = self._mcu.inert_light_calls.setdefault
        give_drivers(**{name: self._fakes[name] for name in ("time", "sys", "os")})

    def uninstall(self) -> None:
        sys.meta_path.remove(self)
        self.mistakes.stop()
        BUILTINS.update(WITHOUT_A_BOARD)
        give_drivers(time=time, sys=sys, os=os)
        for name in sorted(self._loaded & set(sys.modules), reverse=True):
            unload(name)
        sys.modules.update(self._hidden)
        for name, hidden in self._hidden.items():
            package, _, child = name.rpartition(".")
            if is_package(sys.modules.get(package)):
                vars(sys.modules[package])[child] = hidden
        if self._folders:  # a script may have added to it
            sys.path[:] = [folder for folder in sys.path if folder in self._path_before]
        Importer.active = None

    def forget_board_code(self) -> None:
        """As a reset does. Of the package, only the files for each runtime hold any state."""
        for name in sorted((self._loaded - self._core) & set(sys.modules), reverse=True):
            if not is_within(name, "ncp_backlight") or name in BOUND_TO_A_RUNTIME:
                mark_as_ended(unload(name))

    def add_folder(self, folder: Path) -> None:
        """Make it the board's drive."""
        self._folders[:0] = str(folder), str(folder / "lib")
        self._mcu.files.mount(folder)
        self.hide_outsiders(folder)

    def hide_outsiders(self, drive: Path | None) -> None:
        """So that importing such a module again gives one that reaches this board."""
        for name in sorted(bound_elsewhere(drive, self._loaded, self.lent_time), reverse=True):
            self._hidden[name] = unload(name)

    def missing(self, files: Sequence[Path]) -> list[str]:
        """The modules that these files, and those that they import, need and will not find."""
        files = list(files)
        names: dict[str, None] = {}
        for path in files:
            for each in imports_of(path):
                top, *parts = each.name.split(".")
                if not each.is_certain or is_within(each.name, *self._ignored) or self._skips(top):
                    continue
                spec = self._users_spec(top) if top and top not in self._core else None
                if spec is None and top:
                    names[top] = None
                    continue
                stems = [Path(folder, *parts) for folder in folders_of(spec)] if spec else []
                stems += [path.parent.joinpath(*parts)] * (not top)
                found = [Path(spec.origin)] if spec and spec.origin else []
                found += [stem.parent / f"{stem.name}.py" for stem in stems]
                files += [file for file in dict.fromkeys(found) if file not in files]
        return [name for name in names if not self._can_find(name)]

    def _can_find(self, top: str) -> bool:
        if top in self._fakes or top in self._u_names or _runtimes.has_stand_in(self._mcu, top):
            return True
        is_refused = top in REFUSED or top in BOARD_MODULES
        return not is_refused and (top in sys.modules or bool(self._hosts_spec(top, None)))

    def load(self, name: str, importer: dict[str, Any], fromlist: Any, line: int) -> ModuleType:
        top = name.partition(".")[0]
        if "/" in name:
            return self._load_path(name)
        if self._skips(top):
            return _runtimes.ignored_module(self._mcu, top)
        if top in self._core and name == top:
            return self._fakes[self._u_names.get(name, name)]
        importing_file = str(importer.get("__file__"))
        if self._clashes_with_the_pc(top) and not is_installed(importing_file):
            spec = PathFinder.find_spec(top, self._search_path())
            if spec and spec.origin and top not in self._core:
                return builtins.__import__(APART + name, importer, None, fromlist)
        if name in self._fakes and top in sys.stdlib_module_names:
            return self._fakes[name if fromlist else top]
        try:
            if top in REFUSED and importing_file.startswith(tuple(self._folders)):
                self._refuse_unless_the_users(top)
            found = builtins.__import__(name, importer, None, fromlist)
        except ModuleNotFoundError as error:
            if error.name != top:
                raise
            return self._stand_in(top, str(importer.get("__name__")))
        # An empty list marks an import that Python makes for itself, as to warn of a lost await.
        is_exempt = fromlist == [] or is_a_library(top) or top in self._u_names
        if not is_exempt and not self._has_mpy(top):
            warn_if_only_the_pc_has(self._mcu, name, file_of(found), importing_file, line)
        return found

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = self._users_spec(name) if path is None else None
        spec = spec or self._hosts_spec(name, path)
        if path is not None and self._skips_part(name, spec):
            self._loaded.add(name)
            ignored = _runtimes.ignored_module(self._mcu, name)
            return ModuleSpec(name, FakeLoader(ignored), is_package=True)
        is_source = spec and spec.origin and is_board_code(name, spec.origin)
        fake = None if is_source or name in sys.stdlib_module_names else self._fake(name)
        if fake:
            self._loaded.add(name)
            return ModuleSpec(name, FakeLoader(fake), is_package=True)
        if spec and name in BOARD_MODULES and not is_source:  # Blinka's
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
        if spec and spec.origin and is_source:
            spec.loader = loader = SourceLoader(name, spec.origin)
            if file_of(self.reused.get(name)) == spec.origin:
                loader.reused = self.reused[name]
            self._loaded.add(name)
        elif spec and not spec.origin and not any(map(is_installed, folders_of(spec))):
            self._loaded.add(name)  # a user's folder without __init__.py
        return spec

    def _skips(self, top: str) -> bool:
        """To ignore app.wifi spares the rest of app, if that is a package of the user's."""
        if top in self._ignored or not any(is_within(each, top) for each in self._ignored):
            return top in self._ignored
        spec = self._users_spec(top) or self._hosts_spec(top, None)
        return not (spec and any(not is_installed(each) for each in folders_of(spec)))

    def _skips_part(self, name: str, spec: ModuleSpec | None) -> bool:
        is_named = any(is_within(each, name) for each in self._ignored)
        is_a_package = spec is not None and bool(folders_of(spec))
        parts = [each for each in self._ignored if "." in each]
        return is_within(name, *parts) or (is_named and not is_a_package)

    def _fake(self, name: str) -> ModuleType | None:
        plain = self._u_names.get(name, name)
        fake = self._fakes.get(plain)
        if fake is None and plain != name:
            return module(name, builtins.__import__(plain))
        if fake and vars(fake).get("__inert__"):
            self._mcu.note_skipped(name)
        if fake and name == "alarm":
            warn_if_the_build_may_lack_alarm(self._mcu)
        return fake

    def _load_path(self, name: str) -> ModuleType:
        """A board turns a module's name into a path, so a name with slashes works too."""
        folders = [self._mcu.files.on_pc("/")] if name[0] == "/" else self._search_path()
        stems = (f"{folder}/{name}" for folder in folders)
        files = (stem + ending for stem in stems for ending in ("/__init__.py", ".py"))
        if name not in sys.modules:
            file = next(filter(os.path.isfile, files), None)
            if file is None:
                raise ModuleNotFoundError(f"no module named {name!r}", name=name)
            loader, found = SourceLoader(name, file), ModuleType(name)
            found.__file__ = file
            loader.exec_module(found)
            sys.modules[name] = found
            self._loaded.add(name)
        return sys.modules[name]

    def _has_mpy(self, top: str) -> bool:
        return has_mpy(top, self._search_path())

    def _stand_in(self, top: str, importer: str) -> ModuleType:
        found = _runtimes.stand_in(self._mcu, top)
        if found is None:
            message = explain(top, self._mcu.runtime, self._search_path())
            error = ModuleNotFoundError(message, name=top)
            if is_a_refusal(self._mcu, top, importer):
                self._mcu.refusals[top] = error
            raise error from None
        return found

    def _refuse_unless_the_users(self, top: str) -> None:
        if not self._users_spec(top):
            raise ModuleNotFoundError(name=top)

    def _clashes_with_the_pc(self, top: str) -> bool:
        if is_a_library(top) or not self._folders:
            return False
        return top in sys.stdlib_module_names or is_installed(file_of(sys.modules.get(top)))

    def _search_path(self) -> list[str]:
        """The script's folders, and those that it put before or after them in sys.path."""
        added = [each for each in sys.path if each not in self._path_before]
        leading = [each for each, found in zip(added, sys.path, strict=False) if each == found]
        folders = [*leading, *self._folders, *added[len(leading) :]] if self._folders else []
        return [str(self._mcu.files.on_pc(folder)) for folder in folders]

    def _users_spec(self, name: str) -> ModuleSpec | None:
        if name in sys.stdlib_module_names:
            return None
        spec = PathFinder.find_spec(name.removeprefix(APART), self._search_path())
        if spec is None:
            return None
        if spec.origin is None:
            folders = folders_of(spec)  # a plain list, or Python would search sys.path again
            has_source = any(any(Path(folder).rglob("*.py")) for folder in folders)
            if not has_source or name in self._fakes or self._hosts_spec(name, None):
                return None
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = folders
        spec.name = name
        return spec

    def _hosts_spec(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        finders = (finder for finder in sys.meta_path if finder is not self)
        return next(filter(None, (finder.find_spec(name, path) for finder in finders)), None)


def give_drivers(**modules: ModuleType) -> None:
    """Drivers that were imported before the board detect their runtime from these modules."""
    for part in NEED_THE_BOARDS_MODULES:
        names = vars(sys.modules.get(part) or ModuleType(part))
        names.update({name: module for name, module in modules.items() if name in names})
        names["open"] = BUILTINS["open"]


def unload(name: str) -> ModuleType:
    module = sys.modules.pop(name)
    package, _, child = name.rpartition(".")
    if is_package(sys.modules.get(package)):
        vars(sys.modules[package]).pop(child, None)
    return module
