"""Using a board that has finished is never silent: no chip would see what the code did."""

import sys
import traceback

from .imports import BUILTINS, Importer

MESSAGE = (
    "this belongs to a simulated board that has finished, so no chip would see it. Make it inside"
    " the test, or in a fixture that takes ncp_board: not in parametrize, a class's body, an"
    " earlier test, or a fixture of a wider scope"
)


def refuse_use() -> None:
    __tracebackhide__ = True
    callers = (frame.f_code.co_name for frame, _ in traceback.walk_stack(None))
    if sys.exc_info()[0] is GeneratorExit or "__del__" in callers:
        return  # the PC is clearing up, which a board that lost power would not do
    error = RuntimeError(MESSAGE)
    if Importer.active:
        Importer.active._mcu.stale_uses.append(error)
    raise error


def was_swallowed(error: BaseException) -> bool:
    """Whether board code caught it, so that the test never saw it."""
    catcher = error.__traceback__
    return catcher is not None and catcher.tb_frame.f_builtins is BUILTINS
