"""Compiles the files of package.json into build/mpy, with a package.json of their own."""

import json
import os
import sys
import tempfile
from pathlib import Path

import mpy_cross

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))  # so that this also runs as `python tools/build_mpy.py`

from tools.join import JOINED, join  # noqa: E402

PACKAGE = "ncp_backlight"


def compile_text(text: str, name: str, *options: str) -> bytes:
    """`name` is what tracebacks call the file."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.py"), Path(folder, "out.mpy")
        source.write_text(text, "utf-8")
        if mpy_cross.run(*options, "-s", name, "-o", str(target), str(source)).wait():
            raise SystemExit(f"mpy-cross failed on {name}")
        return target.read_bytes()


def compiled_package() -> dict[str, bytes]:
    """Each file's path inside lib, and its content."""
    sources = {}
    for name, source in json.loads((ROOT / "package.json").read_text())["urls"]:
        module = ".".join(Path(name).with_suffix("").parts[1:])
        if not module.endswith(".__init__"):  # a folder's is only a docstring, and slow to load
            sources[module] = (ROOT / source).read_text("utf-8")
    files = {}
    for module, text in sorted(join(sources).items()):
        stem = module.replace(".", "/")
        # The joined module's line numbers would match no file, so -O3 leaves them out.
        options = ["-O3"] if module == JOINED else []
        files[f"{PACKAGE}/{stem}.mpy"] = compile_text(text, f"{stem}.py", *options)
    return files


def build(folder: Path) -> list[Path]:
    """It removes nothing, so the folder may hold more than its package.json lists."""
    files = compiled_package()
    for name in PACKAGE, "package.json", *files:
        if Path(os.path.realpath(folder / name)) != folder.resolve() / name:
            raise SystemExit(f"{folder / name} is a link, or is in one. Remove it, and try again.")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    package = json.loads((ROOT / "package.json").read_text())
    package["urls"] = [[name, name] for name in files]
    (folder / "package.json").write_text(json.dumps(package, indent=2))
    return [folder / name for name in files]


if __name__ == "__main__":
    built = build(ROOT / "build" / "mpy")
    size = sum(file.stat().st_size for file in built)
    sys.stdout.write(f"Compiled {len(built)} files, {size} bytes, into build/mpy\n")
