"""Where a few bytes outlast a loss of power."""

import os
from errno import ENOENT

if False:  # for type checkers
    from typing import Any


class FileStore:
    """New bytes go to a second file, which then takes the place of the first."""

    def __init__(self, path: str) -> None:
        if not path.startswith("/") and ":" not in path:  # so that os.chdir() cannot move it
            path = os.getcwd().rstrip("/") + "/" + path
        self._path, self._new_path = path, path + ".new"

    def overlaps(self, other: object, size: int) -> bool:
        return isinstance(other, FileStore) and _steps(other._path) == _steps(self._path)

    def read(self, size: int) -> bytes:
        # On FAT a rename deletes the old file first, and power may have gone just then.
        if not _exists(self._path):
            if not _exists(self._new_path):
                return b""
            os.rename(self._new_path, self._path)
        with open(self._path, "rb") as file:
            return file.read(size)

    def write(self, record: bytes) -> None:
        with open(self._new_path, "wb") as file:
            file.write(record)
            if hasattr(os, "fsync"):  # Linux may otherwise store the rename before the bytes
                file.flush()
                os.fsync(file.fileno())
        getattr(os, "replace", os.rename)(self._new_path, self._path)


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


def _steps(path: str) -> "list[str]":
    """The folders and the name, however the path is spelled."""
    steps: list[str] = []
    for step in path.split("/"):
        if step == "..":
            steps = steps[:-1]
        elif step not in ("", "."):
            steps.append(step)
    return steps


def _exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError as error:
        if error.args[0] == ENOENT:
            return False
        raise
    return True
