"""Saves the original before board code changes a file, whichever function it uses for that.

Python tells an audit hook of each such call before it is made, so pathlib and shutil are covered
as well as the board's own open() and os.
"""

import atexit
import errno
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from os import listdir, scandir  # the real ones
from pathlib import Path
from typing import Any

from .._files.file_system import Files
from .._files.off_board import is_listed, is_off_board, must_stay, real
from .board_callers import is_called_by_board_code

WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
CHANGE_A_FILE = {"os.chmod", "os.chown", "os.truncate", "os.utime"}
CHANGE_A_NAME = {"os.link", "os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.symlink"}
LIST_A_FOLDER = {"os.listdir", "os.scandir"}
EVENTS = {"open", "sqlite3.connect", *CHANGE_A_FILE, *CHANGE_A_NAME, *LIST_A_FOLDER}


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

    def finish(self) -> None:
        """Undo the changes, or keep them."""
        files = self.files
        try:
            files.close_all()
        finally:
            if self.undoes:
                told = "{} was made by the program, and stays because something else is now in it."
                lines = [told.format(folder) for folder in files.undo_changes()]
            else:
                lines = list(filter(None, [files.originals.keep(real(files.root or "."))]))
        for line in lines:
            self.tell(line)

    def before(self, event: str, args: tuple[Any, ...]) -> None:
        if event == "open":
            self._before_opening(args[0], bool(args[2] & WRITING))
        elif event in LIST_A_FOLDER:
            if self.files.is_outside(absolute(args[0] or ".")):
                raise self._refusal(absolute(args[0]), "it is the PC's folder, not the board's")
        elif event == "sqlite3.connect":
            if args[0] not in ("", ":memory:"):
                self._before_opening(args[0], True)
        elif event in CHANGE_A_FILE:
            given = absolute(args[0], None if event == "os.truncate" else args[-1])
            self._save(given, real(given))
        elif event in ("os.rename", "os.link"):
            old, new = absolute(args[0], args[2]), absolute(args[1], args[3])
            self._save(old, entry(old), entry(new))
        elif event == "os.symlink":
            self._save(given := absolute(args[1], args[2]), entry(given))
        else:
            given = absolute(args[0], args[-1])
            if event == "os.rmdir" and entry(given) == real("."):
                raise self._refusal(given, "it is the PC's working folder")
            if not (event == "os.mkdir" and os.path.lexists(given)):
                self._save(given, entry(given))

    def _before_opening(self, path: Any, writes: bool) -> None:
        if not isinstance(path, int):
            given = absolute(path)
            self.opened.add(found := real(given))
            if writes and not is_a_device(given):
                self._save(given, found)

    def _save(self, given: Path, path: Path, new_path: Path | None = None) -> None:
        """`given` is as the program named it, and the others are where that leads."""
        self.files.check_power()
        originals, projects = self.files.originals, self.files.projects
        paths = [path, new_path] if new_path else [path]
        if all(self._is_scratch(each) for each in (given, *paths)):
            return
        for each in paths:
            if each not in originals and is_off_board(each, projects):
                raise self._refusal(each, "it is no part of the board")
        if new_path and must_stay(path, projects):
            raise self._refusal(path, "it holds what is no part of the board")
        try:
            if new_path:
                originals.save_for_a_move(path, new_path, projects)
            else:
                originals.save(path, projects)
        except OSError as error:
            raise self._refusal(path, f"its original could not be saved: {error}") from None

    def _is_scratch(self, path: Path) -> bool:
        if self.scratch is None or not path.is_relative_to(self.scratch):
            return False
        folders = *self.files.projects, real(".")
        inside = [each for each in folders if each.is_relative_to(self.scratch)]
        return not any(path.is_relative_to(each) for each in inside)

    def _refusal(self, path: Path, why: str) -> OSError:
        self._warn(f"The program was kept from {path}, as {why}.")
        return PermissionError(errno.EACCES, why, str(path))


def absolute(path: Any, dir_fd: int | None = None) -> Path:
    if isinstance(path, int):
        return path_of(path)
    given = Path(os.fsdecode(path))
    return given.absolute() if dir_fd is None or dir_fd < 0 else path_of(dir_fd) / given


def path_of(descriptor: int) -> Path:
    if sys.platform == "darwin":
        import fcntl

        return absolute(fcntl.fcntl(descriptor, fcntl.F_GETPATH, bytes(1024)).rstrip(b"\0"))
    return Path(os.readlink(f"/proc/self/fd/{descriptor}"))


def is_a_device(path: Path) -> bool:
    return path.parent == Path("/dev") or (path.exists() and not path.is_file())


def entry(path: Path) -> Path:
    """Where this name is. If it is a link, that is the link and not what it points to."""
    return real(path) if path.name == ".." else real(path.parent) / path.name


active: list[FileGuard] = []
late = FileGuard(Files(), print_to_stderr)
"""For board code that runs with no board, as a __del__, an atexit or a wider fixture may."""
this_thread = threading.local()


@cache
def install() -> None:
    """A hook cannot be taken away again, so a process gets one only when it has a board."""
    sys.addaudithook(on_event)
    atexit.register(late.finish)


def on_event(event: str, args: tuple[Any, ...]) -> None:
    if event in EVENTS and not getattr(this_thread, "is_in_the_hook", False):
        this_thread.is_in_the_hook = True
        try:
            if is_called_by_board_code(or_plain_modules=bool(active)):
                (active[-1] if active else late).before(event, args)
        finally:
            this_thread.is_in_the_hook = False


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
    if not (active and is_called_by_board_code(or_plain_modules=True)):
        return scandir(path)
    return Entries(listed_entries(path))


def listdir_of_a_board(path: Any = ".") -> Any:
    if not (active and is_called_by_board_code(or_plain_modules=True)):
        return listdir(path)
    return [each.name for each in listed_entries(path)]
