"""The `run` command."""

import asyncio
import contextlib
import re
import sys
import traceback
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .. import Board, Chip
from .._board import to_ns
from .._clock import MS, NEVER
from .._undriven import hints
from .._wire import Wire
from . import export, guess
from .progress import status_line
from .report import report
from .values import WrongCall

PRESS_NS = 100 * MS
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
        plan_inputs(board, args)
    except (TypeError, ValueError) as error:
        raise WrongCall(str(error)) from None
    with board:
        yield board, chip


def plan_inputs(board: Board, args: Namespace) -> None:
    clock = board._clock

    def press(wire: Wire) -> None:
        wire.pull("input", 1 - wire.level(), 1)
        clock.at(clock.now + PRESS_NS, partial(wire.pull, "input", None))

    for gpio, seconds in args.press:
        board._wire(gpio).pull("button", 1, 1e6)  # for a script that counts on a resistor
        clock.at(to_ns("--press", seconds), partial(press, board._wire(gpio)))
    for gpio, volts, seconds in args.adc:
        clock.at(to_ns("--adc", seconds), partial(board._wire(gpio).drive_volts, volts))


def print_script_error(error: BaseException) -> None:
    """The traceback, without the simulator's own frames."""
    summary = traceback.TracebackException.from_exception(error)
    ours = str(Path(__file__).parent.parent), str(Path(asyncio.__file__).parent)
    link: traceback.TracebackException | None = summary
    while link:
        link.stack[:] = [
            frame
            for frame in link.stack
            if not frame.filename.startswith((*ours, "<frozen"))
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


def progress(
    board: Board, seconds: float, after: float = 1.0
) -> contextlib.AbstractContextManager[None]:
    return status_line(
        lambda: f"{board.now:.1f} of {seconds:g} s simulated. Ctrl-C reports so far.", after
    )


def play(board: Board, args: Namespace) -> tuple[str, BaseException | None]:
    """Returns how things stood at the end, and what stopped the script."""
    mcu, last_input = board._mcu, max([0, *(each[-1] for each in (*args.press, *args.adc))])
    seconds = args.seconds or (last_input + 10)

    def is_over() -> bool:
        return not args.seconds and not (mcu.runtime == "micropython" and mcu.is_alive())

    # MicroPython's timers, interrupts and threads outlast the script.
    board._after_script = lambda: mcu.clock.advance_until(NEVER, is_over)
    try:
        with progress(board, seconds), board._naming_all_that_is_missing():
            board._start(args.script).run_until(to_ns("--seconds", seconds))
    except KeyboardInterrupt as error:
        return "was interrupted", error
    except Exception as error:
        return "raised", error
    if board._script and not board._script.at_its_end:
        return "was still running", None
    is_alive = mcu.runtime == "micropython" and mcu.is_alive()
    return "had ended" + ", and its timers, interrupts or threads went on" * is_alive, None


def tell_errors(board: Board, args: Namespace, error: BaseException | None) -> None:
    crashes = board._crashes()
    for each in error, *(crash.error for crash in crashes):
        if isinstance(each, BrokenPipeError):
            raise each
    for crash in crashes:
        times = f", {crash.count} times" * (crash.count > 1)
        print(f"In {crash.where}{times}:", file=sys.stderr)
        print_script_error(crash.error)
    if isinstance(error, Exception):
        print_script_error(error)
        if not args.mcu and NOT_FOR_A_PICO.search(str(error)):
            print("This ran on an RP2040. For an ESP32, add --mcu esp32.", file=sys.stderr)


def remarks(board: Board, chip: Chip) -> Iterator[str]:
    if board._boot_file and board._boot_file.path:
        ending = ", and then its pins were released" * (board._mcu.runtime == "circuitpython")
        if board._boot_file.is_running:
            ending = ", and did not get to its end"
        yield f"boot.py ran first, as on a board{ending}."
    yield from board._mcu.warnings
    yield from hints(board._mcu, chip, "--pins")
    if board.not_simulated:
        yield f"Not simulated, and passed over: {', '.join(board.not_simulated)}."


def run(args: Namespace) -> int:
    read_script(args.script)
    figure = export.prepare(args, args.script, "script")
    runtime, version = args.runtime or guess.runtime_of(args.script), args.firmware
    if runtime == "circuitpython" and not version:
        version = guess.circuitpython_version(args.script)
    with wired(args, runtime, version) as (board, chip):
        ending, error = play(board, args)
        tell_errors(board, args, error)
        crashed = dict.fromkeys(f"; {crash.where} raised" for crash in board._crashes())
        title = f"{type(chip).__name__}, simulated"
        print(f"{title}: at {board.now:.3f} s {args.script.name} {ending}{''.join(crashed)}")
        extra = list(remarks(board, chip))
        if version != args.firmware:
            extra.append(f"Run as CircuitPython {version}, as later ones lack what it uses.")
        print(report(chip, board.now, extra))
        if isinstance(error, KeyboardInterrupt):
            return 130
        if figure or args.vcd:
            if not board.running and not board._mcu.is_alive():
                board._clock.advance(11 * MS)  # a duty that was written last shows within a period
            export.write_files(args, figure, chip, board.now, title)
    return int(bool(error or crashed or chip.violations))
