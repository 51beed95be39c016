"""The board's file system, which is the script's folder."""

import errno
import os
import posixpath
import re
import stat
import tempfile
import weakref
from collections.abc import Callable, Iterator
from functools import partial
from os import listdir  # the real one, even while board code is given another
from pathlib import Path
from typing import Any

from .off_board import is_listed, is_off_board, must_stay, real
from .originals import Originals

FOLDER, FILE = 0x4000, 0x8000


def os_error(code: int, path: Any) -> OSError:
    return OSError(code, os.strerror(code), path)


class WrittenFile:
    """Tells if it is dropped with unsaved text. A PC closes it then, and a board does not."""

    def __init__(self, file: Any, on_loss: Callable[[], object]) -> None:
        self._file, self._on_loss, self._is_saved = file, on_loss, True

    def write(self, data: Any) -> Any:
        self._is_saved = False
        return self._file.write(data)

    def flush(self) -> None:
        self._file.flush()
        self._is_saved = True

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def __iter__(self) -> Iterator[Any]:
        yield from iter(self._file.readline, self._file.read(0))

    def __enter__(self) -> "WrittenFile":
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def __del__(self) -> None:
        if not self._file.closed and not self._is_saved:
            self._on_loss()


class Files:
    def __init__(
        self, check_power: Callable[[], None] = lambda: None, warn: Callable[[str], object] = str
    ) -> None:
        self.check_power, self._warn = check_power, warn
        self.never_closed: dict[object, str] = {}  # and dropped, since the last reset
        self.root: Path | None = None  # with no script, paths are the PC's
        self.cwd = "/"
        self.originals = Originals()
        self.projects = {real(".")}
        """The user's folders. The script's is one, and the copies go outside them all."""
        self._emptied: set[Path] = set()  # removed folders, which hold what the board cannot see
        self._open_files: weakref.WeakSet[Any] = weakref.WeakSet()

    def mount(self, folder: Path) -> None:
        self.root = folder
        self.projects.add(real(folder))

    def on_pc(self, path: Any) -> Any:
        if self.root is None or not isinstance(path, str | bytes):
            return path
        text = re.sub("^/+", "/", os.fsdecode(path))
        return path if self._is_the_pcs(text) else str(self.root / self._absolute(text)[1:])

    def open(self, file: Any, mode: str = "r", *args: Any, **kwargs: Any) -> Any:
        if "b" not in mode and len(args) < 2:
            kwargs = {"encoding": "utf-8", **kwargs}
        opened = open(self._find(file), mode, *args, **kwargs)  # noqa: SIM115
        if not set(mode) & set("wax+") or isinstance(file, int):
            return opened
        self._open_files.add(opened)
        return WrittenFile(opened, partial(self.never_closed.setdefault, opened.name, str(file)))

    def close_all(self) -> None:
        """Or what they still hold would be written at some later time."""
        for file in list(self._open_files):
            file.close()

    def lose_power(self) -> None:
        """What an open file has yet to write is lost, and so is whatever it is given later."""
        for name in self.never_closed.values():
            self._warn(
                f"{name} was written and never closed before a reset, so a board may lose that."
                " Use `with open(...)`, or call close()."
            )
        self.never_closed = {}
        for file in list(self._open_files):
            if not file.closed:
                with open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), file.fileno())

    def undo_changes(self) -> list[str]:
        return self.originals.undo()

    def is_outside(self, folder: Path) -> bool:
        """Whether this is the PC's own / or /lib, where a program means the board's."""
        if len(Path(os.path.abspath(folder)).parts) > 2:
            return False
        return not any(each.name and real(folder).is_relative_to(each) for each in self.projects)

    def os_members(self) -> dict[str, Any]:
        return {
            "rename": self._rename,
            "replace": self._rename,
            "remove": self._remove,
            "unlink": self._remove,
            "mkdir": self._mkdir,
            "rmdir": self._rmdir,
            "chdir": self._chdir,
            "getcwd": lambda: os.getcwd() if self.root is None else self.cwd,
            "listdir": lambda path=".": self._names(self._find(path)),
            "ilistdir": self._ilistdir,
            "stat": lambda path: os.stat(self._find(path)),
            "statvfs": lambda path: (4096, 4096, 352, 300, 300, 0, 0, 0, 0, 255),
            "sync": lambda: None,
        }

    def _names(self, folder: Any) -> list[str]:
        place = Path(os.fsdecode(folder) or ".")
        if self.is_outside(place):
            return []
        return [
            name
            for name in sorted(listdir(place))
            if is_listed(place / name, self.projects) and not self._was_removed(place / name)
        ]

    def _ilistdir(self, path: str = ".") -> Iterator[tuple[str, int, int, int]]:
        folder = self._find(path)
        for name in self._names(folder):
            entry = Path(os.fsdecode(folder), name)
            facts = entry.stat() if entry.exists() else entry.lstat()
            yield name, FOLDER if stat.S_ISDIR(facts.st_mode) else FILE, 0, facts.st_size

    def _chdir(self, path: str) -> None:
        if self.root is None:
            return os.chdir(self._find(path))
        listdir(self._find(path))  # raises if it is no folder
        self.cwd = self._absolute(path)

    def _remove(self, path: str) -> None:
        os.remove(self._find(path))

    def _mkdir(self, path: str) -> None:
        self._make_folder(Path(self._find(path, is_new=True)))

    def _rmdir(self, path: str) -> None:
        self._remove_folder(Path(self._find(path)))

    def _rename(self, old: str, new: str) -> None:
        self._move(Path(self._find(old)), Path(self._find(new, is_new=True)))

    def _make_folder(self, folder: Path) -> None:
        if self._was_removed(folder):
            self._emptied.remove(real(folder))
        else:
            os.mkdir(folder)

    def _remove_folder(self, folder: Path) -> None:
        if real(folder) == real(self.root or "/") or self._names(folder):
            raise os_error(errno.ENOTEMPTY, str(folder))
        if folder.is_symlink():  # a board has no links, so to the program it is a folder
            os.remove(folder)
        elif must_stay(folder, self.projects):
            self._emptied.add(real(folder))
        else:
            os.rmdir(folder)

    def _move(self, old: Path, new: Path) -> None:
        """Where a folder cannot move as a whole, what the board sees of it moves piece by piece."""
        is_a_folder = old.is_dir() and not old.is_symlink()
        if not (is_a_folder and (must_stay(old, self.projects) or self._was_removed(new))):
            return os.replace(old, new)
        if real(new).is_relative_to(real(old)):
            raise os_error(errno.EINVAL, str(new))
        self._make_folder(new)
        for name in self._names(old):
            self._move(old / name, new / name)
        self._remove_folder(old)

    def _find(self, path: Any, is_new: bool = False) -> Any:
        """The PC's path for this one. It raises for what the board cannot see."""
        found = self.on_pc(path)
        if not isinstance(found, str | bytes):
            return found
        place = Path(os.path.abspath(os.fsdecode(found)))
        # An installed library finds its own files by the PC's path, which is in __file__.
        is_by_the_pcs_path = found == path and os.path.isabs(path)
        is_hidden = not is_by_the_pcs_path and is_off_board(place, self.projects)
        if is_hidden or self._was_removed(place.parent if is_new else place):
            raise os_error(errno.ENOENT, path)
        return os.fsdecode(found)

    def _was_removed(self, path: Path) -> bool:
        return any(real(path).is_relative_to(folder) for folder in self._emptied)

    def _absolute(self, path: str) -> str:
        return "/" + posixpath.normpath(posixpath.join(self.cwd, path)).lstrip("/")

    def _is_the_pcs(self, path: str) -> bool:
        """As a path from __file__ or from a test is. /lib/font.bin and /log.txt are the board's."""
        given = Path(os.path.normpath(path))
        if not given.is_absolute() or len(given.parts) < 3:
            return bool(given.drive) or given == self.root
        if self.root and os.path.lexists(self.root.joinpath(*given.parts[1:3])):
            return given.is_relative_to(self.root)  # a PC has a /lib/firmware too
        return given.is_relative_to(tempfile.gettempdir()) or Path(*given.parts[:3]).exists()
