"""The pytest plugin. It does nothing until a test asks for the ncp_board fixture."""

from collections.abc import Generator, Iterator

import pytest

from . import Board

BOARD = pytest.StashKey[Board]()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "ncp_board(runtime, mcu, version, uptime): the board that ncp_board simulates"
    )


@pytest.fixture
def ncp_board(request: pytest.FixtureRequest) -> Iterator[Board]:
    """A simulated board. A broken datasheet rule fails the test."""
    marker = request.node.get_closest_marker("ncp_board")
    with Board(*marker.args, **marker.kwargs) if marker else Board() as board:
        board._search = request.path.parent, request.config.rootpath
        request.node.stash[BOARD] = board
        yield board


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    __tracebackhide__ = True
    board = item.stash.get(BOARD, None)
    try:
        yield
    except Exception:
        if board and board.violations:  # they may be why it failed
            item.add_report_section(
                "call", "broken rules", "\n".join(map(str, board.violations[:10]))
            )
        raise
    if board:
        board.check()
