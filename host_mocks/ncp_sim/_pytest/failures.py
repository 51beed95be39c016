"""The sections that a failed test gets in pytest's report."""

import re
import traceback
from collections.abc import Iterator
from typing import Any

from .._board import Board
from .._chips.rules import describe
from .._runtimes.catalogue import DRIVERS, is_within

NEEDS_A_BOARD = (
    "A backlight's driver needs a board. Give the test the ncp_board fixture, as in"
    " `def test_it(ncp_board):`, and make the driver inside the test."
)
IN_A_DRIVERS_FILE = re.compile(r"\b(ncp5008|ncp_pwm)\.py:\d+: in <module>|this needs a board")


def explain_a_failure(item: Any, call: Any, had_a_board: bool) -> None:
    board = getattr(item, "ncp_board", None)
    if board and call.when == "call":
        for title, lines in sections(board, failed_by_itself="ncp_checked" not in vars(item)):
            if lines:
                item.add_report_section("call", title, "\n".join(lines))
    elif not had_a_board and came_from_making_a_driver(call.excinfo.value):
        item.add_report_section(call.when, "likely cause", NEEDS_A_BOARD)


def sections(board: Board, failed_by_itself: bool) -> Iterator[tuple[str, list[str]]]:
    from .._cli.report import light_and_wires  # only a failure should wait for this

    for chip in board._chips:
        yield f"light of the {type(chip).__name__}", light_and_wires(chip, board.now)
    yield "likely cause", [*board._likely_causes(), *board._more_causes_for_a_test()]
    if failed_by_itself and board.violations:  # or else the error has told of them
        yield "broken rules", [describe(board.violations)]
    yield "simulator warnings", board.warnings


def came_from_making_a_driver(error: BaseException) -> bool:
    return any(
        frame.f_code.co_name in ("<module>", "__init__")
        and is_within(str(frame.f_globals.get("__name__")), *DRIVERS)
        for frame, _ in traceback.walk_tb(error.__traceback__)
    )


def advise_on_a_failed_import(report: Any) -> None:
    """For a test file that pytest could not collect."""
    if report.failed and IN_A_DRIVERS_FILE.search(report.longreprtext):
        report.sections.append(("likely cause", NEEDS_A_BOARD))
