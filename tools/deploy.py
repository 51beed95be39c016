"""Installs the drivers on a board, with a wiring file if asked. `make deploy` runs this."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BOARDS = {path.stem: path for path in sorted((ROOT / "boards").glob("*.py"))}
BOARDS["pico2"] = BOARDS["pico"]
CHIPS = "ncp5008", "ncp5009", "ncp9003", "ncp5604a", "ncp5604b"
WIRING = "backlight.py"
LOOK = f"""
import os
print("wiring:", open("/{WIRING}", "rb").read().hex() if "{WIRING}" in os.listdir("/") else "-")
"""
# MicroPython prefers a .py file to its .mpy, so the kind that was not installed has to go.
REMOVE = """
import os, sys
folder = [path for path in sys.path if path.endswith("/lib")][0] + "/ncp_backlight/"
for name in os.listdir(folder):
    if name.endswith("%s"):
        os.remove(folder + name)
"""


def wiring(board: str, chip: str) -> bytes:
    return (
        BOARDS[board].read_text().replace('CHIP = "NCP5008"', f'CHIP = "{chip.upper()}"').encode()
    )


def may_replace(present: bytes | None) -> bool:
    if present is None or any(present == wiring(board, chip) for board in BOARDS for chip in CHIPS):
        return True
    print(f"Kept your own {WIRING}. Delete it to get a new one.")
    return False


def mpremote(port: str, *arguments: str, folder: Path = ROOT) -> str:
    command = [sys.executable, "-m", "mpremote", "connect", port or "auto", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    output = done.stdout + done.stderr
    if "no device found" in output or "failed to access" in output:
        raise SystemExit(
            f"No board found{f' at {port}' if port else ''}. Plug one in and close other programs"
            " that use it.\nPORT= names a MicroPython board's port, and DRIVE= a CIRCUITPY drive."
        )
    if done.returncode:
        raise SystemExit(f"mpremote failed:\n{output}")
    return output


def wiring_on_board(port: str) -> bytes | None:
    present = mpremote(port, "exec", LOOK).split("wiring:")[1].strip()
    return None if present == "-" else bytes.fromhex(present)


def over_serial(port: str, new_wiring: bytes | None, mpy: bool) -> None:
    steps = ["mip", "install", "./package.json", "+", "exec", REMOVE % (".py" if mpy else ".mpy")]
    with tempfile.TemporaryDirectory() as folder:
        if new_wiring and may_replace(wiring_on_board(port)):
            Path(folder, WIRING).write_bytes(new_wiring)
            steps += ["+", "fs", "cp", str(Path(folder, WIRING)), f":/{WIRING}"]
        mpremote(port, *steps, "+", "soft-reset", folder=ROOT / "build" / "mpy" if mpy else ROOT)


def to_drive(drive: Path, new_wiring: bytes | None, with_drivers: bool) -> None:
    if not drive.is_dir():
        raise SystemExit(f"No board found: there is no drive at {drive}.")
    for name, source in json.loads((ROOT / "package.json").read_text())["urls"] * with_drivers:
        (drive / "lib" / name).parent.mkdir(parents=True, exist_ok=True)
        (drive / "lib" / name).write_bytes((ROOT / source).read_bytes())
    target = drive / WIRING
    if new_wiring and may_replace(target.read_bytes() if target.exists() else None):
        target.write_bytes(new_wiring)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option in "--port", "--drive", "--board", "--chip":
        parser.add_argument(option, default="")
    parser.add_argument("--mpy", action="store_true")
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
            over_serial(args.port, new_wiring, args.mpy)
    except OSError as error:
        raise SystemExit(f"Could not write to the board: {error}") from None
    first_line = "from backlight import bl" if board else "from ncp_backlight import NCP5008"
    print(f"Installed. At the REPL: {first_line}")


if __name__ == "__main__":
    main()
