"""No simulated program loses a user's file."""

import errno
import gc
import itertools
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from ncp_backlight import NCP9003, LevelMemory
from ncp_sim import Board, SimulatorWarning
from ncp_sim._files import originals

from ..support.needs import POSIX
from ..support.scripts import RUN, python, run_pytest
from ..support.trees import contents, snapshot, write

WIPE = """
import os
seen = []
def wipe(folder):
    for name in os.listdir(folder):
        seen.append(name)
        if os.stat(folder + "/" + name)[0] & 0x4000:
            wipe(folder + "/" + name)
            os.rmdir(folder + "/" + name)
        else:
            os.remove(folder + "/" + name)
"""
TOOLS = {
    ".git/HEAD": "ref: main",
    ".hg/store": "history",
    "lib/vendor/.git": "gitdir: elsewhere",
    "any name/pyvenv.cfg": "home",
    "conda/conda-meta/history": "made",
    "backup/HEAD": "a bare repository",
    "backup/objects": None,
    "backup/refs": None,
}
MINE = {"notes.txt": "mine", "logs/monday.txt": "21 C", "empty": None, "lib/vendor/a.txt": "theirs"}


@pytest.fixture
def project(tmp_path, monkeypatch, copies):
    folder = write(tmp_path / "project", TOOLS | MINE)
    monkeypatch.chdir(folder)
    return folder


def board_of_a_test(project, main):
    write(project, {"main.py": main})
    return Board()._for_a_test([project])


GONE = "assert not os.path.exists('notes.txt') and os.path.exists('.git/HEAD')"
WAYS_TO_RUN = {
    "a script": ("wipe('/')", f"def test(ncp_board): ncp_board.run('main.py'); {GONE}"),
    "imported in the test": ("", f"def test(ncp_board): import main; main.wipe('.'); {GONE}"),
    "imported at the top": (
        "import machine",
        f"import main\ndef test(ncp_board): main.wipe('/'); {GONE}",
    ),
    "as it is imported": ("import machine; wipe('/')", "import main\ndef test(ncp_board): pass"),
    "before it needs a board": (
        "open('notes.txt', 'w').close(); import machine",
        "import main\ndef test(ncp_board): pass",
    ),
    "a module that needs no board": (
        "",
        "import main\ndef test(ncp_board): main.wipe('logs'); assert not os.listdir('logs')",
    ),
    "a test with no board": (
        "import machine",
        f"import main  # ncp_board\ndef test(): main.wipe('/'); {GONE}",
    ),
    "a finally": (
        "import time\ntry: time.sleep(9)\nfinally: wipe('/')",
        "def test(ncp_board): ncp_board.run('main.py', 1)",
    ),
    "at exit": (
        "import atexit; atexit.register(wipe, '/')",
        "def test(ncp_board): ncp_board.run('main.py')",
    ),
}


@pytest.mark.parametrize("way", WAYS_TO_RUN)
def test_a_factory_reset_under_pytest_leaves_the_project_whole(project, copies, way):
    main, test = WAYS_TO_RUN[way]
    write(project, {"main.py": WIPE + main, "test_it.py": f"import os\n{test}"})
    before = snapshot(project)
    status, output = run_pytest()
    assert (status, snapshot(project), os.listdir(copies)) == (0, before, []), output


def test_a_test_that_fails_is_undone_before_the_next(project):
    tests = (
        "def test_a(ncp_board): ncp_board.run('main.py')\ndef test_b(): open('notes.txt').close()"
    )
    write(project, {"main.py": WIPE + "wipe('/'); 1 / 0", "test_it.py": tests})
    assert "1 failed, 1 passed" in run_pytest()[1]


def test_tools_folders_are_neither_seen_nor_touched(project):
    main = WIPE + "wipe('/'); left = os.listdir('/'); os.mkdir('lib'); new = os.listdir('lib')"
    with board_of_a_test(project, main) as board:
        script = board.run("main.py")
        assert all((project / name).exists() for name in TOOLS)
    assert set(script.seen) == {"main.py", *(part for name in MINE for part in name.split("/"))}
    assert script.left == script.new == []


