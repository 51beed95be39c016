"""Compiles the files of package.json into build/mpy, with a package.json of their own."""

import json
import os
import sys
from pathlib import Path

import mpy_cross

ROOT = Path(__file__).resolve().parent.parent


def compile_file(source: Path, target: Path, name: str) -> None:
    """`name` is what tracebacks call the file."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if mpy_cross.run("-s", name, "-o", str(target), str(source)).wait():
        raise SystemExit(f"mpy-cross failed on {source}")


def build(folder: Path) -> list[Path]:
    """It removes nothing, so the folder may hold more than its package.json lists."""
    package = json.loads((ROOT / "package.json").read_text())
    names = [name.removesuffix(".py") + ".mpy" for name, _ in package["urls"]]
    for name in "ncp_backlight", "package.json", *names:
        if Path(os.path.realpath(folder / name)) != folder.resolve() / name:
            raise SystemExit(f"{folder / name} is a link. Remove it, and try again.")
    for name, (_, source) in zip(names, package["urls"], strict=True):
        # The board has the module's name in RAM already, so one with .py would only add to it.
        compile_file(ROOT / source, folder / name, Path(source).stem)
    package["urls"] = [[name, name] for name in names]
    (folder / "package.json").write_text(json.dumps(package, indent=2))
    return [folder / name for name in names]


if __name__ == "__main__":
    files = build(ROOT / "build" / "mpy")
    size = sum(file.stat().st_size for file in files)
    sys.stdout.write(f"Compiled {len(files)} files, {size} bytes, into build/mpy\n")
