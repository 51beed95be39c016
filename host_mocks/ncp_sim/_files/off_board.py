"""What may be in the script's folder, and yet is no part of the board."""

import os
from collections.abc import Collection
from os import listdir  # the real one, even while board code is given another
from pathlib import Path

VERSION_CONTROL = {".git", ".hg", ".svn", ".bzr", ".jj", ".sl", ".pijul", "_darcs"}
# Each is found only in a virtual environment, or in a Git repository of any name.
SIGNS = ("pyvenv.cfg",), ("conda-meta",), ("HEAD", "objects", "refs")
ORIGINALS_PREFIX = "ncp-sim-originals-"
pytests_logs: set[Path] = set()  # which pytest has open, so that no copy could take their place


def real(path: str | Path) -> Path:
    """With every link followed. Path.resolve() would raise on a loop of links."""
    return Path(os.path.realpath(path))


def belongs_to_a_tool(path: Path) -> bool:
    if path.name.lower() in VERSION_CONTROL or path.name.startswith(ORIGINALS_PREFIX):
        return True
    return any(all(os.path.lexists(f"{path}/{name}") for name in sign) for sign in SIGNS)


def is_off_board(path: Path, projects: Collection[Path]) -> bool:
    """A project may itself be inside such a folder, so only what is below it counts."""
    for each in path, *path.parents:
        if any(project.parts[: len(each.parts)] == each.parts for project in projects):
            return False
        if belongs_to_a_tool(each):
            return True
    return False


def is_listed(entry: Path, projects: Collection[Path]) -> bool:
    """Whether board code finds this in its folder. A board has no pipes or sockets either."""
    if pytests_logs and real(entry) in pytests_logs:
        return False
    if os.path.islink(entry):
        return not belongs_to_a_tool(entry) and not is_off_board(real(entry), projects)
    return (os.path.isfile(entry) or os.path.isdir(entry)) and not belongs_to_a_tool(entry)


def must_stay(folder: Path, projects: Collection[Path]) -> bool:
    """Whether this folder holds the PC's working folder, or files that the board cannot see."""
    if os.path.islink(folder) or not os.path.isdir(folder):
        return False
    entries = (folder / name for name in listdir(folder))
    return os.path.samefile(folder, ".") or any(
        not is_listed(entry, projects) or must_stay(entry, projects) for entry in entries
    )
