"""Works out from an audit event which paths a call is about to change."""

import os
import sys
from pathlib import Path
from typing import Any, NamedTuple

from .._files.off_board import real

WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
OPEN_A_FILE = {"open", "sqlite3.connect"}
CHANGE_A_FILE = {"os.chmod", "os.chown", "os.truncate", "os.utime"}
CHANGE_A_NAME = {"os.link", "os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.symlink"}
LIST_A_FOLDER = {"os.listdir", "os.scandir"}
COPY_ON_WINDOWS = "_winapi.CopyFile2"  # shutil.copy2() opens no file there, from Python 3.12
EVENTS = {COPY_ON_WINDOWS, *OPEN_A_FILE, *CHANGE_A_FILE, *CHANGE_A_NAME, *LIST_A_FOLDER}


class Change(NamedTuple):
    given: Path  # as the caller named it, while the others are where that leads
    path: Path
    new_path: Path | None = None

    @property
    def paths(self) -> list[Path]:
        return [self.path, self.new_path] if self.new_path else [self.path]


def change_of(event: str, args: tuple[Any, ...]) -> Change | None:
    if event in OPEN_A_FILE:
        if not names_a_file(args[0]) or (event == "open" and not args[2] & WRITING):
            return None
        given = absolute(args[0])
        return None if is_a_device(given) else Change(given, real(given))
    if event == COPY_ON_WINDOWS:
        return change_of("open", (args[1], "wb", WRITING))
    if event in CHANGE_A_FILE:
        given = absolute(args[0], None if event == "os.truncate" else args[-1])
        return Change(given, real(given))
    if event in ("os.rename", "os.link"):
        old, new = absolute(args[0], args[2]), absolute(args[1], args[3])
        return Change(old, entry(old), entry(new))
    given = absolute(args[1 if event == "os.symlink" else 0], args[-1])
    return None if event == "os.mkdir" and os.path.lexists(given) else Change(given, entry(given))


def names_a_file(path: Any) -> bool:
    return not isinstance(path, int) and path not in ("", ":memory:")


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
