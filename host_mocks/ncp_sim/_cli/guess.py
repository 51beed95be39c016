"""Which runtime a script is for, going by what it and its own modules import."""

import re
from pathlib import Path

from .._loading.boot_file import boot_file_of
from .._runtimes.catalogue import ONLY_ON

IMPORT = re.compile(rb"(?m)(?:^|[:;])[ \t]*(?:from +(\w+)[\w.]* +import|import +([\w., ]+))")
# What CircuitPython has since removed, and the last version that had it.
REMOVED = {rb"(?i)(display|screen|lcd|tft)\w*\.show\( *\w": "8.2"}
REMOVED[rb"displayio(\.| +import +.*\b)(FourWire|Display|I2CDisplay|ParallelBus)\b"] = "9.2"


def read_all(script: Path) -> tuple[list[str], list[bytes]]:
    """The outside modules that it needs, nearest first, and the text of its own files."""
    files, outside, texts = [script, *filter(None, [boot_file_of(script)])], [], []
    for path in files:
        texts.append(re.sub(rb"#.*", b"", path.read_bytes().removeprefix(b"\xef\xbb\xbf")))
        listed = b",".join(b"".join(found) for found in IMPORT.findall(texts[-1]))
        for name in re.findall(r"(?:^|,) *(\w+)", listed.decode()):
            places = [script.parent / lib / f"{name}.py" for lib in ("", "lib")]
            own = next(filter(Path.is_file, places), None)
            if own is None:
                outside.append(name)
            elif own not in files and not name.startswith("adafruit_"):
                files.append(own)
    return outside, texts


def runtime_of(script: Path) -> str:
    if script.name == "code.py":
        return "circuitpython"
    names = read_all(script)[0]
    found = (runtime for name in names for runtime in ONLY_ON if name in ONLY_ON[runtime])
    return next(found, "micropython")


def circuitpython_version(script: Path) -> str | None:
    """None if nothing points to an older one."""
    text = b"\n".join(read_all(script)[1])
    if re.search(rb"\b(fourwire|busdisplay)\b", text):
        return None
    return next((version for sign, version in REMOVED.items() if re.search(sign, text)), None)
