"""The `run` command."""

import asyncio
import contextlib
import re
import sys
import traceback
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from .. import Board, Chip
from .._mcu.mcu import Crash
from . import export, guess
from .progress import status_line
from .report import report
from .text import printable, printable_lines
from .values import UsageError

# What an RP2040 says to a program for an ESP32.
NOT_FOR_A_PICO = re.compile(
    r"invalid pin|bad \w+ pin|doesn't exist|ADC capabilities|'esp(32)?'|'IO\d+'|'DAC'"
    r"|'(duty|width|read|WIDTH_\w+)'"
)


@contextlib.contextmanager
def wired(args: Namespace, runtime: str, version: str | None) -> Iterator[tuple[Board, Chip]]:
    try:
        board = Board(runtime, args.mcu or "rp2040", version=version, ignore=args.ignore)
        chip = board.wire(args.chip, **{**args.parts, **args.pins})
        for press in args.press:
            board._plan_press(*press)
        for adc in args.adc:
            board._plan_volts(*adc)
    except (TypeError, ValueError) as error:
        raise UsageError(str(error)) from None
    board._guard.tell = lambda line: print(printable(line))
    with board:
        yield board, chip


def print_script_error(error: BaseException) -> None:
    """The traceback, without the simulator's own frames."""
    summary = traceback.TracebackException.from_exception(error)
    hidden = Path(__file__).parent.parent, Path(asyncio.__file__).parent
    link: traceback.TracebackException | None = summary
    while link:
        link.stack[:] = [
            frame
            for frame in link.stack
            if not any(map(Path(frame.filename).is_relative_to, hidden))
            and not frame.filename.startswith("<frozen")
            and Path(frame.filename).name != "ast.py"
        ]
        link = link.__cause__ or link.__context__
    sys.stdout.flush()
    print(printable_lines("".join(summary.format()).expandtabs()), end="", file=sys.stderr)


def read_script(path: Path) -> bytes:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    if b"\0" in source:
        raise UsageError(
            f"{path} is not UTF-8 text, which is all that a board reads: save it as that"
        )
    return source


def progress(
    board: Board, seconds: float, after: float = 1.0
) -> contextlib.AbstractContextManager[None]:
    return status_line(
        lambda: f"{board.now:.1f} of {seconds:g} s simulated. Ctrl-C reports so far.", after
    )


def play(board: Board, args: Namespace) -> BaseException | None:
    """Returns what stopped the script, if anything did."""
    last_input = max([0, *(each[-1] for each in (*args.press, *args.adc))])
    seconds = args.seconds or (last_input + 10)
    try:
        with progress(board, seconds):
            board._play(args.script, seconds, ends_when_idle=not args.seconds)
    except BaseException as error:  # a CancelledError is no Exception
        return error
    return None


def tell_errors(crashes: list[Crash], args: Namespace, error: BaseException | None) -> None:
    for each in error, *(crash.error for crash in crashes):
        if isinstance(each, BrokenPipeError):
            raise each
    for crash in crashes:
        times = f", {crash.count} times" if crash.count > 1 else ""
        print(f"In {crash.where}{times}:", file=sys.stderr)
        print_script_error(crash.error)
    if error and not isinstance(error, KeyboardInterrupt):
        print_script_error(error)
        if not args.mcu and NOT_FOR_A_PICO.search(str(error)):
            print("This ran on an RP2040. For an ESP32, add --mcu esp32.", file=sys.stderr)


def run(args: Namespace) -> int:
    read_script(args.script)
    figure = export.prepare(args, args.script, "script")
    runtime, version = args.runtime or guess.runtime_of(args.script), args.firmware
    if runtime == "circuitpython" and not version:
        version = guess.circuitpython_version(args.script)
    with wired(args, runtime, version) as (board, chip):
        error = play(board, args)
        outcome = board._outcome("--pins")
        tell_errors(outcome.crashes, args, error)
        ending = outcome.ending
        if error:
            ending = "was interrupted" if isinstance(error, KeyboardInterrupt) else "raised"
        crashed = dict.fromkeys(f"; {crash.where} raised" for crash in outcome.crashes)
        title = f"{type(chip).__name__}, simulated"
        name = printable(args.script.name)
        print(f"{title}: at {board.now:.3f} s {name} {ending}{''.join(crashed)}")
        remarks = [*outcome.remarks, *outcome.warnings]
        if error or crashed:
            remarks += board._likely_causes()
        if board.not_simulated:
            remarks.append(f"Not simulated, and skipped: {', '.join(board.not_simulated)}.")
        if version != args.firmware:
            remarks.append(f"Run as CircuitPython {version}, as later ones lack what it uses.")
        print(report(chip, board.now, "run", remarks, is_final=outcome.is_at_rest))
        if isinstance(error, KeyboardInterrupt):
            return 130
        if figure or args.vcd:
            if not outcome.can_go_on:
                with contextlib.suppress(Exception):  # a task's error, which has been printed
                    board.advance(0.011)  # a duty that was written last shows within a period
            export.refuse_to_replace(args, board._guard.opened, "a file that the script used")
            export.write_files(args, figure, chip, board.now, title)
    return int(bool(error or crashed or chip.violations))
