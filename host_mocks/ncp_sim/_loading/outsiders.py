"""The user's modules that were imported with no board, and so cannot reach this one."""

import importlib.util
import sys
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from .._runtimes.catalogue import BOARD_MODULES, DRIVERS, ONE_FILE_DRIVERS
from .sources import file_of, imports_of, is_mocked, is_the_users

USE_THE_PC = {"time", "asyncio", "os.getenv"}


def bound_elsewhere(
    drive: Path | None, loaded_here: Collection[str], lent_time: Collection[str]
) -> set[str]:
    """Those that hold a mock of a board's module or the PC's clock, and whatever imports them.

    The rest stay as they are, so that a test can still change a module of settings.
    """
    needs = {
        name: imported_by(name)
        for name in list(sys.modules)
        if name not in loaded_here and is_the_users(name)
    }
    needs = {name: each for name, each in needs.items() if not each & {"pytest", "ncp_sim"}}
    mocked = set(filter(is_mocked, DRIVERS))
    unusable = {*BOARD_MODULES, *ONE_FILE_DRIVERS, *mocked}
    bound = {name for name, imported in needs.items() if imported & unusable}
    for name, imported in needs.items():
        if imported & ({"os.getenv"} if name in lent_time else USE_THE_PC) and is_on(drive, name):
            bound.add(name)
    while more := {name for name, imported in needs.items() if imported & bound} - bound:
        bound |= more
    return bound | mocked


def is_on(drive: Path | None, name: str) -> bool:
    """Whether the module is in the board's folder, and not in a hidden folder of tools."""
    path = Path(file_of(sys.modules[name])).resolve()
    if drive is None or not path.is_relative_to(drive.resolve()):
        return False
    return not any(part.startswith(".") for part in path.relative_to(drive.resolve()).parts)


def imported_by(name: str) -> set[str]:
    module, found = sys.modules[name], set()
    for each in imports_of(file_of(module)):
        with suppress(ImportError):
            parts = importlib.util.resolve_name(each.name, module.__package__).split(".")
            found |= {".".join(parts[: count + 1]) for count in range(len(parts))}
    return found
