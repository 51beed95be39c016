"""The part of deploy.py that runs on the board, or on the PC for a board's drive.

New files go into a folder of their own, and take the package's place only once all are there.
"""

import os
import sys

PACKAGE = "ncp_backlight"
NEW, OLD = PACKAGE + "_new", PACKAGE + "_old"


def names(folder: str) -> "list[str]":
    try:
        return os.listdir(folder)
    except OSError:
        return []


def is_frozen(name: str) -> bool:
    path = sys.path[:]
    sys.modules.pop(name, None)
    try:
        sys.path[:] = [".frozen"]
        return bool(__import__(name))
    except ImportError:
        return False
    finally:
        sys.path[:] = path


def look(wiring: str) -> "dict[str, object]":
    libs = [path for path in sys.path if path.endswith("/lib") and not path.startswith("/rom")]
    lib = libs[0] if libs else "/lib"
    earlier = sys.path[: sys.path.index(lib)] if libs else []
    old_wiring = None
    if wiring in names("/"):
        with open("/" + wiring, "rb") as file:
            old_wiring = file.read()
    return {
        "runtime": sys.implementation.name,
        "mpy_format": getattr(sys.implementation, "_mpy", 0) & 0xFF,
        "lib": lib,
        "copies": [path or "/" for path in earlier if PACKAGE in names(path)],
        "is_frozen": ".frozen" in earlier and is_frozen(PACKAGE),
        "wiring": old_wiring,
    }


def prepare(lib: str, ours: "list[str]") -> None:
    """Make an empty folder for the new files. `ours` has the stem of each file of any release."""
    if not names(lib):
        try:
            os.mkdir(lib)
        except OSError:
            pass  # it is there and empty, or else the next step fails too
    tidy(lib, ours)
    os.mkdir(lib + "/" + NEW)


def try_import() -> None:
    """Raises unless this firmware can load the new files."""
    package = __import__(NEW)
    for name in "NCP5008", "NCP5604A":
        getattr(package, name)


def swap(lib: str, ours: "list[str]") -> None:
    if PACKAGE in names(lib):
        os.rename(lib + "/" + PACKAGE, lib + "/" + OLD)
    os.rename(lib + "/" + NEW, lib + "/" + PACKAGE)
    tidy(lib, ours)


def tidy(lib: str, ours: "list[str]") -> None:
    """Remove both spare folders, also after a failure. The user's files move to the package."""
    package, old, new = (lib + "/" + name for name in (PACKAGE, OLD, NEW))
    if OLD in names(lib) and PACKAGE not in names(lib):
        os.rename(old, package)
    if OLD in names(lib):
        for name in names(old):
            is_ours = name.rpartition(".")[0] in ours and name.rpartition(".")[2] in ("py", "mpy")
            if not is_ours and name not in names(package):
                os.rename(old + "/" + name, package + "/" + name)
        remove(old)
    if NEW in names(lib):
        remove(new)


def remove(folder: str) -> None:
    for name in names(folder):
        os.remove(folder + "/" + name)
    os.rmdir(folder)
