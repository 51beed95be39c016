"""The pytest plugin. Until a test file or a conftest.py names ncp_board, it only gives advice.

Every project that has us installed loads it, so it keeps to what pytest 7.0 and pluggy 0.12 have.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pytest

from .. import Board, SimulatorWarning
from .._files.file_system import Files
from .._files.off_board import pytests_logs, real
from .._loading.ctrl_c import is_the_boards
from .._loading.file_guard import FileGuard, late
from .._loading.imports import Importer
from .._outcome import give_warning
from .early_imports import EarlyImports, lend_virtual_time
from .failures import advise_on_a_failed_import, explain_a_failure
from .host_asyncio import on_virtual_time

EACH_TESTS_SETUP = re.compile("xunit_setup_(method|function)_fixture")


class BoardsCtrlC:
    """pytest would take it for the user's, and stop the whole run."""

    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def pytest_runtest_call(self) -> Generator[None, Any, None]:
        outcome = yield
        if outcome.excinfo and is_the_boards(outcome.excinfo[1]):
            error = AssertionError("KeyboardInterrupt: nothing caught the Ctrl-C on the board")
            error.__traceback__ = outcome.excinfo[2]
            if hasattr(outcome, "force_exception"):
                outcome.force_exception(error)
            else:  # pluggy before 1.1
                outcome._excinfo = AssertionError, error, error.__traceback__

    pytest_runtest_setup = pytest_runtest_call


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "ncp_board(runtime, mcu, version, uptime, ignore): the board that ncp_board simulates",
    )
    config.pluginmanager.register(BoardsCtrlC())
    late.undoes = True
    late.files.projects.add(config.rootpath.resolve())
    if config.pluginmanager.has_plugin("logging") and (
        log := config.getoption("log_file") or config.getini("log_file")
    ):
        pytests_logs.add(real(log))


def pytest_unconfigure() -> None:
    late.finish()


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report(collector: Any) -> Generator[None, Any, None]:
    early = None
    if isinstance(collector, pytest.Module) and hasattr(collector, "path"):
        early = EarlyImports.of(collector.path, collector.config.rootpath)
        vars(collector)["ncp_early_imports"] = early
    with early.watching() if early else ExitStack():
        outcome = yield
    if not early and not outcome.excinfo:
        advise_on_a_failed_import(outcome.get_result())
    if early and early.firmware.modules:
        vars(collector.config).setdefault("ncp_firmware", []).append(early.firmware)


def early_imports_of(node: Any) -> EarlyImports | None:
    return getattr(node.getparent(pytest.Module), "ncp_early_imports", None)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item: Any) -> None:
    """setup_method() cannot ask for the board, so one that may use firmware comes after it."""
    vars(item)["ncp_boards_before"] = Importer.times_installed
    early, names = early_imports_of(item), getattr(item, "fixturenames", [])
    if early and early.firmware.modules and "ncp_board" in names:
        early.firmware.aim_decorators(getattr(item, "function", None))
        setups = [place for place, name in enumerate(names) if EACH_TESTS_SETUP.search(name)]
        if setups and setups[0] < names.index("ncp_board"):
            names.remove("ncp_board")
            names.insert(setups[0], "ncp_board")


@pytest.hookimpl(hookwrapper=True)
def pytest_fixture_setup(request: Any) -> Iterator[None]:
    if request.scope == "function" and "ncp_board" in request.fixturenames:
        guard_files_from_the_first_fixture(request)
    with ExitStack() as stack:
        if not Importer.active and request.fixturename != "ncp_board":
            for firmware in getattr(request.config, "ncp_firmware", ()):
                stack.enter_context(firmware.noting_patches(request.addfinalizer))
        yield


def guard_files_from_the_first_fixture(request: pytest.FixtureRequest) -> None:
    """The board's own undo still comes first, so an earlier fixture finds the files it left."""
    item = request.node
    if not vars(item).get("ncp_is_guarded"):
        vars(item)["ncp_is_guarded"] = True
        item.addfinalizer(lambda: vars(item).pop("ncp_is_guarded"))
        guard = FileGuard(Files(), give_warning)
        guard.undo_after_a_test(folders_of(request), temporary_folder_of(request), give_warning)
        item.addfinalizer(guard.begin_a_test())


def folders_of(request: pytest.FixtureRequest) -> list[Path]:
    return [request.path.parent, request.config.rootpath]


def settings_of(node: Any) -> dict[str, Any]:
    """The markers of a module, a class and a test add up. The nearest wins where they differ."""
    settings: dict[str, Any] = {}
    ignored: list[str] = []
    for marker in reversed(list(node.iter_markers("ncp_board"))):
        settings |= inspect.signature(Board).bind(*marker.args, **marker.kwargs).arguments
        more = settings.pop("ignore", ())
        ignored += [more] if isinstance(more, str) else more
    return {**settings, "ignore": ignored}


def temporary_folder_of(request: pytest.FixtureRequest) -> Path | None:
    """Where tmp_path is, if the test uses that or the like."""
    if "tmp_path_factory" not in request.fixturenames:
        return None
    return Path(request.getfixturevalue("tmp_path_factory").getbasetemp())


@pytest.fixture
def ncp_board(request: pytest.FixtureRequest) -> Iterator[Board]:
    """A simulated board. A broken datasheet rule fails the test."""
    item = request.node
    board, early = Board(**settings_of(item)), early_imports_of(item)
    with ExitStack() as stack:
        if early:
            stack.callback(early.firmware.saved())
        stack.enter_context(board._for_a_test(folders_of(request), temporary_folder_of(request)))
        board._importer.hide_outsiders(None)
        stack.enter_context(on_virtual_time(board))
        stack.enter_context(lend_virtual_time(board))
        if early:
            stack.enter_context(early.again_on(board))
        item.ncp_board = board
        yield board
        del item.ncp_board
        if vars(item).pop("ncp_passed", False):
            board.check()  # again, for what other fixtures did in their teardown
            for line in board.warnings:
                item.warn(SimulatorWarning(line))


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    """Runs after the test, and only if it passed."""
    __tracebackhide__ = True
    if board := getattr(item, "ncp_board", None):
        vars(item)["ncp_checked"] = True
        board.check()
        vars(item)["ncp_passed"] = True


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_makereport(item: pytest.Item, call: Any) -> None:
    if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
        had_a_board = vars(item).get("ncp_boards_before") != Importer.times_installed
        explain_a_failure(item, call, had_a_board or Importer.active is not None)
