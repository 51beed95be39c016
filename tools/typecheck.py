"""Checks the types: of the source, of the drivers on each runtime, and of a user's program."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "drivers" / "ncp_backlight"
ONE_FILE_DRIVERS = sorted(PACKAGE.parent.glob("*.py"))
USER_PROGRAM = ROOT / "tools" / "user_program"
STUBS = Path(sys.prefix) / "stubs"
# A call that each one-file driver makes on that runtime, and a slip that its stubs must refuse.
SLIPS = {
    "rp2": ("Pin.OUT", "Pin.OUTT"),
    "esp32": ("Pin.OUT", "Pin.OUTT"),
    "circuitpython": ("switch_to_output(value=", "switch_to_output(level="),
}


def mypy(cache: str, *arguments: str | Path, stubs: Path | None = None) -> list[str]:
    command = [sys.executable, "-m", "mypy", f"--cache-dir=.mypy_cache/{cache}", *arguments]
    environment = {**os.environ, "MYPYPATH": str(stubs or "")}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    if done.returncode > 1:
        return [done.stdout + done.stderr]
    # The stubs have faults of their own, which are not ours to mend.
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    return [line for line in errors if not (ROOT / line).is_relative_to(sys.prefix)]


def pyright(project: Path) -> list[str]:
    command = [sys.executable, "-m", "pyright", "--pythonpath", sys.executable, "-p", str(project)]
    environment = {**os.environ, "PYRIGHT_PYTHON_IGNORE_WARNINGS": "1"}  # of a newer version
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    return [done.stdout + done.stderr] if done.returncode else []


def circuitpython_stubs() -> Path:
    """Their folders are found only as an installed package's, or by their own names."""
    named = STUBS / "circuitpython-named"
    named.mkdir(exist_ok=True)
    for folder in (STUBS / "circuitpython").glob("*-stubs"):
        link = named / folder.name.removesuffix("-stubs")
        if not link.exists() and link.name not in sys.stdlib_module_names:
            link.symlink_to(Path("..", "circuitpython", folder.name))
    return named


def on_runtime(runtime: str, package_files: list[Path]) -> list[str]:
    stubs, options = STUBS / runtime, ["--follow-imports=silent"]
    if runtime == "circuitpython":
        stubs = circuitpython_stubs()
    else:
        options += "--no-site-packages", f"--custom-typeshed-dir={stubs}"
    errors = mypy(runtime, *options, *package_files, stubs=stubs)
    branch = "--always-false" if runtime == "circuitpython" else "--always-true"
    options += branch, "_IS_MICROPYTHON", "--no-site-packages", "--no-warn-unused-ignores"
    with tempfile.TemporaryDirectory() as folder:
        broken = [Path(folder, f"broken_{path.name}") for path in ONE_FILE_DRIVERS]
        for path, copy in zip(ONE_FILE_DRIVERS, broken, strict=True):
            copy.write_text(path.read_text().replace(*SLIPS[runtime], 1))
        found = mypy(f"{runtime}-one-file", *options, *ONE_FILE_DRIVERS, *broken, stubs=stubs)
    errors += [line for line in found if "broken_" not in line]
    missed = [copy.name for copy in broken if not any(copy.name in line for line in found)]
    return errors + [f"The stubs did not catch {SLIPS[runtime][1]} in {name}" for name in missed]


def report(name: str, errors: list[str]) -> int:
    print(f"{name}: {len(errors)} errors", *errors, sep="\n", flush=True)
    return len(errors)


def main() -> int:
    machine = [PACKAGE / "_ports/micropython.py", PACKAGE / "_ports/esp32.py"]
    digitalio = [PACKAGE / "_ports/circuitpython.py", PACKAGE / "_ports/blinka.py"]
    portable = sorted(set(PACKAGE.glob("_*/*.py")) - {*machine, *digitalio})
    tools = sorted(ROOT.glob("tools/*.py"))
    count = report("mypy, PC", mypy("host", "host_mocks/ncp_sim", "boards", *portable))
    count += report("mypy, tools", mypy("tools", "--explicit-package-bases", *tools))
    count += report("mypy, __init__.py", mypy("init", "-c", (PACKAGE / "__init__.py").read_text()))
    for runtime, files in ("rp2", machine[:1]), ("esp32", machine), ("circuitpython", digitalio):
        count += report(f"mypy, {runtime}", on_runtime(runtime, files))
    options = "--follow-imports=silent", USER_PROGRAM / "program.py"
    count += report("mypy, a user's program", mypy("user", *options, stubs=PACKAGE.parent))
    return count + report("pyright, a user's program", pyright(USER_PROGRAM))


if __name__ == "__main__":
    sys.exit(bool(main()))
