"""The board's file system, which is the script's folder."""

import contextlib
import os
import posixpath
import stat
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

FOLDER, FILE = 0x4000, 0x8000


class Files:
    def __init__(self) -> None:
        self.root: Path | None = None  # with no script, paths are the PC's
        self.cwd = "/"
        self._before: dict[Path, bytes | None] = {}  # what each changed file held
        self._new_folders: list[Path] = []

    def on_pc(self, path: Any) -> Any:
        if self.root is None or not isinstance(path, str) or self._is_the_pcs(path):
            return path
        return str(self.root / self._absolute(path).lstrip("/"))

    def open(self, file: Any, mode: str = "r", *args: Any, **kwargs: Any) -> Any:
        if set(mode) & set("wax+"):
            self._note_change(file)
        if "b" not in mode and len(args) < 2:
            kwargs = {"encoding": "utf-8", **kwargs}
        return open(self.on_pc(file), mode, *args, **kwargs)

    def undo_changes(self) -> None:
        for path, content in self._before.items():
            with contextlib.suppress(OSError):
                path.unlink() if content is None else path.write_bytes(content)
        for path in reversed(self._new_folders):
            with contextlib.suppress(OSError):
                path.rmdir()

    def os_members(self) -> dict[str, Any]:
        def rename(old: str, new: str) -> None:
            self._note_change(old)
            self._note_change(new)
            os.replace(self.on_pc(old), self.on_pc(new))

        def remove(path: str) -> None:
            self._note_change(path)
            os.remove(self.on_pc(path))

        def mkdir(path: str) -> None:
            os.mkdir(self.on_pc(path))
            self._new_folders.append(Path(self.on_pc(path)).absolute())

        def chdir(path: str) -> None:
            if self.root is None:
                return os.chdir(path)
            os.listdir(self.on_pc(path))  # raises if it is no folder
            self.cwd = self._absolute(path)

        def ilistdir(path: str = ".") -> Iterator[tuple[str, int, int, int]]:
            for each in sorted(Path(self.on_pc(path)).iterdir()):
                facts = each.stat()
                yield each.name, FOLDER if stat.S_ISDIR(facts.st_mode) else FILE, 0, facts.st_size

        return {
            "rename": rename,
            "replace": rename,
            "remove": remove,
            "unlink": remove,
            "mkdir": mkdir,
            "rmdir": lambda path: os.rmdir(self.on_pc(path)),
            "chdir": chdir,
            "getcwd": lambda: os.getcwd() if self.root is None else self.cwd,
            "listdir": lambda path=".": sorted(os.listdir(self.on_pc(path))),
            "ilistdir": ilistdir,
            "stat": lambda path: os.stat(self.on_pc(path)),
            "statvfs": lambda path: (4096, 4096, 352, 300, 300, 0, 0, 0, 0, 255),
            "sync": lambda: None,
        }

    def _absolute(self, path: str) -> str:
        return posixpath.normpath(posixpath.join(self.cwd, path))

    def _is_the_pcs(self, path: str) -> bool:
        """As a path from __file__ or from a test is. /lib/font.bin and /log.txt are the board's."""
        given = Path(path)
        if not given.is_absolute() or len(given.parts) < 3:
            return bool(given.drive) or given == self.root
        return given.is_relative_to(tempfile.gettempdir()) or Path(*given.parts[:3]).exists()

    def _note_change(self, path: Any) -> None:
        if not isinstance(path, str):
            return
        found = Path(self.on_pc(path)).absolute()
        # With no script, only LevelMemory and the like write beside the test.
        is_the_boards = self.on_pc(path) != path if self.root else found.parent == Path.cwd()
        if is_the_boards and found not in self._before and not found.is_dir():
            self._before[found] = found.read_bytes() if found.exists() else None
