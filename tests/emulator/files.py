"""What goes on the emulated board's drive."""

import sys
import tempfile
from pathlib import Path

from tools.build_mpy import compile_file

from ..support.circuits import ROOT

DRIVERS = ROOT / "drivers" / "ncp_backlight"
ONE_FILE_DRIVERS = sorted(DRIVERS.parent.glob("*.py"))
BOARD_LIBS = Path(sys.prefix) / "board-libs"  # the Makefile installs them


def library(path, mpy=False):
    """A package or a module, as {name on the drive: content}."""
    if not path.exists():
        raise FileNotFoundError(f"{path} is missing: `make test-firmware` installs it")
    files = {}
    for source in sorted(path.glob("*.py")) if path.is_dir() else [path]:
        name = Path("lib", source.relative_to(path.parent))
        if mpy:
            with tempfile.TemporaryDirectory() as folder:
                # Ours as `make mpy` builds them, and others as mpy-cross does by default.
                label = source.stem if path == DRIVERS else source.name
                compile_file(source, Path(folder, "out.mpy"), label)
                files[name.with_suffix(".mpy").as_posix()] = Path(folder, "out.mpy").read_bytes()
        else:
            files[name.as_posix()] = source.read_bytes()
    return files