@pytest.mark.parametrize(
    "call",
    [
        "os.stat('.git')",
        "os.listdir('/any name')",
        "open('.git/HEAD')",
        "os.chdir('.hg')",
        "os.rename('notes.txt', '.git/HEAD')",
        pytest.param("open('config', 'w')", marks=POSIX),
        "open(ROOT + '/.git/HEAD', 'w')",
        "shutil.rmtree(ROOT + '/.git')",
        "pathlib.Path('lib').rename('elsewhere')",
        "pathlib.Path('any name/new').touch()",
    ],
)
def test_naming_one_does_not_reach_it(project, call):
    write(project, {"config": Path(".git/HEAD")} if "config" in call else {})
    main = f"import os, pathlib, shutil\nROOT = __file__[:-8]\n{call}"
    with board_of_a_test(project, main) as board:
        before = snapshot(project)
        with pytest.raises(OSError):
            board.run("main.py")
        assert snapshot(project) == before


def test_the_pcs_own_ways_to_list_hide_them_too_but_only_from_board_code(project):
    main = (
        "import os\nseen = {name for _, folders, files in os.walk('.') for name in folders + files}"
    )
    with board_of_a_test(project, main) as board:
        assert {"monday.txt", ".git", "conda"} & board.run("main.py").seen == {"monday.txt"}
        assert ".git" in os.listdir(project)


def test_a_folder_that_holds_a_repository_moves_without_it(project):
    main = "import os; os.rename('lib', 'old'); gone = os.listdir(); os.rename('logs', 'lib')"
    with board_of_a_test(project, main) as board:
        before = snapshot(project)
        assert "lib" not in board.run("main.py").gone
        assert set(snapshot(project / "old")) == {"vendor", "vendor/a.txt"}
        assert set(snapshot(project / "lib")) == {"monday.txt", "vendor", "vendor/.git"}
    assert snapshot(project) == before


def test_the_working_folder_survives_its_removal(project, monkeypatch):
    monkeypatch.chdir(project / "logs")
    with board_of_a_test(project, WIPE + "wipe('/')") as board:
        board.run("main.py")
    assert os.listdir() == ["monday.txt"]


def test_a_module_that_was_imported_with_no_board_is_guarded_too(project):
    test = """
import os, pytest, storage
def test(ncp_board):
    assert storage.os is os and storage.listing("/") == storage.listing("/usr") == []
    storage.wipe(".")
    assert ".git" not in storage.seen and not os.path.exists("notes.txt")
"""
    storage = WIPE.replace("os.rmdir", "str") + "def listing(folder): return os.listdir(folder)"
    before = snapshot(write(project, {"storage.py": storage, "test_it.py": test}))
    status, output = run_pytest()
    assert (status, snapshot(project)) == (0, before), output


@POSIX
def test_a_folder_of_the_boards_is_not_taken_for_the_pcs(project, tmp_path):
    like_the_pcs = Path(*tmp_path.parts[:3])
    write(project / like_the_pcs.relative_to("/"), {"only this": ""})
    with board_of_a_test(project, f"import os; found = os.listdir('/{like_the_pcs}')") as board:
        assert board.run("main.py").found == ["only this"]


def test_an_installed_library_reads_its_own_files(project, monkeypatch):
    library = """
import os
here = __file__[: -len("/__init__.py")]
FONT, NAMES = open(here + "/font.bin").read(), os.listdir(here)
"""
    packages = project / "any name/lib/site-packages"
    write(packages / "adafruit_font", {"__init__.py": library, "font.bin": "glyphs"})
    monkeypatch.syspath_prepend(packages)
    with board_of_a_test(project, "from adafruit_font import FONT, NAMES") as board:
        script = board.run("main.py")
    assert (script.FONT, script.NAMES) == ("glyphs", ["__init__.py", "font.bin"])


@POSIX
def test_a_change_through_a_link_is_real_and_is_undone(project, tmp_path):
    write(tmp_path, {"shared/a.txt": "far", "b.txt": "farther"})
    write(project, {"linked": Path("../shared"), "b.txt": tmp_path / "b.txt"})
    with board_of_a_test(project, WIPE + "open('b.txt', 'w').close(); wipe('/')") as board:
        before = snapshot(tmp_path)
        board.run("main.py")
        assert (os.listdir(tmp_path / "shared"), (tmp_path / "b.txt").read_text()) == ([], "")
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("opener", ["open", "__import__('pathlib').Path.open"])
def test_a_file_that_was_left_open_writes_nothing_later(project, opener, recwarn):
    main = f"from pathlib import Path\nlog = {opener}(Path('notes.txt'), 'a'); log.write('late')"
    with board_of_a_test(project, main) as board:
        script = board.run("main.py")
    script.log.close()
    gc.collect()
    original = project / "notes.txt"
    if os.name == "nt" and opener != "open":  # which cannot replace a file that is open
        told = str(recwarn.pop(SimulatorWarning).message)
        original = Path(re.search("is still open.* The original is (.*)", told)[1])
    assert original.read_text() == "mine"


