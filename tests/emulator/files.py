"""What goes on the emulated board's drive."""

import sys
from pathlib import Path

from tools.build_mpy import compile_text, compiled_package

from ..support.circuits import ROOT

DRIVERS = ROOT / "drivers" / "ncp_backlight"
ONE_FILE_DRIVERS = sorted(DRIVERS.parent.glob("*.py"))
BOARD_LIBS = Path(sys.prefix) / "board-libs"  # the Makefile installs them


def library(path, mpy=False):
    """A package or a module, as {name on the drive: content}."""
    if not path.exists():
        raise FileNotFoundError(f"{path} is missing: `make test-firmware` installs it")
    if mpy and path == DRIVERS:  # joined, as `make mpy` builds it
        return {f"lib/{name}": content for name, content in compiled_package().items()}
    files = {}
    for source in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
        name = Path("lib", source.relative_to(path.parent))
        if mpy:
            content = compile_text(source.read_text("utf-8"), source.name)
            files[name.with_suffix(".mpy").as_posix()] = content
        else:
            files[name.as_posix()] = source.read_bytes()
    return files
