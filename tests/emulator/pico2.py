"""Official RISC-V firmware on a Pico 2, emulated by rp2350js. It runs one script for each boot."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from ncp_sim._wire import HIGH, LOW

from . import images
from .repl import PATIENCE_S, BoardError

LIBRARY = Path(sys.prefix) / "node_modules" / "rp2350js"  # the Makefile installs it


def run(source, files, board):
    """Replays the pins on `board`, and returns what the script printed."""
    with tempfile.TemporaryDirectory() as folder:
        disk = Path(folder, "disk")
        disk.write_bytes(images.littlefs(files, 4096, 768, 256))
        runner, firmware = Path(__file__).with_suffix(".mjs"), images.firmware("pico2-1.24")
        answer = subprocess.check_output(
            ["node", runner, LIBRARY, firmware, disk], input=source, text=True, timeout=PATIENCE_S
        )
    result, clock = json.loads(answer.splitlines()[-1]), board._clock
    output, error, _ = result["output"][2:].replace("\r\n", "\n").split("\x04")
    if error:
        raise BoardError(error)
    for when, gpio, state in result["edges"]:
        clock.advance(when - clock.now)
        board._wire(gpio).drive({0: LOW, 1: HIGH}.get(state))
    clock.advance(result["end"] - clock.now)
    return output
