"""How long `ncp-sim` takes, and how much memory, as the work grows tenfold: `make bench-sim`."""

import os
import subprocess
import sys
import tempfile
import textwrap
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.support.recordings import (
    US,
    Recording,
    frames,
    siglent,
    sigrok_csv_parts,
    sigrok_session,
)

Figures = Sequence[float]  # seconds, and peak megabytes
MOST_SECONDS, MOST_MB = 10, 300
MOST_LOADTXTS = 3
RATE = 24_000_000
STEPS = [1, 2, 3, 4, 5, 6, 7]
SCRIPTS = {
    "poll an ADC into a PWM": """
        from machine import ADC, PWM, Pin
        knob, light = ADC(26), PWM(Pin(4), freq=1000)
        while True:
            light.duty_u16(knob.read_u16())
    """,
    "poll an ADC into a driver": """
        from machine import ADC
        from ncp_backlight import NCP9003
        knob, bl = ADC(26), NCP9003(4)
        while True:
            bl.brightness_u16 = knob.read_u16()
    """,
    "pixels into a FrameBuffer": """
        import framebuf
        from machine import Pin
        Pin(4, Pin.OUT, value=1)
        screen = framebuf.FrameBuffer(bytearray(240 * 135 * 2), 240, 135, framebuf.RGB565)
        while True:
            for y in range(135):
                for x in range(240):
                    screen.pixel(x, y, x * y)
    """,
    "pixels over SPI": """
        from machine import SPI, Pin
        Pin(4, Pin.OUT, value=1)
        spi, cs, dc = SPI(1, 40_000_000), Pin(13, Pin.OUT), Pin(12, Pin.OUT)
        def send(command, data):
            cs(0); dc(0); spi.write(bytes([command]))
            dc(1); spi.write(data); cs(1)
        while True:
            for y in range(135):
                for x in range(240):
                    send(0x2A, bytes([0, x, 0, x]))
                    send(0x2B, bytes([0, y, 0, y]))
                    send(0x2C, b"\\xff\\xff")
    """,
}


def measure(*arguments: object) -> tuple[float, float, str]:
    """Seconds, peak megabytes and output of one whole command."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "ncp_sim", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed:\n{output}")
    size = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - started, size / 1e6, output


def run_script(path: Path, source: str, seconds: int) -> Figures:
    path.write_text(textwrap.dedent(source))
    wiring = "--chip", "ncp9003", "--pins", "en=4", "--adc", "26=1.5"
    *figures, output = measure("run", path, *wiring, "--seconds", seconds)
    if f"at {seconds}.000 s {path.name} was still running" not in output:
        sys.exit(f"It did not run to the limit:\n{output}")
    return figures


def sigrok_csv_file(path: Path, recording: Recording) -> None:
    with path.open("w") as file:
        file.writelines(sigrok_csv_parts(recording))


def scope_file(path: Path, recording: Recording) -> None:
    path.write_text(siglent(recording))


def loadtxt_seconds(path: Path) -> float:
    import numpy  # here, so that it is no part of what each command's memory starts from

    started = time.perf_counter()
    numpy.loadtxt(path, delimiter=",", skiprows=6)
    return time.perf_counter() - started


def check_capture(
    path: Path, write: Callable[[Path, Recording], None], samples: int, pins: str = "cs=D0,clock=D1"
) -> Figures:
    end = samples * 10**9 // RATE
    recording = Recording(frames(STEPS, first=20 * US, gap=end // len(STEPS)), 0, end, RATE)
    with ProcessPoolExecutor(1) as apart:  # a child's peak memory starts from its parent's
        apart.submit(write, path, recording).result()
    *figures, output = measure("check", path, "--chip", "ncp5008", "--pins", pins)
    if not all(f"step {step}" in output for step in STEPS):
        sys.exit(f"It did not read every step:\n{output}")
    return figures


def row(work: str, small: Figures, large: Figures, judged: Figures) -> None:
    growth = [after / before for before, after in zip(small, large, strict=True)]
    is_met = judged[0] < MOST_SECONDS and judged[1] < MOST_MB and max(growth) <= 10
    figures = "".join(f"{seconds:7.1f} s {size:4.0f} MB" for seconds, size in (small, large))
    verdict = "met" if is_met else "MISSED"
    print(f"  {work:28}{figures}  {growth[0]:4.1f}x {growth[1]:4.1f}x  {verdict}", flush=True)


def main(folder: Path) -> None:
    print(f"Ceilings: {MOST_SECONDS} s and {MOST_MB} MB, and 10x for ten times the work")
    print("ncp-sim run, for 10 virtual seconds and for 100")
    for work, source in SCRIPTS.items():
        small, large = (run_script(folder / "main.py", source, seconds) for seconds in (10, 100))
        row(work, small, large, judged=small)
    print("ncp-sim check, on 10 million samples and on 100 million")
    for work, write in ("sigrok session", sigrok_session), ("sigrok CSV", sigrok_csv_file):
        small, large = (check_capture(folder / "capture", write, 10**power) for power in (7, 8))
        row(work, small, large, judged=large)
    print("ncp-sim check, on 10 million samples with a time and two voltages in each row")
    measured, size = check_capture(folder / "capture", scope_file, 10**7, "cs=CH1,clock=CH2")
    with ProcessPoolExecutor(1) as apart:
        peer = apart.submit(loadtxt_seconds, folder / "capture").result()
    verdict = "met" if measured <= MOST_LOADTXTS * peer and size < MOST_MB else "MISSED"
    figures = (
        f"{measured:7.1f} s {size:4.0f} MB  numpy.loadtxt {peer:.1f} s  {measured / peer:.1f}x"
    )
    print(f"  {'Siglent CSV':28}{figures}  at most {MOST_LOADTXTS}x: {verdict}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
