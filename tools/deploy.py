"""Installs the drivers on a board, with a wiring file if asked. `make deploy` runs this."""

import argparse
import ast
import json
import os
import re
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib import metadata, util
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BOARDS = {path.stem: path for path in sorted((ROOT / "boards").glob("*.py"))}
BOARDS["pico2"] = BOARDS["pico"]
CHIPS = "ncp5008", "ncp5009", "ncp9003", "ncp5604a", "ncp5604b"
PACKAGE = "ncp_backlight"
WIRING = "backlight.py"
COMPILED = ROOT / "build" / "mpy"
DRIVERS = ROOT / "drivers" / PACKAGE
SOURCES = sorted(DRIVERS.rglob("*.py"))
LAST_STEM = "_chips/ncp9003_feedback"  # no user would choose it, so it shows that the rest are ours
IN_FOLDERS = {f"{path.parent.name}/{path.stem}" for path in DRIVERS.glob("_*/*.py")}
STEMS = ["_joined.mpy", *sorted(IN_FOLDERS - {LAST_STEM}), LAST_STEM]
ON_BOARD = ROOT / "tools" / "on_board.py"
STEPS = runpy.run_path(str(ON_BOARD))
UNCHANGED = "Any ncp_backlight that was installed is as it was."
INSTALLED = "The new package is installed, but a later step failed."
UNKNOWN = "The package may be missing until you deploy again, which puts that right."

Call = Callable[..., Any]  # takes the name of a function of on_board.py, and its arguments


class NoBoard(OSError):
    pass


def wiring(board: str, chip: str) -> bytes:
    return (
        BOARDS[board].read_text().replace('CHIP = "NCP5008"', f'CHIP = "{chip.upper()}"').encode()
    )


def may_replace(present: bytes | None) -> bool:
    if present is None or any(present == wiring(board, chip) for board in BOARDS for chip in CHIPS):
        return True
    print(f"Kept your own {WIRING}. Delete it to get a new one.")
    return False


