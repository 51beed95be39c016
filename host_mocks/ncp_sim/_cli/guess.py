"""Which runtime a script is for, going by what it and its own modules import."""

import re
from pathlib import Path

from .._loading.boot_file import boot_file_of
from .._loading.sources import files_of, imports_of
from .._runtimes.catalogue import ONLY_ON

# What CircuitPython has since removed, and the last version that had it.
REMOVED = {rb"(?i)(display|screen|lcd|tft)\w*\.show\( *\w": "8.2"}
REMOVED[rb"displayio(\.| +import +.*\b)(FourWire|Display|I2CDisplay|ParallelBus)\b"] = "9.2"


def own_files(script: Path) -> list[Path]:
    boot = boot_file_of(script)
    return files_of(script) + (files_of(boot) if boot else [])


def outside_modules(script: Path) -> list[str]:
    """Nearest first."""
    files = own_files(script)
    names = (each.name.partition(".")[0] for path in files for each in imports_of(path))
    own = {path.stem for path in files}
    return [name for name in names if name not in own]


def runtime_of(script: Path) -> str:
    if script.name == "code.py":
        return "circuitpython"
    names = outside_modules(script)
    found = (runtime for name in names for runtime in ONLY_ON if name in ONLY_ON[runtime])
    return next(found, "micropython")


def circuitpython_version(script: Path) -> str | None:
    """None if nothing points to an older one."""
    if {"fourwire", "busdisplay"} & set(outside_modules(script)):
        return None
    text = re.sub(rb"#.*", b"", b"\n".join(path.read_bytes() for path in own_files(script)))
    return next((version for sign, version in REMOVED.items() if re.search(sign, text)), None)
