"""The ncp-sim command."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from ncp_backlight import __version__

from .._board import RUNTIMES
from .._chips import CIRCUITS
from .._runtimes.kinds import KINDS
from . import design, session, values


def add_board_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--chip",
        required=True,
        type=str.lower,
        choices=CIRCUITS,
        metavar="CHIP",
        help=", ".join(CIRCUITS),
    )
    add("--pins", required=True, type=values.pins, help="the wiring, such as cs=2,clock=3 or en=4")
    add("--parts", type=values.parts, default={}, help="part values, such as r_ref=7k87")
    add("--runtime", choices=RUNTIMES, help="micropython, unless the script imports board")
    add("--mcu", choices=KINDS, default="rp2040")
    add("--firmware", metavar="VERSION", help="the runtime's version, such as 1.25")


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ncp-sim", description="Simulate and size a backlight.")
    parser.add_argument("--version", action="version", version=f"ncp-sim {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="run a board script, and show the light over time")
    run.add_argument("script", type=Path)
    add_board_options(run)
    add = run.add_argument
    add("--seconds", type=values.seconds, help="virtual time (default: to the script's end, or 10)")
    add("--vcd", type=Path, metavar="FILE", help="write the pins for PulseView or GTKWave")
    add("--plot", type=Path, metavar="FILE", help="draw pins and light, as .png, .svg or .pdf")
    add(
        "--window",
        type=values.window,
        metavar="FROM..TO",
        help="the time to export, such as 1..1.01",
    )
    run.set_defaults(action=session.run, parser=run)

    repl = commands.add_parser("repl", help="a prompt with `bl` ready")
    add_board_options(repl)
    repl.set_defaults(action=session.repl, parser=repl)

    size = commands.add_parser("design", help="pick the parts, and check the circuit's limits")
    design.add_options(size)
    size.set_defaults(action=design.run, parser=size)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a script may print what the console lacks
    args = make_parser().parse_args(argv)
    try:
        return int(args.action(args))
    except values.WrongCall as error:
        print(f"{args.parser.prog}: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