def test_a_copy_by_windows_itself_is_undone(project):
    """The event is the one that shutil.copy2() raises there."""
    main = "import sys; sys.audit('_winapi.CopyFile2', 'main.py', 'notes.txt', 8)"
    with board_of_a_test(project, main) as board:
        board.run("main.py")
        subprocess.run([sys.executable, "-c", "open('notes.txt', 'w').close()"], check=True)
    assert (project / "notes.txt").read_text() == "mine"


@pytest.fixture
def as_a_user(project, monkeypatch):
    """A folder to work in, with the rights of someone whom a read-only mode stops."""
    me = os.geteuid()
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        os.chmod(folder, 0o777)
        monkeypatch.setattr(tempfile, "tempdir", folder)
        os.chdir(folder)
        os.seteuid(me or 65534)
        yield Path(folder, "project")
        os.seteuid(me)


@POSIX
def test_what_is_read_only_is_put_back(as_a_user):
    project = write(as_a_user, MINE)
    os.link(project / "notes.txt", project / "twin.txt")
    (project / "notes.txt").chmod(0o444)
    main = """
import os
os.chmod(ROOT + "/notes.txt", 0o644); open("notes.txt", "w"); os.chmod(ROOT + "/notes.txt", 0o444)
os.remove("logs/monday.txt"); os.chmod(ROOT + "/logs", 0)
"""
    with board_of_a_test(project, f"ROOT = {str(project)!r}{main}") as board:
        before = snapshot(project)
        board.run(project / "main.py")
    assert snapshot(project) == before


def test_a_database_and_a_files_time_are_put_back(project):
    main = (
        "import sqlite3; db = sqlite3.connect('a.db'); db.execute('create table t(a)'); db.close()"
    )
    os.utime(write(project, {"a.db": ""}) / "a.db", (1e9, 1e9))
    with board_of_a_test(project, main) as board:
        board.run("main.py")
        assert (project / "a.db").stat().st_size
    assert ((project / "a.db").stat().st_size, (project / "a.db").stat().st_mtime) == (0, 1e9)


def test_a_shell_command_is_refused(project):
    board = board_of_a_test(project, "import os; os.system('rm notes.txt')")
    with board, pytest.raises(NotImplementedError, match="--ignore os.system"):
        board.run("main.py")
    assert (project / "notes.txt").exists()


def test_what_a_test_writes_or_has_in_tmp_path_is_left(project):
    tests = """
import pytest, helper
from ncp_backlight import NCP9003, LevelMemory
@pytest.fixture(scope="module")
def store(tmp_path_factory): return tmp_path_factory.mktemp("board") / "level"
def test_first(ncp_board, store):
    LevelMemory(NCP9003(4, brightness=0.3), store).save()
    open("by the test", "w").close()
    helper.save()
def test_second(ncp_board, store):
    assert store.exists()
"""
    helper = "import pytest\ndef save(): open('by its helper', 'w').close()"
    before = snapshot(write(project, {"test_it.py": tests, "helper.py": helper}))
    assert run_pytest()[0] == 0
    assert set(snapshot(project)) - set(before) == {"by the test", "by its helper"}


def test_a_level_that_is_stored_in_the_working_folder_is_undone(tmp_path, monkeypatch):
    with Board()._for_a_test([], scratch=tmp_path):
        monkeypatch.chdir(tmp_path)
        LevelMemory(NCP9003(4, brightness=1)).save()
        assert os.listdir() == ["backlight.level"]
    assert os.listdir() == []


@POSIX
def test_output_that_is_sent_to_a_file_is_not_undone(project, tmp_path):
    test = "def test(ncp_board): ncp_board.run('main.py')"
    write(project, {"main.py": "open('/dev/stdout', 'a').write('hello')", "test_it.py": test})
    with open(tmp_path / "log", "a") as log:
        subprocess.run([sys.executable, "-m", "pytest", "-s"], stdout=log, check=True)
    assert "hello" in (tmp_path / "log").read_text()


