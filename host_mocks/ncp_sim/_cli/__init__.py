"""The ncp-sim command."""

import argparse
import io
import os
import re
import sys
import traceback
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from ncp_backlight import __version__

from .._board import RUNTIMES
from .._chips import CIRCUITS, circuit_name
from .._mcu.kinds import KINDS
from . import design, repl, session, values
from .text import printable


class StoreOnce(argparse.Action):
    """argparse would keep the last value, and silently drop the first."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        args: argparse.Namespace,
        value: Any,
        option: str | None = None,
    ) -> None:
        given = vars(args).setdefault("given", {})
        if given.setdefault(self.dest, value) != value:
            raise argparse.ArgumentError(self, "it was given twice, and takes only one value")
        setattr(args, self.dest, value)


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, StoreOnce)

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def add_chip_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    chips = ", ".join(CIRCUITS)
    add("--chip", required=True, type=circuit_name, choices=CIRCUITS, metavar="CHIP", help=chips)
    add("--parts", type=values.parts, default={}, help="part values, such as r_ref=7k87")


def add_board_options(parser: argparse.ArgumentParser) -> None:
    add_chip_options(parser)
    add = parser.add_argument
    add("--pins", required=True, type=values.pins, help="the wiring, such as cs=2,clock=3 or en=4")
    add(
        "--runtime",
        type=values.keyword,
        choices=RUNTIMES,
        help="default: circuitpython for a code.py, or else as the script's imports show",
    )
    add("--mcu", type=values.keyword, choices=KINDS, help="default: rp2040")
    add(
        "--firmware",
        metavar="VERSION",
        help="such as 1.25. A script that needs an older CircuitPython gets 8.2 or 9.2",
    )
    many = partial(add, action="append", default=[])
    many(
        "--press",
        type=values.press,
        metavar="GPIO[=LEVEL]@SECONDS",
        help="hold a button for 0.1 s. You can repeat this, --adc and --ignore",
    )
    many("--adc", type=values.adc, metavar="GPIO=VOLTS[@SECONDS]", help="set an analogue input")
    many(
        "--ignore",
        action="extend",
        type=values.names,
        metavar="MODULE",
        help="skip a module that is not simulated",
    )


def add_export_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--plot", type=Path, metavar="FILE", help="draw pins and light, as .png, .svg or .pdf")
    add("--window", type=values.window, metavar="FROM..TO", help="the time to export, as 1..1.01")


def run_check(args: argparse.Namespace) -> int:
    from . import check  # which loads numpy, and no other command should wait for that

    return check.run(args)


def make_parser() -> argparse.ArgumentParser:
    parser = Parser(prog="ncp-sim", description="Simulate and size a backlight.")
    parser.add_argument("--version", action="version", version=f"ncp-sim {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="run a board script, and show the light over time")
    run.add_argument("script", type=Path)
    add_board_options(run)
    add = run.add_argument
    add(
        "--seconds",
        type=values.seconds,
        help="such as 10, 500ms or 1h. Default: to the script's end, or 10 s after the last input",
    )
    add(
        "--vcd",
        type=Path,
        metavar="FILE",
        help="write up to a million edges, to the nearest 10 ns, for PulseView or GTKWave",
    )
    add_export_options(run)
    run.set_defaults(action=session.run, parser=run)

    judge = commands.add_parser("check", help="judge a capture from a logic analyser or a scope")
    judge.add_argument("file", type=Path, help="a sigrok .sr, VCD or CSV file")
    add_chip_options(judge)
    add = judge.add_argument
    add(
        "--pins",
        type=values.channels,
        default={},
        help="such as cs=D0,clock=D1. Give a name, the number in it, or else a place from 0",
    )
    add(
        "--threshold",
        type=values.volts,
        metavar="VOLTS",
        help="default: half way between its two levels",
    )
    add("--rate", type=values.rate, help="the sample rate, if the file does not give it")
    add_export_options(judge)
    judge.set_defaults(action=run_check, parser=judge, vcd=None)

    prompt = commands.add_parser(
        "repl", help="a prompt with `bl`, its `chip` and the board as `sim`. Each line takes 0.1 s"
    )
    add_board_options(prompt)
    prompt.set_defaults(action=repl.repl, parser=prompt)

    size = commands.add_parser("design", help="pick the parts, and check the circuit's limits")
    design.add_options(size)
    size.set_defaults(action=design.run, parser=size)
    return parser


def tidy(words: Sequence[str]) -> list[str]:
    """Joins `--pins cs=2 clock=3`, and lets commands and options be in any case."""
    done: list[str] = []
    takes_more = False
    for word in words:
        option, equals, value = word.partition("=")
        if takes_more and equals and re.fullmatch(r"[A-Za-z]\w*", option):
            done[-1] += f" {word}"
            continue
        if word.startswith("--") or not done:
            word = option.lower() + equals + value
        lists = "--pins", "--parts"
        takes_more = bool(done and done[-1] in lists or equals and option.lower() in lists)
        done.append(word)
    return done


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a script may print what the console lacks
    args = make_parser().parse_args(tidy(sys.argv[1:] if argv is None else argv))
    try:
        status = int(args.action(args))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it again
        return 141
    except values.UsageError as error:
        print(f"{args.parser.prog}: error: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except Exception as error:  # Python's own status, 1, would mean a broken rule
        place = traceback.extract_tb(error.__traceback__)[-1]
        print(
            f"{args.parser.prog}: this is a fault of our own, in ncp-sim {__version__}, and nothing"
            f" was judged. Please report it: {printable(repr(error))}, at line {place.lineno} of"
            f" {Path(place.filename).name}",
            file=sys.stderr,
        )
        return 2
