"""Board code that a test file imports at its top, before there is a board.

What cannot be imported on a PC is imported on a spare board, and again on each test's. What can
stays as it is, and borrows each test's clock.
"""

import ast
import asyncio
import builtins
import importlib.util
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn
from unittest import mock

from .._board import Board
from .._clock import SECOND
from .._loading.file_guard import late
from .._loading.imports import Importer
from .._loading.outsiders import bound_elsewhere
from .._loading.sources import file_of, is_installed, is_mocked, is_the_users
from .._runtimes.catalogue import BOARD_MODULES, ONE_FILE_DRIVERS, is_within
from .._runtimes.common.modules import module
from .firmware import Firmware

LONGEST_IMPORT = 60 * SECOND
plain_modules: set[str] = set()  # the user's, which needed no board


class NeedsBoard(BaseException):
    """Gets past the `except ImportError` of a module that also runs on a PC."""


class NeverEnds(BaseException):
    pass


class Unusable:
    """Code for the other runtime, which this test may have no use for."""

    def __init__(self, error: ImportError) -> None:
        self._error = error

    def __call__(self, *args: object, **kwargs: object) -> NoReturn:
        raise self._error

    __getattr__ = __call__


def is_for_the_other_runtime(error: Exception) -> bool:
    return isinstance(error, ImportError) and str(error).endswith(" runtime")


@contextmanager
def importing_on(board: Board, statement: ast.stmt) -> Iterator[None]:
    def give_up() -> None:
        raise NeverEnds

    board._clock.limit, board._clock.on_limit = board._clock.now + LONGEST_IMPORT, give_up
    try:
        yield
    except NeverEnds:
        raise ImportError(
            f"`{ast.unparse(statement)}` does not end: put the loop under"
            " `if __name__ == '__main__':`, or run the file with ncp_board.run()"
        ) from None
    finally:
        board._clock.limit = None


class EarlyImports:
    """The imports of board code at the top of one test file."""

    def __init__(self, path: Path, tree: ast.Module, texts: list[str]) -> None:
        self._path, self._tree, self._texts = str(path), tree, texts
        self._found: dict[ast.stmt, Path | None] = {}  # each import, and its board's drive
        self._names: dict[str, Any] = {}  # the test file's globals
        self._real_import = builtins.__import__
        self._trying_plainly = False
        self.firmware = Firmware()

    @classmethod
    def of(cls, path: Path, root: Path) -> "EarlyImports | None":
        conftests = [each / "conftest.py" for each in path.parents if each.is_relative_to(root)]
        with suppress(SyntaxError, ValueError):  # pytest will tell of it
            sources = [each.read_bytes() for each in (path, *conftests) if each.is_file()]
            texts = [each.decode(errors="replace") for each in sources if b"ncp_board" in each]
            if texts:
                return cls(path, ast.parse(sources[0]), texts)
        return None

    @contextmanager
    def watching(self) -> Iterator[None]:
        self._real_import, before = builtins.__import__, set(sys.modules)
        with mock.patch.object(builtins, "__import__", self._import):
            yield
        plain_modules.update(filter(is_the_users, set(sys.modules) - before))

    @contextmanager
    def again_on(self, board: Board) -> Iterator[None]:
        board._importer.reused = self.firmware.modules
        fresh = {name: self._names.get(name) for name in ("__name__", "__package__", "__spec__")}
        if self._found:
            board._keep_the_past()
        for statement, folder in self._found.items():
            if folder:
                board._importer.add_folder(folder)
            try:
                with importing_on(board, statement):
                    exec(compile(ast.Module([statement], []), self._path, "exec"), fresh)
            except ImportError as error:
                if not is_for_the_other_runtime(error):
                    raise
                for alias in statement.names:  # type: ignore[attr-defined]
                    fresh[alias.asname or alias.name.partition(".")[0]] = Unusable(error)
        self.firmware.patch_again()
        with swapped(self._names, {name: fresh[name] for name in fresh if name[:2] != "__"}):
            yield

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        __tracebackhide__ = True
        call, importer = (name, globals, locals, fromlist, level), (globals or {}).get("__file__")
        top = name.partition(".")[0]
        is_a_boards = self._trying_plainly and top in BOARD_MODULES and not level
        is_a_boards = is_a_boards and bool(importer) and not is_installed(str(importer))
        is_one_file = top in ONE_FILE_DRIVERS and not level and not is_mocked(top)
        if (is_a_boards and not has_stand_in(top)) or (is_one_file and self._trying_plainly):
            raise NeedsBoard
        statement = importer == self._path and self._statement_at(sys._getframe(1).f_lineno)
        if not statement or Importer.active or self._trying_plainly:
            return self._real_import(*call)
        before, self._trying_plainly = set(sys.modules), True
        changed_before = set(late.files.originals.changed_by_program)
        try:
            with late.watching():
                found = self._import(*call) if is_one_file else self._real_import(*call)
        except (Exception, NeedsBoard):
            folder = None if level or is_one_file else folder_of(top)
            if not (level or folder or is_one_file or top in BOARD_MODULES):
                raise
        else:
            self._note_if_on_mocks(call, statement)
            if statement not in self._found:  # it is no board code, so a log that it opened stays
                late.keep_changes_but(changed_before)
            return found
        finally:
            self._trying_plainly = False
        for half_way in filter(is_the_users, set(sys.modules) - before):
            del sys.modules[half_way]
        self._names, self._found[statement] = globals, folder
        return self._import_on_a_spare_board(call, statement, folder)

    def _note_if_on_mocks(self, call: Any, statement: ast.stmt) -> None:
        """Tests with no board keep the module as it is, and the others get it on their board."""
        name, names, _, fromlist, level = call
        name = importlib.util.resolve_name("." * level + name, names.get("__package__"))
        wanted = {name, *(f"{name}.{each}" for each in fromlist or ())}
        if any(map(is_the_users, wanted)):
            bound = set(filter(is_the_users, bound_elsewhere(None, (), ())))
            if wanted & bound and not wanted & BOARD_MODULES:
                self._names = names
                self._found[statement] = folder_of(name.partition(".")[0])
                self.firmware.keep(bound - BOARD_MODULES)

    def _import_on_a_spare_board(self, call: Any, statement: ast.stmt, folder: Path | None) -> Any:
        __tracebackhide__ = True
        errors = []
        for board in self._likely_boards():
            restore = self.firmware.saved()
            with ExitStack() as stack:
                stack.callback(lambda: restore())  # noqa: B023  # the latest
                stack.enter_context(board._for_a_test([]))
                board._importer.reused = self.firmware.modules
                board._importer.lent_time = plain_modules
                if folder:
                    board._importer.add_folder(folder)
                try:
                    with importing_on(board, statement):
                        found = self._real_import(*call)
                except Exception as error:
                    errors.append(error)
                else:
                    loaded = board._importer._loaded
                    self.firmware.keep(
                        {*filter(is_the_users, loaded), *loaded & {*ONE_FILE_DRIVERS}}
                    )
                    restore = self.firmware.saved()  # closing the board unloads a package's modules
                    return found
        raise min(errors, key=is_for_the_other_runtime)

    def _likely_boards(self) -> Iterator[Board]:
        """The boards that the file's markers name, and then one with each runtime."""
        for node in (node for text in self._texts for node in ast.walk(ast.parse(text))):
            if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "ncp_board":
                with suppress(ValueError, TypeError):
                    keywords: Any = {
                        each.arg: ast.literal_eval(each.value) for each in node.keywords
                    }
                    yield Board(*map(ast.literal_eval, node.args), **keywords)
        yield Board("micropython")
        yield Board("circuitpython")

    def _statement_at(self, line: int) -> ast.stmt | None:
        imports = (
            each for each in self._tree.body if isinstance(each, ast.Import | ast.ImportFrom)
        )
        return next((each for each in imports if each.lineno == line), None)


