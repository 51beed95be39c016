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
FOLDERS = "_chips", "_core", "_helpers", "_ports"
IN_ANY_RELEASE = "__init__ __init__.pyi _types.pyi py.typed"
# The files of earlier releases. A user could choose most of these names too, so a group counts as
# ours only while its last file is there, and that file is removed last.
RETIRED = (
    # Version 0.1
    """_ambientdimmer _async _base _borrowed _controls _digitalio _digitalio_io _duty _effects
    _errors _filtered _idledimmer _lazy _machine _machine_io _machine_setup _ncp5008 _ncp5008dac
    _ncp5008local _ncp5009 _ncp5604a _ncp5604b _ncp5604mirror _ncp5604ranged _ncp9003
    _ncp9003feedback _patterns _pwm _readings _retune _setup _spi _step _digitalio_setup""",
    # Version 0.2, and then what 0.4 and 0.5 added
    """_backlight _blinka _borrowed _checks _curve _digitalio _dimmers _effects _esp32 _filtered
    _machine _memory _ncp5008 _ncp5008_local _ncp5604 _ncp9003 _output _port _pwm _spi
    _state _stores _ncp5604_circuits""",
    "_display _running_ticker _ncp9003_feedback",
    "_ambient _duty _idle _rp2 _ncp5008_dac",
)
# Both of these are likely names, so they count only together, and beside version 0.2's files.
ADDED_IN_0_3 = ["_generic", "_ticker"]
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
    }


def leftovers(lib: str) -> "list[str]":
    """The folders that a deploy may have left. Version 0.4.0 had plainer names for its own."""
    earlier = PACKAGE + "_old", PACKAGE + "_new"
    return [
        name
        for name in (sorted(os.listdir(lib)) if kind_of(lib) else [])
        if name in earlier or name.startswith(KEPT) or name.startswith(SPARE)
    ]


def prepare(lib: str, stems: "list[str]", folders: "list[str]") -> None:
    """Make empty folders for the new files. `stems` is this release's group, as in RETIRED."""
    if not kind_of(lib):
        os.mkdir(lib)
    if kind_of(lib + "/" + PACKAGE) not in (0, FOLDER):
        raise OSError(lib + "/" + PACKAGE + " is a file, and is in the way")
    tidy(lib, stems)
    os.mkdir(lib + "/" + NEW)
    for folder in folders:
        os.mkdir(lib + "/" + NEW + "/" + folder)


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
        present = [path.rsplit(".", 1)[0] for path in paths_in(old) if path.endswith("py")]
        if all(stem in present for stem in ADDED_IN_0_3 + ["_ncp5604_circuits"]):
            remove_drivers(old, ADDED_IN_0_3)
        for group in [retired.split() for retired in RETIRED] + [stems]:
            if group[-1] in present:
                remove_drivers(old, group)
        remove_drivers(old, IN_ANY_RELEASE.split())
        for folder in FOLDERS:
            if kind_of(old + "/" + folder) == kind_of(package + "/" + folder) == FOLDER:
                move_what_fits(old + "/" + folder, package + "/" + folder)
        remove_empty_folders(old)
        move_what_fits(old, package)
        remove_or_keep(lib, old)
    if kind_of(new):  # whose copy may have stopped before the last file of its group
        flat = " ".join(RETIRED[1:]).split() + ADDED_IN_0_3
        remove_drivers(new, flat + stems + IN_ANY_RELEASE.split())
        remove_empty_folders(new)
        remove_or_keep(lib, new)


def paths_in(package: str) -> "list[str]":
    """What is in the package and in its own folders, with the true case of each name."""
    paths = os.listdir(package)
    for folder in FOLDERS:
        if folder in paths and kind_of(package + "/" + folder) == FOLDER:
            paths += [folder + "/" + name for name in os.listdir(package + "/" + folder)]
    return paths


def remove_drivers(package: str, stems: "list[str]") -> None:
    """A stem with no ending, such as _core/state, stands for the source and the compiled file."""
    present = paths_in(package)
    for stem in stems:
        for path in [stem] if "." in stem else [stem + ".py", stem + ".mpy"]:
            folder, slash, name = path.rpartition("/")
            for each in folder + slash + "._" + name, path:  # macOS gives each file such a twin
                if each in present and kind_of(package + "/" + each) != FOLDER:
                    os.remove(package + "/" + each)


def remove_empty_folders(package: str) -> None:
    for folder in FOLDERS:
        path = package + "/" + folder
        if kind_of(path) == FOLDER and not os.listdir(path):
            remove_drivers(package, ["._" + folder])  # its twin
            os.rmdir(path)


def move_what_fits(source: str, target: str) -> None:
    taken = [name.lower() for name in os.listdir(target)]  # FAT ignores case
    for name in os.listdir(source):
        # On macOS, a twin has already gone with its file.
        if name.lower() not in taken and name in os.listdir(source):
            os.rename(source + "/" + name, target + "/" + name)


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
