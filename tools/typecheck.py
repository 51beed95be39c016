"""Runs mypy on the source: the drivers once for each runtime, against its published stubs."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DRIVERS = ROOT / "drivers" / "ncp_backlight"
STUBS = Path(sys.prefix) / "stubs"


def mypy(name: str, *arguments: str | Path, stubs: Path | None = None) -> int:
    command = [sys.executable, "-m", "mypy", f"--cache-dir=.mypy_cache/{name}", *arguments]
    environment = {**os.environ, "MYPYPATH": str(stubs or "")}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    # The stubs have faults of their own, which are not ours to mend.
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    ours = [line for line in errors if not (ROOT / line).is_relative_to(sys.prefix)]
    if done.returncode > 1:
        ours.append(done.stdout + done.stderr)
    print(f"mypy, {name}: {len(ours)} errors", *ours, sep="\n")
    return len(ours)


def main() -> int:
    machine = [DRIVERS / "_machine.py", DRIVERS / "_esp32.py"]
    digitalio = [DRIVERS / "_digitalio.py", DRIVERS / "_blinka.py"]
    portable = sorted(set(DRIVERS.glob("*.py")) - {*machine, *digitalio})
    failures = mypy("host", "host_mocks/ncp_sim", "tools", "boards", *portable)
    # Each of these names both runtimes' modules, so no one set of stubs fits it.
    one_file = sorted(DRIVERS.parent.glob("*.py"))
    failures += mypy("one-file", "--no-site-packages", "--ignore-missing-imports", *one_file)
    for port, files in ("rp2", machine[:1]), ("esp32", machine):
        stubs = STUBS / port
        options = "--no-site-packages", f"--custom-typeshed-dir={stubs}", "--follow-imports=silent"
        failures += mypy(port, *options, *files, stubs=stubs)
    # CircuitPython's stub folders are found only as an installed package's, or by their own names.
    named = STUBS / "circuitpython-named"
    named.mkdir(exist_ok=True)
    for folder in (STUBS / "circuitpython").glob("*-stubs"):
        link = named / folder.name.removesuffix("-stubs")
        if not link.exists() and link.name not in sys.stdlib_module_names:
            link.symlink_to(Path("..", "circuitpython", folder.name))
    return failures + mypy("circuitpython", "--follow-imports=silent", *digitalio, stubs=named)


if __name__ == "__main__":
    sys.exit(bool(main()))
