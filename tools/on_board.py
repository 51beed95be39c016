"""The part of deploy.py that runs on the board, or on the PC for a board's drive.

New files go into a folder of their own, and take the package's place only once all are there.
Nothing here removes a file unless it is in a spare folder and has the name of a driver's file.
"""

import os
import sys

PACKAGE = "ncp_backlight"
SPARE = PACKAGE + "_deploy_7c41e9b2_"  # no person would choose a name that starts like this
NEW, OLD, NEW_WIRING = SPARE + "in", SPARE + "out", SPARE + "wiring"
KEPT = PACKAGE + "_kept_"  # and a number: for files of the user's that have nowhere else to go
# Files of version 0.1.0 that later ones lack. A user could choose most of these names too, so they
# count only beside the last one.
RETIRED = """
_ambientdimmer _async _base _controls _digitalio_io _duty _errors _idledimmer _lazy _machine_io
_machine_setup _ncp5008dac _ncp5008local _ncp5009 _ncp5604a _ncp5604b _ncp5604mirror _ncp5604ranged
_ncp9003feedback _patterns _readings _retune _setup _step _digitalio_setup
"""
ENOENT, FOLDER = 2, 0x4000


def kind_of(path: str) -> int:
    """FOLDER, or another number for a file, or 0 if nothing is there."""
    try:
        return os.stat(path)[0] & 0xF000
    except OSError as error:
        if error.args[0] == ENOENT:
            return 0
        raise


def has_the_package(folder: str) -> bool:
    try:
        return PACKAGE in os.listdir(folder)
    except OSError:  # not everything in sys.path is a folder
        return False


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
    if kind_of("/" + wiring):
        with open("/" + wiring, "rb") as file:
            old_wiring = file.read()
    return {
        "runtime": sys.implementation.name,
        "mpy_format": getattr(sys.implementation, "_mpy", 0) & 0xFF,
        "lib": lib,
        "copies": [path or "/" for path in earlier if has_the_package(path)],
        "is_frozen": ".frozen" in earlier and is_frozen(PACKAGE),
        "wiring": old_wiring,
        "leftovers": leftovers(lib),
    }


def leftovers(lib: str) -> "list[str]":
    """The folders that a deploy may have left. Version 0.4.0 had plainer names for its own."""
    earlier = PACKAGE + "_old", PACKAGE + "_new"
    return [
        name
        for name in (sorted(os.listdir(lib)) if kind_of(lib) else [])
        if name in earlier or name.startswith(KEPT) or name.startswith(SPARE)
    ]


def prepare(lib: str, stems: "list[str]") -> None:
    """Make an empty folder for the new files. `stems` are their names, with no ending."""
    if not kind_of(lib):
        os.mkdir(lib)
    if kind_of(lib + "/" + PACKAGE) not in (0, FOLDER):
        raise OSError(lib + "/" + PACKAGE + " is a file, and is in the way")
    tidy(lib, stems)
    os.mkdir(lib + "/" + NEW)


def try_import() -> None:
    """Raises unless this firmware can load the new files."""
    package = __import__(NEW)
    for name in "NCP5008", "NCP5604A":
        getattr(package, name)


def swap(lib: str) -> None:
    if kind_of(lib + "/" + PACKAGE):
        os.rename(lib + "/" + PACKAGE, lib + "/" + OLD)
    os.rename(lib + "/" + NEW, lib + "/" + PACKAGE)


def has_swapped(lib: str) -> bool:
    return not kind_of(lib + "/" + NEW)


def tidy(lib: str, stems: "list[str]") -> None:
    """Remove both spare folders, also after a failure. The user's files move to the package."""
    package, old, new = (lib + "/" + name for name in (PACKAGE, OLD, NEW))
    if kind_of(old) and not kind_of(package):
        os.rename(old, package)
    if kind_of(old):
        remove_drivers(old, stems)
        taken = [name.lower() for name in os.listdir(package)]  # FAT ignores case
        for name in os.listdir(old):
            if name.lower() not in taken and name in os.listdir(old):  # as in remove_drivers()
                os.rename(old + "/" + name, package + "/" + name)
        remove_or_keep(lib, old)
    if kind_of(new):
        remove_drivers(new, stems)
        remove_or_keep(lib, new)


def remove_drivers(folder: str, stems: "list[str]") -> None:
    names, retired = os.listdir(folder), RETIRED.split()
    if retired[-1] + ".py" in names or retired[-1] + ".mpy" in names:
        stems = stems + retired
    for stem in stems:
        # macOS gives a file a twin whose name starts with ._, and the twin goes when the file does.
        for name in stem + ".py", stem + ".mpy", "._" + stem + ".py", "._" + stem + ".mpy":
            if name in names and kind_of(folder + "/" + name) not in (0, FOLDER):
                os.remove(folder + "/" + name)


def remove_or_keep(lib: str, folder: str) -> None:
    if not os.listdir(folder):
        os.rmdir(folder)
        return
    number = 1
    while KEPT + str(number) in os.listdir(lib):
        number += 1
    os.rename(folder, lib + "/" + KEPT + str(number))


def place_wiring(root: str, name: str) -> None:
    getattr(os, "replace", os.rename)(root + "/" + NEW_WIRING, root + "/" + name)


def remove_new_wiring(root: str) -> None:
    if kind_of(root + "/" + NEW_WIRING):
        os.remove(root + "/" + NEW_WIRING)