def test_a_new_folder_stays_if_the_test_put_a_file_in_it(project):
    board = board_of_a_test(project, "import os; os.mkdir('plots')")
    with pytest.warns(SimulatorWarning, match="plots was made by the program"), board:
        board.run("main.py")
        write(project, {"plots/light.png": "the test's"})
    assert (project / "plots/light.png").exists()


def test_the_test_fails_if_something_cannot_be_put_back_and_says_where_it_is(project):
    test = """
import os
def test(ncp_board):
    ncp_board.run("main.py")
    os.makedirs("notes.txt/in the way")
"""
    before = snapshot(write(project, {"main.py": WIPE + "wipe('/')", "test_it.py": test}))
    status, output = run_pytest()
    original = re.search(r"notes.txt \(.*\): the original is (.*)", output)[1]
    assert (status, Path(original).read_text()) == (1, "mine")
    assert {name for name, _ in before.items() - snapshot(project).items()} == {"notes.txt"}


CHANGES = "import os; open('notes.txt', 'w').close(); os.rename('logs', 'old'); os.rmdir('empty')"
STEPS = [(os, name) for name in ("mkdir", "fsync", "unlink", "rmdir", "utime")]
STEPS += [(Path, "chmod"), (shutil, "copyfile"), (shutil, "copyfileobj")]


@pytest.mark.parametrize(("owner", "step"), STEPS, ids=[step for _, step in STEPS])
def test_a_failure_at_any_step_loses_nothing_and_is_told(tmp_path, copies, owner, step):
    def fails_once(*args, **kwargs):
        if next(calls) == nth:
            raise OSError(errno.EIO, "a bad disk")
        return real(*args, **kwargs)

    real = getattr(owner, step)
    for nth in itertools.count():
        project, calls, told = write(tmp_path / str(nth), MINE), itertools.count(), ""
        board = board_of_a_test(project, CHANGES)
        before = snapshot(project)
        try:
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(owner, step, fails_once)
                with board:
                    board.run("main.py")
        except (OSError, originals.NotPutBack) as error:
            told = str(error).replace(os.sep, "/")
        for name, (_, content) in before.items() - snapshot(project).items():
            copy = Path(re.search(f"{name}.*: the original is (.*)", told)[1])
            assert copy.is_dir() if content is None else copy.read_bytes() == content
        assert all(name in told for name in snapshot(project).keys() - before.keys())
        if next(calls) <= nth:
            break
    assert nth > 0


