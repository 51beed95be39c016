"""The `run` and `repl` commands."""

import code
import contextlib
import importlib
import inspect
import re
import sys
import traceback
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .. import Board, Chip
from .._clock import SECOND
from .._imports import BUILTINS
from . import export
from .report import bar, report
from .values import WrongCall

CIRCUITPYTHON_IMPORT = re.compile(
    rb"\b(import|from) +(\w+, *)*(board|digitalio|pwmio|microcontroller|supervisor)\b"
)


@contextlib.contextmanager
def wired(args: Namespace, runtime: str) -> Iterator[tuple[Board, Chip]]:
    try:
        board = Board(args.runtime or runtime, args.mcu, version=args.firmware)
        chip = board.wire(args.chip, **{**args.parts, **args.pins})
    except (TypeError, ValueError) as error:
        raise WrongCall(str(error)) from None
    with board:
        yield board, chip


def print_script_error(error: BaseException) -> None:
    """The traceback, without the simulator's own frames."""
    summary = traceback.TracebackException.from_exception(error)
    ours = str(Path(__file__).parent.parent)
    link: traceback.TracebackException | None = summary
    while link:
        link.stack[:] = [
            frame
            for frame in link.stack
            if not frame.filename.startswith((ours, "<frozen"))
            and Path(frame.filename).name != "ast.py"
        ]
        link = link.__cause__ or link.__context__
    sys.stdout.flush()
    print("".join(summary.format()), end="", file=sys.stderr)


def read_script(path: Path) -> bytes:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise WrongCall(f"cannot read {path}: {error.strerror}") from None
    if b"\0" in source:
        raise WrongCall(
            f"{path} is not UTF-8 text, which is all that a board reads: save it as that"
        )
    return source


def run(args: Namespace) -> int:
    source = read_script(args.script)
    for target in filter(None, (args.vcd, args.plot)):
        if target.resolve() == args.script.resolve():
            raise WrongCall(f"{target} is the script: name another file to write")
    figure = args.plot and export.new_figure(args.plot)
    live = re.sub(rb"#.*", b"", source)
    is_circuitpython = args.script.name == "code.py" or CIRCUITPYTHON_IMPORT.search(live)
    failed = False
    with wired(args, "circuitpython" if is_circuitpython else "micropython") as (board, chip):
        try:
            board.run(args.script, args.seconds)
        except Exception as error:
            print_script_error(error)
            failed = True
        ending = "raised" if failed else "was still running" if board.running else "had ended"
        print(f"{type(chip).__name__}, simulated: at {board.now:.3f} s {args.script.name} {ending}")
        print(report(chip, board.now))
        if figure or args.vcd:
            if not board.running:
                board.advance(0.011)  # a duty that was written last shows within a period
            write_files(args, figure, chip, board.now)
    return int(failed or bool(chip.violations))


def write_files(args: Namespace, figure: Any, chip: Chip, now: float) -> None:
    first, last = args.window or (0, now)
    if first >= now:
        raise WrongCall(f"--window starts at {first:g} s, but the run ended at {now:g} s")
    start, end = round(first * SECOND), round(min(last, now) * SECOND)
    try:
        if args.vcd:
            export.check_vcd_size(chip, start, end)
            export.write_vcd(chip, args.vcd, start, end)
        if figure:
            export.write_plot(figure, chip, args.plot, start, end)
    except OSError as error:
        raise WrongCall(f"cannot write {error.filename}: {error.strerror}") from None


class Prompt(code.InteractiveConsole):
    def __init__(self, board: Board, chip: Chip, bl: Any) -> None:
        super().__init__({"__builtins__": BUILTINS, "bl": bl, "chip": chip, "sim": board})
        self._board, self._chip, self._reported = board, chip, 0

    def push(self, line: str, *args: Any, **kwargs: Any) -> bool:
        more = super().push(line, *args, **kwargs)
        if not more:
            self._board.advance(0.1)  # the time it takes to type
            print(bar(self._chip.light))
            for violation in self._chip.violations[self._reported :][:10]:
                print(f"Broken rule: {violation}")
            self._reported = len(self._chip.violations)
        return more


def repl(args: Namespace) -> int:
    if sys.stdin.isatty():
        with contextlib.suppress(ImportError):
            importlib.import_module("readline")  # line editing, where there is any
    with wired(args, "micropython") as (board, chip):
        name = type(chip).__name__.replace("5009L", "5008L").replace("5009D", "5008D")
        parts = list(inspect.signature(type(chip)).parameters.values())[2:]
        given = {**args.pins, **{part.name: part.default for part in parts}, **args.parts}
        try:
            bl = getattr(importlib.import_module("ncp_backlight"), name)(**given)
        except (TypeError, ValueError) as error:
            raise WrongCall(str(error)) from None
        call = ", ".join(f"{key}={value:g}" for key, value in given.items())
        banner = f"bl = {name}({call}), simulated. `chip` is its model, and `sim` the board."
        with contextlib.suppress(SystemExit):
            Prompt(board, chip, bl).interact(f"{banner}\nTry bl.brightness = 0.5. Ctrl-D ends.", "")
    return int(bool(chip.violations))
