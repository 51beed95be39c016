"""The pins and the light, as a VCD file or a picture."""

import heapq
import os
import shutil
import tempfile
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vcd import VCDWriter

from .._chips.chip import Chip
from .._clock import SECOND
from .._files.off_board import real
from .._wire import Wire
from .text import printable
from .values import UsageError

PARTS_OF_A_PROGRAM = ".py", ".mpy", ".toml"
MOST_VCD_EDGES = 1_000_000
MOST_DRAWN_EDGES = 4_000
TICK_NS = 10  # viewers hold a sample for each tick, so finer costs them memory


def prepare(args: Namespace, source: Path, what: str) -> Any:
    """Refuses what would fail after a long run. Returns the figure to draw on, if one is wanted."""
    # The script may change the working folder.
    args.vcd, args.plot = (each and each.absolute() for each in (args.vcd, args.plot))
    refuse_to_replace(args, [source], f"the {what}")
    for target in filter(None, (args.vcd, args.plot)):
        if real(target).suffix.lower() in PARTS_OF_A_PROGRAM and target.exists():
            raise UsageError(f"{target} is part of a program: name another file to write")
    if args.vcd and args.plot and real(args.vcd) == real(args.plot):
        raise UsageError("--vcd and --plot each need a file of their own")
    return args.plot and new_figure(args.plot)


def refuse_to_replace(args: Namespace, inputs: Iterable[Path], what: str) -> None:
    for target in filter(None, (args.vcd, args.plot)):
        if target.is_file() and any(each.is_file() and each.samefile(target) for each in inputs):
            raise UsageError(f"{target} is {what}: name another file to write")


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Gives a file to write, which takes the target's place only once it is whole."""
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            yield target  # a device or a pipe takes it as it comes, and anything else refuses it
            return
        found = real(target)
        with tempfile.TemporaryDirectory(prefix=".ncp-sim-", dir=found.parent) as folder:
            yield (spare := Path(folder, target.name))
            if found.exists():
                shutil.copymode(found, spare)
            spare.replace(found)
    except OSError as error:
        raise UsageError(f"cannot write {target}: {error.strerror}") from None


def write_files(
    args: Namespace, figure: Any, chip: Chip, now: float, title: str, what: str = "run"
) -> None:
    first, last = args.window or (0, now)
    if first >= now:
        raise UsageError(f"--window starts at {first:g} s, but the {what} ended at {now:g} s")
    start, end = round(first * SECOND), round(min(last, now) * SECOND)
    if args.vcd:
        check_vcd_size(chip, start, end)
        with replacing(args.vcd) as path:
            write_vcd(chip, path, start, end)
    if figure:
        figure.suptitle(title, parse_math=False)
        with replacing(args.plot) as path:
            write_plot(figure, chip, path, start, end)


def check_vcd_size(chip: Chip, start: int, end: int) -> None:
    edges = sum(wire.count_edges(start, end) for wire in chip._record().wires.values())
    if edges > MOST_VCD_EDGES:
        raise UsageError(
            f"the VCD file would have {edges:,} edges, and {MOST_VCD_EDGES:,} is the most:"
            f" pick a part with --window {start / SECOND:g}..{start / SECOND + 1:g}"
        )


def write_vcd(chip: Chip, path: Path, start: int, end: int) -> None:
    def changes(variable: Any, wire: Wire) -> Iterator[tuple[float, Any, int | str]]:
        return (
            (when, variable, "z" if level is None else level)
            for when, level in wire.edges(start, end)
        )

    first = start // TICK_NS
    with (
        path.open("w") as file,
        VCDWriter(file, f"{TICK_NS} ns", date="", init_timestamp=first) as vcd,
    ):
        streams = [
            changes(vcd.register_var("backlight", pin, "wire", size=1), wire)
            for pin, wire in chip._record().wires.items()
        ]
        for when, variable, level in heapq.merge(*streams, key=lambda change: change[0]):
            vcd.change(variable, round(when / TICK_NS), level)
        vcd.flush(end // TICK_NS + 100)  # a last edge is read only if time goes on after it


def new_figure(path: Path) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise UsageError("--plot needs matplotlib: install the `plot` extra") from None
    figure = Figure(layout="constrained")
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise UsageError(f"cannot draw {path}: end its name in .png, .svg or .pdf")
    return figure


def draw_wire(axes: Any, wire: Wire, start: int, end: int) -> None:
    points: list[tuple[float, float | None]]
    if wire.count_edges(start, end) <= MOST_DRAWN_EDGES:
        points = list(wire.edges(start, end))
    else:
        points = [
            (since, signal.share if signal else None)
            for since, _, signal in wire.segments(start, end)
        ]
        axes.set_title("share of time high", loc="right", fontsize="small")
    points.append((end, points[-1][1]))
    axes.step(
        [when / SECOND for when, _ in points], [level for _, level in points], where="post", lw=1
    )
    axes.set(ylim=(-0.15, 1.15), yticks=(0, 1))


def write_plot(figure: Any, chip: Chip, path: Path, start: int, end: int) -> None:
    wires = {pin: wire for pin, wire in chip._record().wires.items() if wire.volts is None}
    figure.set_size_inches(8, 2.6 + 0.9 * len(wires))
    *rows, bottom = figure.subplots(
        len(wires) + 1, sharex=True, height_ratios=[1] * len(wires) + [2.5]
    )
    for axes, (pin, wire) in zip(rows, wires.items(), strict=True):
        draw_wire(axes, wire, start, end)
        axes.set_ylabel(f"{pin}\n{printable(wire.name)}", parse_math=False)
    first, last = start / SECOND, end / SECOND
    # A blip far narrower than a pixel would be drawn a pixel wide, and look like a flash.
    changes = zip(chip.history, [*chip.history[1:], (last, 0)], strict=True)
    brief = min(50e-6, (last - first) / 1e4)
    inside = [
        this for this, after in changes if first < this[0] < last and after[0] - this[0] > brief
    ]
    points = [(first, chip.light_at(first)), *inside, (last, chip.light_at(last))]
    times, percent = [when for when, _ in points], [100 * light for _, light in points]
    bottom.fill_between(times, percent, step="post", facecolor="gold", edgecolor="darkgoldenrod")
    known_from = chip._record().known_from
    if known_from > first:
        bottom.axvspan(first, min(known_from, last), color="lightgrey", label="unknown")
        bottom.legend(loc="center left")
    width = (last - first) / 1000  # marks closer than this look like one
    marks = {each.seconds // width: each.seconds for each in chip.violations}.values()
    if marks:  # in a strip of their own, above full light
        bottom.plot(list(marks), [108] * len(marks), "v", color="red", markersize=4)
        bottom.set_title("red: a broken rule", loc="right", fontsize="small")
    bottom.set(
        xlim=(first, last),
        ylim=(0, 114 if marks else 105),
        xlabel="seconds",
        ylabel="light, % of full",
    )
    bottom.ticklabel_format(axis="x", useOffset=False)
    figure.savefig(path, dpi=100)