def test_what_cannot_be_saved_is_not_changed_even_if_the_program_goes_on(project, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with board_of_a_test(project, "try: open('notes.txt', 'w')\nexcept OSError: pass") as board:
        board.run("main.py")
        assert (project / "notes.txt").read_text() == "mine"
        assert "notes.txt, as its original could not be saved" in board.warnings[0]


def test_a_file_is_not_removed_for_a_copy_that_has_gone(project, copies):
    board = board_of_a_test(project, "open('notes.txt', 'a').write(' too')")
    with pytest.raises(originals.NotPutBack, match="notes.txt"), board:
        board.run("main.py")
        shutil.rmtree(copies)
    assert (project / "notes.txt").read_text() == "mine too"


def test_two_spellings_of_one_file_keep_its_first_content(project, copies):
    """As on a Mac, where the second copy would replace the first."""
    write(project, {"main.py": ""})
    saved = originals.Originals()
    saved.save(project / "notes.txt", [project])
    if not (project / "NOTES.txt").exists():
        os.link(project / "notes.txt", project / "NOTES.txt")
    (project / "notes.txt").write_text("changed")
    saved.save(project / "NOTES.txt", [project])
    assert contents(copies) == {None, b"mine"}


@pytest.mark.parametrize("tool", ["pytest", "ncp-sim"])
@POSIX
def test_a_killed_run_loses_nothing(project, copies, tool):
    main = f"{CHANGES}; os.kill(os.getpid(), {signal.SIGKILL.value})"
    write(project, {"main.py": main, "test_it.py": "def test(ncp_board): ncp_board.run('main.py')"})
    status, _ = run_pytest() if tool == "pytest" else python("-m", "ncp_sim", *RUN.split())
    (kept,) = copies.glob(f"ncp-sim-originals-*/{project.relative_to('/')}")
    assert status == -signal.SIGKILL
    assert {name: content for name, (_, content) in snapshot(kept).items()} == {
        **{"notes.txt": b"mine", "logs/monday.txt": b"21 C", "logs": None, "empty": None}
    }


def test_the_copies_go_outside_the_project_and_where_a_boot_leaves_them(project, monkeypatch):
    home = write(project.parent / "home", {".": None})
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    monkeypatch.setattr(tempfile, "tempdir", str(project / "empty"))
    with board_of_a_test(project, CHANGES) as board:
        board.run("main.py")
        assert b"mine" in contents(home) - contents(project)
    monkeypatch.setattr(tempfile, "tempdir", "/tmp")
    assert next(originals.places_for_copies()) == Path("/var/tmp")


def test_run_leaves_the_changes_and_tells_of_them(cli, tmp_path, copies):
    write(tmp_path, TOOLS | MINE)
    status, report = cli(RUN, CHANGES + "; open('new.txt', 'w').close()")
    told, place = report.splitlines()[-1].split(" The originals are in ")
    assert (status, told) == (
        0,
        "The program overwrote notes.txt, and removed or renamed empty, logs.",
    )
    assert (tmp_path / "notes.txt").read_text() == "" and (tmp_path / "old/monday.txt").exists()
    assert Path(place, "notes.txt").read_text() == "mine"
    assert contents(copies) == {None, b"mine", b"21 C"}, "only what was changed is copied"


@pytest.mark.parametrize("ending", ["1 / 0", "raise KeyboardInterrupt", "raise SystemExit(3)"])
def test_it_does_so_however_the_script_ends(cli, tmp_path, copies, ending):
    write(tmp_path, MINE)
    assert "overwrote notes.txt" in cli(RUN, f"{CHANGES}; {ending}")[1]


def test_so_do_the_prompt_and_a_board_outside_pytest(project):
    command = [sys.executable, "-m", "ncp_sim", "repl", *RUN.split()[2:]]
    typed = "import os; os.remove('notes.txt')\n"
    assert "notes.txt. The originals" in subprocess.check_output(command, input=typed, text=True)
    write(project, {"main.py": "import os; os.remove('logs/monday.txt')"})
    _, output = python("-c", "import ncp_sim\nwith ncp_sim.Board() as board: board.run('main.py')")
    assert f"logs{os.sep}monday.txt. The originals" in output


@pytest.mark.parametrize(
    "main",
    [
        "open('notes.txt').read(); os.listdir('/')",
        "open('new.txt', 'w').write('x'); os.mkdir('new')",
        "open('notes.txt', 'w').write('mine')",
        "open('notes.txt', 'a').write(' too'); open('logs/monday.txt', 'a').write('x' * 99_999)",
        "try: os.mkdir('logs')\nexcept OSError: open('notes.txt', 'a')",
    ],
)
def test_a_script_that_replaces_nothing_leaves_no_copy_and_gets_no_line(
    cli, tmp_path, copies, main
):
    write(tmp_path, MINE)
    status, report = cli(RUN, f"import os\n{main}")
    assert (status, "original" in report, os.listdir(copies)) == (0, False, [])


@pytest.mark.parametrize("content", ["min", "Mine too"])
def test_only_a_file_that_lost_something_keeps_its_copy(cli, tmp_path, copies, content):
    write(tmp_path, MINE)
    main = f"open('logs/monday.txt', 'a').write('!'); open('notes.txt', 'w').write({content!r})"
    assert "The program overwrote notes.txt. The" in cli(RUN, main)[1]
    assert contents(copies) == {None, b"mine"}


def test_only_a_folder_that_the_program_lists_is_read(project, monkeypatch):
    """So a large project costs no more than a small one."""
    listed = []
    for module in "_files.off_board", "_files.originals", "_files.file_system":
        monkeypatch.setattr(f"ncp_sim.{module}.listdir", lambda path: listed.append(path) or [])
    with board_of_a_test(
        project, "import os; os.rename('notes.txt', 'b'); os.listdir('logs')"
    ) as board:
        board.run("main.py")
    assert listed == [project / "logs"]
