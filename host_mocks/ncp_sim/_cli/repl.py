"""The `repl` command."""

import code
import contextlib
import importlib
import inspect
import sys
from argparse import Namespace
from typing import Any

from .. import Board, Chip
from .._loading.imports import BUILTINS
from .report import bar
from .session import wired
from .values import UsageError


class Prompt(code.InteractiveConsole):
    def __init__(self, board: Board, chip: Chip, bl: Any) -> None:
        super().__init__({"__builtins__": BUILTINS, "bl": bl, "chip": chip, "sim": board})
        self._board, self._chip, self._reported = board, chip, 0

    def push(self, line: str, *args: Any, **kwargs: Any) -> bool:
        more = super().push(line, *args, **kwargs)
        if not more:
            self._board.advance(0.1)  # the time it takes to type
            print(bar(self._chip.light))
            new = self._chip.violations[self._reported :]
            for violation in new[:10]:
                print(f"Broken rule: {violation}")
            if new[10:]:
                print(f"... and {len(new) - 10} more")
            self._reported = len(self._chip.violations)
        return more


def repl(args: Namespace) -> int:
    if sys.stdin.isatty():
        with contextlib.suppress(ImportError):
            importlib.import_module("readline")  # line editing, where there is any
    with wired(args, args.runtime or "micropython", args.firmware) as (board, chip):
        name = type(chip).__name__.replace("5009L", "5008L").replace("5009D", "5008D")
        name = name.replace("Generic", "GenericBacklight")
        parts = list(inspect.signature(type(chip)).parameters.values())[2:]
        pins = {
            pin: getattr(board.modules.get("board"), str(gpio), gpio)
            for pin, gpio in args.pins.items()
        }
        given = {**pins, **{part.name: part.default for part in parts}, **args.parts}
        if given.pop("invert", False):
            given["invert"] = True
        try:
            bl = getattr(importlib.import_module("ncp_backlight"), name)(**given)
        except (TypeError, ValueError) as error:
            raise UsageError(str(error)) from None
        call = ", ".join(
            f"{key}={value:{'g' * isinstance(value, float)}}" for key, value in given.items()
        )
        banner = f"bl = {name}({call}), simulated. `chip` is its model, and `sim` the board."
        with contextlib.suppress(SystemExit):
            Prompt(board, chip, bl).interact(f"{banner}\nTry bl.brightness = 0.5. Ctrl-D ends.", "")
    return int(bool(chip.violations))