def mpremote(port: str, *arguments: str) -> str:
    command = [sys.executable, "-m", "mpremote", "connect", port or "auto", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    output = done.stdout + done.stderr
    if "no device found" in output or "failed to access" in output:
        raise NoBoard(
            f"No board found{f' at {port}' if port else ''}. Plug one in and close other programs"
            " that use it.\nPORT= names a board's serial port, and DRIVE= a CIRCUITPY drive."
        )
    if done.returncode:
        last_line = (output.strip().splitlines() or ["mpremote failed"])[-1]
        raise OSError(last_line)
    return output


def cure(error: OSError) -> str:
    if re.search(r"(?i)read-only|EROFS|Errno 30", str(error)):
        return "If the board shows a CIRCUITPY drive, give its path as DRIVE=."
    if re.search(r"(?i)no space|ENOSPC|Errno 28", str(error)):
        return "The board is full. Delete some files, and try again."
    if "is in the way" in str(error):
        return "Rename it, and try again."
    if "incompatible .mpy" in str(error):
        return "Try again with MPY=0, which installs source."
    return "Close other programs that use the board, reset it, and try again."


def need_mpremote() -> None:
    try:
        release = tuple(map(int, metadata.version("mpremote").split(".")[:2]))
    except metadata.PackageNotFoundError:
        release = ()
    if release < (1, 25):
        raise SystemExit(
            "This needs mpremote 1.25 or later. In a virtual environment, run:"
            ' pip install --upgrade "mpremote>=1.25"'
        )


def compile_for(board_format: int) -> str | None:
    """Builds build/mpy. Returns why that is no use to this board, or None."""
    if not util.find_spec("mpy_cross"):
        return "mpy-cross is missing (pip install mpy-cross)"
    if subprocess.run([sys.executable, ROOT / "tools" / "build_mpy.py"]).returncode:
        return "mpy-cross failed"
    built_format = (COMPILED / PACKAGE / "__init__.mpy").read_bytes()[1]
    if built_format != board_format:
        takes = f"takes .mpy version {board_format}" if board_format else "takes no .mpy files"
        return f"the board {takes}, and mpy-cross makes version {built_format}"
    return None


def on_board(port: str, call: str, *more: str) -> str:
    """Call a function of on_board.py there, and then run any more of mpremote's commands."""
    return mpremote(port, "exec", f"{ON_BOARD.read_text()}\n{call}", *more)


def ask(port: str, call: str, *more: str, first: str = "") -> Any:
    """What the call returns, once the statements in `first` have run."""
    output = on_board(port, f"{first}\nprint('found:', repr({call}))", *more)
    if "found:" not in output:
        raise OSError("the board gave no answer")
    return ast.literal_eval(output.split("found:", 1)[1].splitlines()[0].strip())


def look(port: str) -> dict[str, Any]:
    return dict(ask(port, f"look({WIRING!r})"))


def files_for(board: dict[str, Any], mpy: bool) -> list[Path]:
    if not mpy or board["runtime"] != "micropython":  # CircuitPython's .mpy is another format
        return SOURCES
    if obstacle := compile_for(board["mpy_format"]):
        print(f"Installing source, which starts more slowly, as {obstacle}.")
        return SOURCES
    listing = json.loads((COMPILED / "package.json").read_text())
    return [COMPILED / name for name, _ in listing["urls"]]


def by_folder(files: list[Path]) -> dict[str, list[Path]]:
    """Under the name of their folder in the package, or under "" for its top."""
    groups: dict[str, list[Path]] = {}
    for file in files:
        folder = file.parent.name if file.parent.name in STEPS["FOLDERS"] else ""
        groups.setdefault(folder, []).append(file)
    return groups


def failure(error: BaseException, outcome: str) -> SystemExit:
    if not isinstance(error, OSError):
        return SystemExit(f"Interrupted.\n{outcome} Deploy again to finish.")
    heading = "Could not finish" if outcome.startswith(INSTALLED) else "Could not install"
    return SystemExit(f"{heading}: {error}\n{outcome} {cure(error)}")


def install(
    lib: str,
    root: str,
    call: Call,
    copy: Callable[[], object],
    finish: Callable[[], object],
) -> None:
    """If a step fails, this finds out which package the board has, and says so."""
    outcome = UNCHANGED
    try:
        copy()
        outcome = UNKNOWN
        call("swap", lib)
        outcome = INSTALLED
        finish()
    except (OSError, KeyboardInterrupt) as error:
        try:
            has_swapped = outcome == UNKNOWN and call("has_swapped", lib)
            if has_swapped:
                outcome = INSTALLED
            call("tidy", lib, STEMS)
            if outcome == UNKNOWN:
                outcome = UNCHANGED
            call("remove_new_wiring", root)
        except (OSError, KeyboardInterrupt):
            if outcome != UNCHANGED:
                outcome += (
                    f" Until the next deploy, any files of your own from {PACKAGE} may be in"
                    f" {lib}/{STEPS['OLD']}."
                )
        raise failure(error, outcome) from None


def over_serial(port: str, new_wiring: bytes | None, mpy: bool) -> None:
    need_mpremote()
    board = look(port)
    lib, files = board["lib"], by_folder(files_for(board, mpy))
    folders, first = list(filter(None, files)), []
    for name, inside in files.items():
        target = f":{lib}/{STEPS['NEW']}/{name}".rstrip("/")
        first += ["+", "fs", "cp", "--force", *map(str, inside), target]
    first += ["+", "exec", "try_import()"]
    last = f"tidy({lib!r}, {STEMS})\nremove_new_wiring('')"

    def call(name: str, *arguments: object) -> Any:
        text = f"{name}(*{arguments!r})"
        return ask(port, text) if name == "has_swapped" else on_board(port, text)

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if new_wiring and may_replace(board["wiring"]):
            spare = Path(folder, STEPS["NEW_WIRING"])
            spare.write_bytes(new_wiring)
            # To a folder, as mpremote misreads CircuitPython's error for a file that is not there.
            first += ["+", "fs", "cp", "--force", str(spare), ":/"]
            last = f"place_wiring('', {WIRING!r})\n{last}"
        install(
            lib,
            "",
            call,
            copy=lambda: on_board(port, f"prepare({lib!r}, {STEMS}, {folders})", *first),
            finish=lambda: tell_of_leftovers(
                lib, ask(port, f"leftovers({lib!r})", "+", "soft-reset", first=last)
            ),
        )
    for place in board["copies"]:
        warn_of_copy(place)
    if board["is_frozen"]:
        print(
            f"The board will import the {PACKAGE} that is frozen into its firmware instead. To use"
            f" this one, put `import sys; sys.path.insert(0, {lib!r})` in boot.py."
        )


def warn_of_copy(place: object) -> None:
    print(f"The board will import the {PACKAGE} in {place} instead. Remove it to use this one.")


def tell_of_leftovers(lib: str, names: list[str]) -> None:
    for name in names:
        if name.startswith(STEPS["KEPT"]):
            print(f"{lib}/{name} has files from an unfinished deploy, which may be yours.")
        else:
            print(f"{lib}/{name} was left alone. If it is not yours, an earlier release left it.")


def refuse_links(drive: Path) -> None:
    """Through a link, deploy would replace files that are somewhere else, such as the clone's."""
    inside = [Path("lib", name) for name in (PACKAGE, STEPS["NEW"], STEPS["OLD"])]
    folders = [package / folder for package in inside for folder in STEPS["FOLDERS"]]
    for path in Path("lib"), *inside, *folders:
        if Path(os.path.realpath(drive / path)) != drive.resolve() / path:
            raise SystemExit(
                f"{drive / path} is a link, and deploy changes nothing through a link. Remove the"
                f" link to install a copy there.\n{UNCHANGED}"
            )


def write_to_disk(path: Path, content: bytes) -> None:
    path.write_bytes(content)
    with open(path, "r+b") as file:
        os.fsync(file.fileno())


def flush_renames() -> None:
    if hasattr(os, "sync"):  # Windows has none, and leaves that to ejecting the drive
        os.sync()


def write_wiring(drive: Path, new_wiring: bytes | None) -> None:
    target, spare = drive / WIRING, drive / STEPS["NEW_WIRING"]
    spare.unlink(missing_ok=True)
    if not new_wiring:
        return
    present = None
    if target.is_symlink():
        present = b""  # the user's own, whatever it points to
    elif STEPS["kind_of"](str(target)):
        present = target.read_bytes()
    if may_replace(present):
        try:
            write_to_disk(spare, new_wiring)
            STEPS["place_wiring"](str(drive), WIRING)
        finally:
            spare.unlink(missing_ok=True)


def to_drive(drive: Path, new_wiring: bytes | None) -> None:
    refuse_links(drive)
    if not (drive / "boot_out.txt").exists():
        print(f"{drive} does not look like a CIRCUITPY drive, as it has no boot_out.txt.")
    lib = str(drive / "lib")

    def copy() -> None:
        files = by_folder(SOURCES)
        STEPS["prepare"](lib, STEMS, list(filter(None, files)))
        for folder, inside in files.items():
            for source in inside:
                write_to_disk(Path(lib, STEPS["NEW"], folder, source.name), source.read_bytes())

    def finish() -> None:
        STEPS["tidy"](lib, STEMS)
        write_wiring(drive, new_wiring)
        flush_renames()
        tell_of_leftovers(lib, STEPS["leftovers"](lib))
        if (drive / PACKAGE).exists():
            warn_of_copy(drive)

    def call(name: str, *arguments: object) -> Any:
        result = STEPS[name](*arguments)
        flush_renames()
        return result

    install(lib, str(drive), call, copy, finish)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", default="", help="a board's serial port, such as COM3")
    parser.add_argument("--drive", default="", help="a CircuitPython board's drive")
    parser.add_argument("--board", default="", help=f"for a wiring file: {', '.join(BOARDS)}")
    parser.add_argument("--chip", default="", help=f"for a wiring file: {', '.join(CHIPS)}")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--mpy", action="store_true", help="compiled files: MicroPython's default")
    form.add_argument("--source", action="store_true", help="source files")
    args = parser.parse_args()
    board, chip = args.board.lower().replace("-", "_"), args.chip.lower()
    if (board or chip) and (board not in BOARDS or chip not in CHIPS):
        raise SystemExit(f"Give both BOARD ({', '.join(BOARDS)}) and CHIP ({', '.join(CHIPS)}).")
    if args.drive and args.port:
        raise SystemExit("Give PORT or DRIVE, not both.")
    if args.drive and args.mpy:
        raise SystemExit("CircuitPython cannot load MicroPython's .mpy files: leave out MPY.")
    on_pi = board == "raspberry_pi"
    if on_pi and not args.drive:
        raise SystemExit(f"On a Raspberry Pi, give DRIVE= the folder where {WIRING} is to go.")

    new_wiring, drive = wiring(board, chip) if board else None, Path(args.drive).expanduser()
    try:
        if not args.drive:
            over_serial(args.port, new_wiring, not args.source)
        elif STEPS["kind_of"](str(drive)) != STEPS["FOLDER"]:
            raise NoBoard(f"No board found: there is no drive at {drive}.")
        elif on_pi:
            write_wiring(drive, new_wiring)
        else:
            to_drive(drive, new_wiring)
    except NoBoard as error:
        raise SystemExit(str(error)) from None
    except (OSError, KeyboardInterrupt) as error:  # install() tells of any after it has begun
        raise failure(error, UNCHANGED) from None
    eject = " Eject the drive before you reset the board." if args.drive and not on_pi else ""
    first_line = "from backlight import bl" if board else "from ncp_backlight import NCP5008"
    print(f"Installed.{eject} At the REPL: {first_line}")


if __name__ == "__main__":
    main()
