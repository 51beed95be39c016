"""The undo beside what tests, their fixtures, their helpers and pytest do to the same files."""

import errno
import os
import re
from pathlib import Path

import pytest

from ncp_sim import Board, SimulatorWarning

from ..support.scripts import run_pytest
from ..support.trees import snapshot, write

MINE = "the only copy"
PROJECT = {
    "pytest.ini": "[pytest]\npythonpath = .\nfilterwarnings = error::ncp_sim.SimulatorWarning\n",
    "main.py": "with open('settings.json', 'w') as file: file.write('by the program')",
    "app.py": "import machine\ndef save():\n    with open('settings.json', 'w') as file: pass",
    "settings.json": MINE,
}
HEADER = "import os, pytest, shutil\nfrom pathlib import Path\nP = Path('settings.json')\n"
# What a test does before the program runs, and afterwards.
SWAPS = {
    "from_memory": ("mine = P.read_text(); P.write_text('test')", "P.write_text(mine)"),
    "moved_aside": ("os.rename(P, 'aside')", "os.replace('aside', P)"),
    "copied": ("shutil.copy(P, 'aside'); P.unlink()", "shutil.move('aside', P)"),
    "not_put_back": ("P.write_text('test')", "pass"),
    "removed_afterwards": ("pass", "P.unlink()"),
}


@pytest.fixture
def project(tmp_path, monkeypatch, copies):
    monkeypatch.chdir(write(tmp_path, PROJECT))
    return tmp_path


def assert_pytest_leaves(project, files, copies, new=(), options=()):
    before = snapshot(write(project, files))
    status, output = run_pytest(*options)
    after = snapshot(project)
    assert (status, os.listdir(copies)) == (0, []), output
    assert ({name: after.get(name) for name in before}, set(after) - set(before)) == (
        before,
        set(new),
    )


def as_a_fixture(name, swap, scope="function"):
    first, last = SWAPS[swap]
    return f"@pytest.fixture(scope={scope!r})\ndef {name}():\n    {first}\n    yield\n    {last}\n"


@pytest.mark.parametrize("order", ["ncp_board, {}", "{}, ncp_board"])
def test_a_fixture_may_swap_a_file_on_either_side_of_the_board(project, copies, order):
    tests = HEADER
    for swap in SWAPS:
        tests += as_a_fixture(swap, swap)
        tests += f"def test_{swap}({order.format(swap)}): ncp_board.run('main.py')\n"
        tests += f"def test_after_{swap}(): assert P.read_text() == {MINE!r}\n"
    assert_pytest_leaves(project, {"tests/test_it.py": tests}, copies)


@pytest.mark.parametrize("swap", SWAPS)
def test_so_may_the_test_itself(project, copies, swap):
    names = {}
    exec(HEADER, names)
    before = snapshot(project)
    with Board()._for_a_test([project]) as board:
        exec(SWAPS[swap][0], names)
        board.run("main.py")
        exec(SWAPS[swap][1], names)
    assert (snapshot(project), os.listdir(copies)) == (before, [])


def test_a_wider_fixtures_file_is_there_for_each_of_its_tests(project, copies):
    tests = HEADER + as_a_fixture("night", "from_memory", "module")
    tests += """
@pytest.mark.parametrize("turn", [1, 2])
def test(ncp_board, night, turn):
    assert P.read_text() == "test"
    ncp_board.run("main.py")
"""
    assert_pytest_leaves(project, {"tests/test_it.py": tests}, copies)


@pytest.mark.parametrize("scope", ["function", "module"])
@pytest.mark.parametrize("swap", ["from_memory", "moved_aside"])
def test_board_code_in_a_test_with_no_board_is_undone_alike(project, copies, scope, swap):
    tests = f"import app  # ncp_board\n{HEADER}{as_a_fixture('night', swap, scope)}"
    tests += "def test(night): app.save()"
    assert_pytest_leaves(project, {"tests/test_it.py": tests}, copies)


@pytest.mark.parametrize("order", ["ncp_board, made", "made, ncp_board"])
def test_a_file_that_the_test_made_and_removed_stays_away(project, copies, order):
    (project / "settings.json").unlink()
    tests = f"""{HEADER}
@pytest.fixture
def made():
    P.write_text("test")
    yield
    P.unlink()
def test({order}): ncp_board.run("main.py")
"""
    assert_pytest_leaves(project, {"tests/test_it.py": tests}, copies)


def test_an_earlier_fixture_ends_with_the_files_that_it_left(project, copies):
    tests = f"""{HEADER}
@pytest.fixture
def folder():
    os.mkdir("logs")
    yield
    os.rmdir("logs")
def test(folder, ncp_board): ncp_board.run("logger.py")
"""
    files = {"tests/test_it.py": tests, "logger.py": "open('logs/today', 'w').close()"}
    assert_pytest_leaves(project, files, copies)


