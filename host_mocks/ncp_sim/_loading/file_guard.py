"""Saves the original before board code changes a file, whichever function it uses for that.

Python tells an audit hook of each such call before it is made, so pathlib and shutil are covered
as well as the board's own open() and os. It sees a test's changes too, and saves those originals
in case the program changes the same paths.
"""

import atexit
import errno
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from os import listdir, scandir  # the real ones
from pathlib import Path
from typing import Any

from .._files.file_system import Files
from .._files.off_board import is_listed, is_off_board, must_stay, pytests_logs, real
from .board_callers import is_called_by_board_code
from .file_calls import (
    EVENTS,
    LIST_A_FOLDER,
    OPEN_A_FILE,
    Change,
    absolute,
    change_of,
    names_a_file,
)


def print_to_stderr(line: str) -> None:
    print(line, file=sys.stderr)


class FileGuard:
    def __init__(self, files: Files, warn: Callable[[str], object]) -> None:
        self.files, self._warn = files, warn
        self.tell: Callable[[str], object] = print_to_stderr  # of what finish() has left
        self.undoes = False
        self.scratch: Path | None = None
        """A test's own temporary folder, left as it is unless the board works there."""
        self.opened: set[Path] = set()

    @contextmanager
    def watching(self) -> Iterator[None]:
        install()
        active.append(self)
        before = os.listdir, os.scandir
        os.listdir, os.scandir = listdir_of_a_board, scandir_of_a_board
        try:
            yield
        finally:
            os.listdir, os.scandir = before
            active.remove(self)

    def keep_changes_but(self, paths: set[Path]) -> None:
        with unwatched():
            self.files.originals.forget(self.files.originals.changed_by_program - paths)

    def undo_after_a_test(
        self, folders: Iterable[Path], scratch: Path | None, tell: Callable[[str], object]
    ) -> None:
        self.files.projects.update(map(real, folders))
        self.undoes, self.scratch, self.tell = True, scratch, tell

    def begin_a_test(self) -> Callable[[], None]:
        """Watch a test from before its board is made. Returns what to call after it has gone."""

        def end() -> None:
            whole_tests.remove(self)
            self.finish()

        install()
        whole_tests.append(self)
        return end

    def finish(self) -> None:
        """Undo the changes, or keep them."""
        files = self.files
        try:
            files.close_all()
        finally:
            with unwatched():
                if self.undoes:
                    for test in whole_tests:
                        test.files.originals.changed_by_program |= (
                            files.originals.changed_by_program
                        )
                    lines = files.undo_changes()
                else:
                    lines = list(filter(None, [files.originals.keep(real(files.root or "."))]))
        for line in lines:
            self.tell(line)

    def before(self, event: str, args: tuple[Any, ...]) -> None:
        """The program is about to make this call."""
        if event in LIST_A_FOLDER:
            if self.files.is_outside(absolute(args[0] or ".")):
                raise self._refusal(absolute(args[0]), "it is the PC's folder, not the board's")
            return
        if event in OPEN_A_FILE and names_a_file(args[0]):
            self.opened.add(real(absolute(args[0])))
        change = change_of(event, args)
        if not change:
            return
        if event == "os.rmdir" and change.path == real("."):
            raise self._refusal(change.given, "it is the PC's working folder")
        if event not in OPEN_A_FILE or change.path not in pytests_logs:
            self._save(change)

    def before_a_tests_call(self, event: str, args: tuple[Any, ...]) -> None:
        """Nothing that a test does is refused."""
        if not self.undoes or event in LIST_A_FOLDER:
            return
        try:
            change = change_of(event, args)
        except (OSError, TypeError, ValueError):
            return  # the call itself will say what is wrong
        if change and any(map(self._may_be_the_programs, change.paths)):
            self.files.originals.save_for_a_test(change.path, self.files.projects, change.new_path)

    def _may_be_the_programs(self, path: Path) -> bool:
        projects = self.files.projects
        if self is late and not any(map(path.is_relative_to, projects)):
            return False  # or a whole run's temporary files would be copied
        return "__pycache__" not in path.parts and not is_off_board(path, projects)

    def _save(self, change: Change) -> None:
        self.files.check_power()
        originals, projects = self.files.originals, self.files.projects
        if all(self._is_scratch(each) for each in (change.given, *change.paths)):
            return
        for each in change.paths:
            is_new = each not in originals.changed_by_program
            if each in pytests_logs or (is_new and is_off_board(each, projects)):
                raise self._refusal(each, "it is no part of the board")
        if change.new_path and must_stay(change.path, projects):
            raise self._refusal(change.path, "it holds what is no part of the board")
        try:
            originals.save(change.path, projects, change.new_path)
        except OSError as error:
            raise self._refusal(change.path, f"its original could not be saved: {error}") from None

    def _is_scratch(self, path: Path) -> bool:
        if self.scratch is None or not path.is_relative_to(self.scratch):
            return False
        folders = *self.files.projects, real(".")
        inside = [each for each in folders if each.is_relative_to(self.scratch)]
        return not any(path.is_relative_to(each) for each in inside)

    def _refusal(self, path: Path, why: str) -> OSError:
        self._warn(f"The program was kept from {path}, as {why}.")
        return PermissionError(errno.EACCES, why, str(path))


active: list[FileGuard] = []
whole_tests: list[FileGuard] = []
"""For the fixtures that come before a test's board, and end after it."""
late = FileGuard(Files(), print_to_stderr)
"""For board code that runs with no board, as a __del__, an atexit or a wider fixture may."""
this_thread = threading.local()


@cache
def install() -> None:
    """A hook cannot be taken away again, so a process gets one only when it has a board."""
    sys.addaudithook(on_event)
    atexit.register(late.finish)


@contextmanager
def unwatched() -> Iterator[None]:
    """For the guard's own file calls."""
    before, this_thread.is_unwatched = getattr(this_thread, "is_unwatched", False), True
    try:
        yield
    finally:
        this_thread.is_unwatched = before


def on_event(event: str, args: tuple[Any, ...]) -> None:
    if event in EVENTS and not getattr(this_thread, "is_unwatched", False):
        guard = [late, *whole_tests, *active][-1]
        with unwatched():
            if is_called_by_board_code(guard.files, or_plain_modules=bool(active)):
                guard.before(event, args)
            else:
                guard.before_a_tests_call(event, args)


class Entries:
    """What os.scandir() returns."""

    def __init__(self, entries: list[Any]) -> None:
        self._entries = iter(entries)

    def __next__(self) -> Any:
        return next(self._entries)

    def __iter__(self) -> "Entries":
        return self

    def close(self, *error: object) -> None:
        """The real ones were closed as soon as they had been read."""

    __enter__, __exit__ = __iter__, close


def listed_entries(path: Any) -> list[Any]:
    files, folder = active[-1].files, absolute(path or ".")
    if files.is_outside(folder):
        return []
    with scandir(path) as found:
        return [
            each for each in found if is_listed(folder / os.fsdecode(each.name), files.projects)
        ]


def scandir_of_a_board(path: Any = ".") -> Any:
    if not (active and is_called_by_board_code(active[-1].files, or_plain_modules=True)):
        return scandir(path)
    return Entries(listed_entries(path))


def listdir_of_a_board(path: Any = ".") -> Any:
    if not (active and is_called_by_board_code(active[-1].files, or_plain_modules=True)):
        return listdir(path)
    return [each.name for each in listed_entries(path)]
