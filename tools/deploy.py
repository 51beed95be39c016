"""Installs the drivers on a board, with a wiring file if asked. `make deploy` runs this."""

import argparse
import ast
import contextlib
import re
import runpy
import subprocess
import sys
import tempfile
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
# Files of version 0.1.0 that later ones lack.
RETIRED = """
_ambientdimmer _async _base _controls _digitalio_io _digitalio_setup _duty _errors _idledimmer
_lazy _machine_io _machine_setup _ncp5008dac _ncp5008local _ncp5009 _ncp5604a _ncp5604b
_ncp5604mirror _ncp5604ranged _ncp9003feedback _patterns _readings _retune _setup _step
"""
SOURCES = sorted((ROOT / "drivers" / PACKAGE).glob("*.py"))
OURS = [path.stem for path in SOURCES] + RETIRED.split()
ON_BOARD = ROOT / "tools" / "on_board.py"
UNCHANGED = "Any ncp_backlight that was installed is as it was."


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
        raise SystemExit(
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
        return f"The board is full. Delete some files, such as lib/{PACKAGE}, and try again."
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
            'This needs mpremote 1.25 or later: pip install --upgrade "mpremote>=1.25"'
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


def look(port: str) -> dict[str, Any]:
    output = on_board(port, f"print('found:', repr(look({WIRING!r})))")
    return dict(ast.literal_eval(output.split("found:", 1)[1].splitlines()[0].strip()))


def files_for(board: dict[str, Any], mpy: bool) -> list[Path]:
    if not mpy or board["runtime"] != "micropython":  # CircuitPython's .mpy is another format
        return SOURCES
    if obstacle := compile_for(board["mpy_format"]):
        print(f"Installing source, which starts more slowly, as {obstacle}.")
        return SOURCES
    return sorted((COMPILED / PACKAGE).glob("*.mpy"))


def over_serial(port: str, new_wiring: bytes | None, mpy: bool) -> None:
    need_mpremote()
    board = look(port)
    lib, files = board["lib"], map(str, files_for(board, mpy))
    steps = ["+", "fs", "cp", "--force", *files, f":{lib}/{PACKAGE}_new"]
    steps += ["+", "exec", "try_import()"]
    with tempfile.TemporaryDirectory() as folder:
        if new_wiring and may_replace(board["wiring"]):
            Path(folder, WIRING).write_bytes(new_wiring)
            # To a folder, as mpremote misreads CircuitPython's error for a file that is not there.
            steps += ["+", "fs", "cp", "--force", str(Path(folder, WIRING)), ":/"]
        try:
            on_board(port, f"prepare({lib!r}, {OURS})", *steps)
            on_board(port, f"swap({lib!r}, {OURS})", "+", "soft-reset")
        except OSError:
            with contextlib.suppress(OSError, SystemExit):  # the next deploy also tidies up
                on_board(port, f"tidy({lib!r}, {OURS})")
            raise
    for place in board["copies"]:
        warn_of_copy(place)
    if board["is_frozen"]:
        print(
            f"The board will import the {PACKAGE} that is frozen into its firmware instead. To use"
            f" this one, put `import sys; sys.path.insert(0, {lib!r})` in boot.py."
        )


def warn_of_copy(place: object) -> None:
    print(f"The board will import the {PACKAGE} in {place} instead. Remove it to use this one.")


def to_drive(drive: Path, new_wiring: bytes | None, with_drivers: bool) -> None:
    if not drive.is_dir():
        raise SystemExit(f"No board found: there is no drive at {drive}.")
    if with_drivers:
        if not (drive / "boot_out.txt").exists():
            print(f"{drive} does not look like a CIRCUITPY drive, as it has no boot_out.txt.")
        lib, steps = str(drive / "lib"), runpy.run_path(str(ON_BOARD))
        steps["prepare"](lib, OURS)
        try:
            for source in SOURCES:
                Path(lib, steps["NEW"], source.name).write_bytes(source.read_bytes())
            steps["swap"](lib, OURS)
        finally:
            steps["tidy"](lib, OURS)
        if (drive / PACKAGE).exists():
            warn_of_copy(drive)
    target = drive / WIRING
    if new_wiring and may_replace(target.read_bytes() if target.exists() else None):
        target.write_bytes(new_wiring)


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

    new_wiring = wiring(board, chip) if board else None
    try:
        if args.drive:
            to_drive(Path(args.drive).expanduser(), new_wiring, not on_pi)
        else:
            over_serial(args.port, new_wiring, not args.source)
    except OSError as error:
        raise SystemExit(f"Could not install: {error}\n{UNCHANGED} {cure(error)}") from None
    first_line = "from backlight import bl" if board else "from ncp_backlight import NCP5008"
    print(f"Installed. At the REPL: {first_line}")


if __name__ == "__main__":
    main()