def test_a_path_that_only_the_test_changed_is_left_alone(project, copies):
    write(project, {"result.csv": "old", "stale.csv": "old"})
    with Board()._for_a_test([project]) as board:
        Path("result.csv").write_text("new")
        board.run("main.py")
        os.remove("stale.csv")
    assert (Path("result.csv").read_text(), Path("stale.csv").exists()) == ("new", False)
    assert not os.listdir(copies)


@pytest.mark.parametrize(
    ("before", "main", "after"),
    [
        ("os.rename('night.json', 'aside')", "import os; os.remove('aside')", ""),
        ("os.replace('night.json', P)", PROJECT["main.py"], "os.replace(P, 'night.json')"),
        ("", PROJECT["main.py"], "os.replace('night.json', P)"),
    ],
)
def test_a_file_that_the_test_moved_into_harms_way_keeps_its_copy(project, before, main, after):
    write(project, {"night.json": "dim", "main.py": main})
    with (
        pytest.warns(SimulatorWarning, match="The test moved .*night.json") as told,
        Board()._for_a_test([project]) as board,
    ):
        exec(HEADER + before, {})
        board.run("main.py")
        exec(HEADER + after, {})
    copy = re.search("The original is (.*)", str(told[0].message))[1]
    assert (Path(copy).read_text(), Path("settings.json").read_text()) == ("dim", MINE)


def test_if_no_copy_can_be_made_the_test_goes_ahead_but_the_program_does_not(project):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with Board()._for_a_test([project]) as board:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(os, "fsync", full)
            Path("settings.json").write_text("test")
        with pytest.raises(PermissionError, match="original could not be saved"):
            board.run("main.py")
        Path("settings.json").write_text(MINE)
    assert Path("settings.json").read_text() == MINE


def test_another_spelling_of_the_name_does_not_lose_the_file(project):
    """On a Mac or on Windows, the two names are one file."""
    write(project, {"main.py": "open('SETTINGS.json', 'w').close()"})
    before = snapshot(project)
    with Board()._for_a_test([project]) as board:
        os.rename("settings.json", "aside")
        board.run("main.py")
        os.replace("aside", "settings.json")
    assert {name.lower(): each for name, each in snapshot(project).items()} == before


SAVES = "def save(name):\n    open(name, 'w').close()\n"


@pytest.mark.parametrize("above", ["work", "tests"])
def test_a_helper_at_any_depth_below_tests_is_not_the_program(tmp_path, monkeypatch, copies, above):
    project = write(tmp_path / above / "project", PROJECT)
    monkeypatch.chdir(project)
    modules = ["tests/near", "tests/support/deep", "tests/support/very/deep", "lib/elsewhere"]
    names = [each.removeprefix("tests/").replace("/", ".") for each in modules]
    test = f"import {', '.join(names)}\ndef test(ncp_board):\n"
    test += "".join(f"    {name}.save('by {name}')\n" for name in names)
    files = {f"{each}.py": SAVES for each in modules} | {"tests/test_it.py": test}
    assert_pytest_leaves(project, files, copies, new=[f"by {name}" for name in names[:-1]])


def test_but_one_that_runs_as_board_code_is(project, copies):
    test = "import early\ndef test(ncp_board): import late; early.save('a'); late.save('b')"
    files = {"tests/early.py": f"import machine\n{SAVES}", "tests/late.py": SAVES}
    assert_pytest_leaves(project, files | {"tests/test_it.py": test}, copies)


@pytest.mark.parametrize("options", [(), ("-k", "plain")])
def test_a_log_that_a_module_with_no_board_opens_at_import_stays(project, copies, options):
    bench = "import logging\nlog = logging.getLogger('b')\n"
    bench += "log.addHandler(logging.FileHandler('bench.log'))"
    tests = "from bench import log\ndef test_plain(): log.error('x')\ndef test(ncp_board): pass"
    files = {"bench.py": bench, "tests/test_it.py": tests}
    for runs in 1, 2:
        write(project, files)
        status, output = run_pytest(*options)
        assert (status, os.listdir(copies)) == (0, []), output
        assert Path("bench.log").read_text() == "x\n" * runs


@pytest.mark.parametrize(
    "main",
    [
        "open('run.log', 'a').close()",
        "[os.remove(name) for name in os.listdir('/') if name.endswith('.log')]",
        "try: os.remove('run.log')\nexcept OSError: pass",
    ],
)
def test_pytests_own_log_stays_whole(project, copies, main):
    tests = """
import logging
def test_first(ncp_board):
    logging.error("before")
    ncp_board.run("main.py")
def test_second(): logging.error("after")
"""
    write(project, {"main.py": f"import os\n{main}", "tests/test_it.py": tests})
    status, output = run_pytest("--log-file=run.log", "-W", "ignore")
    assert status == 0, output
    assert re.findall("before|after", Path("run.log").read_text()) == ["before", "after"]
