"""Where a few bytes outlast a loss of power."""

import os
from errno import ENOENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class FileStore:
    """New bytes go to a second file, which then takes the place of the first.

    A record starts with `mark`. A file that cannot be one is someone else's, and is left alone.
    """

    def __init__(self, path: str, mark: bytes) -> None:
        self._mark = mark
        if not path.startswith("/") and ":" not in path:  # so that os.chdir() cannot move it
            path = os.getcwd().rstrip("/") + "/" + path
        self._path, self._new_path = path, path + ".new"

    def overlaps(self, other: object, size: int) -> bool:
        return isinstance(other, FileStore) and _steps(other._path) == _steps(self._path)

    def read(self, size: int) -> bytes:
        content = _start_of(self._path, size + 1)
        if content is None:
            # On FAT a rename deletes the old file first, and power may have gone just then.
            content = self._unfinished_record(size)
            if content is None:
                return b""
            os.rename(self._new_path, self._path)
        if len(content) > size and not content.startswith(self._mark):
            raise _not_a_record(self._path)
        return content[:size]

    def write(self, record: bytes) -> None:
        self._unfinished_record(len(record))  # refuses a file that must not be overwritten
        with open(self._new_path, "wb") as file:
            file.write(record)
            if hasattr(os, "fsync"):  # Linux may otherwise store the rename before the bytes
                file.flush()
                os.fsync(file.fileno())
        getattr(os, "replace", os.rename)(self._new_path, self._path)

    def _unfinished_record(self, size: int) -> "bytes | None":
        """What a loss of power left in the second file: part of a record, or blank flash."""
        content = _start_of(self._new_path, size + 1)
        if content:
            start = content.rstrip(b"\x00\xff")[: len(self._mark)]
            if len(content) > size or not self._mark.startswith(start):
                raise _not_a_record(self._new_path)
        return content


class NvmStore:
    def __init__(self, nvm: "Any", offset: int) -> None:
        self._nvm, self._offset = nvm, offset

    def overlaps(self, other: object, size: int) -> bool:
        if not isinstance(other, NvmStore) or other._nvm is not self._nvm:
            return False
        return abs(other._offset - self._offset) < size

    def read(self, size: int) -> bytes:
        return bytes(self._nvm[self._offset : self._offset + size])

    def write(self, record: bytes) -> None:
        self._nvm[self._offset : self._offset + len(record)] = record


def _start_of(path: str, size: int) -> "bytes | None":
    """None if there is no such file."""
    try:
        with open(path, "rb") as file:
            return file.read(size)
    except OSError as error:
        if error.args[0] == ENOENT:
            return None
        raise


def _not_a_record(path: str) -> ValueError:
    return ValueError("%s is not a stored level: move it, or choose another store" % path)


def _steps(path: str) -> "list[str]":
    """The folders and the name, however the path is spelled."""
    steps: list[str] = []
    for step in path.split("/"):
        if step == "..":
            steps = steps[:-1]
        elif step not in ("", "."):
            steps.append(step)
    return steps