def has_stand_in(top: str) -> bool:
    """Whether the user has a module of this name. Blinka's modules do not count."""
    if top in sys.modules:
        return not is_installed(file_of(sys.modules[top]))
    return folder_of(top) is not None


def folder_of(top: str) -> Path | None:
    """The folder that holds one of the user's modules or packages."""
    with suppress(ValueError):
        if spec := importlib.util.find_spec(top):
            place = next(iter(spec.submodule_search_locations or [spec.origin or ""]))
            return Path(place).parent if Path(place).exists() and not is_installed(place) else None
    return None


@contextmanager
def swapped(names: dict[str, Any], new: dict[str, Any]) -> Iterator[None]:
    old = {name: names[name] for name in new if name in names}
    names.update(new)
    try:
        yield
    finally:
        names.update(old)


@contextmanager
def lend_virtual_time(board: Board) -> Iterator[None]:
    """Give plain modules the board's clock for one test. Those with drivers are then reset."""
    board._importer.lent_time = plain_modules
    fakes: dict[int, object] = {}
    for real in time, asyncio:
        members = vars(board.modules[real.__name__])
        own = {name: member for name, member in members.items() if name[0] != "_"}
        fakes[id(real)] = module(real.__name__, real, **own)
        fakes |= {id(vars(real)[name]): own[name] for name in own if name in vars(real)}
    with ExitStack() as stack:
        for name in plain_modules & set(sys.modules):
            names = vars(sys.modules[name])
            if any(map(is_from_the_drivers, names.values())):
                stack.enter_context(swapped(names, dict(names)))
            lent = {key: fakes[id(value)] for key, value in names.items() if id(value) in fakes}
            stack.enter_context(swapped(names, lent))
        yield


def is_from_the_drivers(value: object) -> bool:
    if isinstance(value, ModuleType):
        return value.__name__ == "ncp_backlight"
    return isinstance(value, type) and is_within(value.__module__, "ncp_backlight")
