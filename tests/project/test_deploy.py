"""Deploy and `make mpy` lose no file, whatever they meet and wherever they fail."""

import builtins
import contextlib
import errno
import io
import itertools
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tools import build_mpy, deploy, on_board

from ..support.needs import POSIX
from ..support.releases import RELEASES, files_of_release
from ..support.trees import contents, snapshot, write

pytestmark = POSIX

PACKAGE = "lib/ncp_backlight"
# An install with folders, beside what an earlier flat one has left.
OLD_FILES = "__init__.py _pwm.mpy _ncp5604_circuits.mpy _core/pwm.py _chips/ncp9003_feedback.py"
OLD_RELEASE = {f"{PACKAGE}/{name}": "old" for name in OLD_FILES.split()}
MINE = {
    "boot_out.txt": "",
    "code.py": "my program",
    f"{PACKAGE}/_base.py": "my chip, with a name from version 0.1.0",
    f"{PACKAGE}/fonts/big.bin": "my font",
    f"{PACKAGE}/_chips/my_chip.py": "my chip, among the package's",
    f"{PACKAGE}/_core/notes/todo.txt": "my notes, in a folder that the new files lack",
    f"{PACKAGE}_old/_pwm.py": "my backup",
    f"{PACKAGE}_new/__init__.py": "my next version",
}
NEW_FILES = "__init__.py", "_chips/ncp9003_feedback.py", "_ports/port.py"
NEW_RELEASE = {f"{PACKAGE}/{name}": "new" for name in NEW_FILES}
WIRING = {"backlight.py": deploy.wiring("pico", "ncp9003").decode()}
FILE_CALLS = "stat", "listdir", "mkdir", "rmdir", "remove", "unlink", "rename", "replace", "fsync"


def serial_board(drive):
    """mpremote, for a board whose files are in this folder. Its os has only what a board's has."""

    def on_the_drive(name):
        return lambda *paths: getattr(os, name)(*(f"{drive}/{path}" for path in paths))

    def board_import(name, *args):
        if name == on_board.NEW:
            return SimpleNamespace(NCP5008=1, NCP5604A=1)
        return {"os": board_os, "sys": board_sys}[name]

    def mpremote(port, *words):
        own = {"open": lambda path, mode: open(f"{drive}/{path}", mode), "__import__": board_import}  # noqa: SIM115
        names = {"__builtins__": vars(builtins) | own}
        commands = itertools.groupby(words, key=lambda word: word == "+")
        with contextlib.redirect_stdout(io.StringIO()) as output:
            for verb, *rest in (list(command) for is_plus, command in commands if not is_plus):
                if verb == "exec":
                    exec(rest[0], names)
                for source in map(Path, rest[2:-1]):
                    target = Path(f"{drive}/{rest[-1][1:]}", source.name)
                    target.write_bytes(source.read_bytes())
        return output.getvalue()

    calls = "stat", "listdir", "mkdir", "rmdir", "remove", "rename"
    board_os = SimpleNamespace(**{name: on_the_drive(name) for name in calls})
    board_sys = SimpleNamespace(path=["", "/lib"], implementation=SimpleNamespace(name="mine"))
    return mpremote


@pytest.fixture(params=["drive", "serial"])
def route(request):
    return request.param


@pytest.fixture
def run(route, tmp_path, monkeypatch, capsys):
    """Deploys a package of three files. Returns whether that succeeded, and what it said."""
    clone = write(tmp_path / "clone", NEW_RELEASE)
    monkeypatch.setattr(deploy, "SOURCES", [clone / name for name in NEW_RELEASE])
    monkeypatch.setattr(deploy, "need_mpremote", lambda: None)
    monkeypatch.setattr(os, "sync", lambda: None, raising=False)

    def run(drive):
        where = ["--drive", str(drive)] if route == "drive" else []
        monkeypatch.setattr(deploy, "mpremote", serial_board(drive))
        monkeypatch.setattr(sys, "argv", ["deploy", *where, "--board=pico", "--chip=ncp9003"])
        try:
            deploy.main()
        except SystemExit as error:
            return False, capsys.readouterr().out + str(error)
        return True, capsys.readouterr().out

    return run


@pytest.fixture
def drive(tmp_path):
    return write(tmp_path / "drive", OLD_RELEASE | MINE)


@pytest.fixture
def upgraded(tmp_path):
    return snapshot(write(tmp_path / "expected", NEW_RELEASE | MINE | WIRING))


def test_the_users_folders_are_untouched_and_named(run, drive, upgraded):
    succeeded, said = run(drive)
    assert (succeeded, snapshot(drive)) == (True, upgraded)
    assert "ncp_backlight_old was left alone" in said and "ncp_backlight_new was left" in said


@pytest.mark.parametrize("ending", [".py", ".mpy"])
@pytest.mark.parametrize("version", RELEASES)
def test_each_earlier_releases_files_go_and_the_users_stay(run, tmp_path, version, ending):
    old = files_of_release(version, ending)
    likely = "_base.py", "_display.py", "_idle.py", "_setup.py", "_ticker.py", "_core/state.py"
    mine = {f"{PACKAGE}/{name}": "mine" for name in likely if name[:-3] + ending not in old}
    drive = write(tmp_path / "drive", {f"{PACKAGE}/{name}": "old" for name in old} | mine)
    expected = write(tmp_path / "expected", NEW_RELEASE | mine | WIRING)
    assert (run(drive)[0], snapshot(drive)) == (True, snapshot(expected))


@pytest.mark.parametrize("is_compiled", [False, True])
def test_this_releases_files_go_and_the_users_with_old_names_stay(run, tmp_path, is_compiled):
    sources = (path.relative_to(deploy.DRIVERS.parent) for path in deploy.DRIVERS.rglob("*.py"))
    old = build_mpy.compiled_package() if is_compiled else sources
    mine = {f"{PACKAGE}/{name}": "mine" for name in ("_pwm.py", "_state.py", "_joined.py")}
    drive = write(tmp_path / "drive", {f"lib/{name}": "old" for name in old} | mine)
    expected = write(tmp_path / "expected", NEW_RELEASE | mine | WIRING)
    assert (run(drive)[0], snapshot(drive)) == (True, snapshot(expected))


def test_a_file_of_the_users_that_a_new_one_would_replace_is_kept(run, tmp_path):
    mine = {"_ports/port.py": "with the name of a new file", "_chips": "of a new folder"}
    drive = write(tmp_path / "drive", {f"{PACKAGE}/{name}": text for name, text in mine.items()})
    kept = {f"{PACKAGE}_kept_1/{name}": text for name, text in mine.items()}
    succeeded, said = run(drive)
    assert snapshot(drive) == snapshot(write(tmp_path / "expected", NEW_RELEASE | kept | WIRING))
    assert succeeded and "ncp_backlight_kept_1 has files" in said


@contextlib.contextmanager
def failing(drive, is_due, error, lands):
    """Fails the file calls on this drive whose number is_due. Yields how many there have been."""

    def wrap(real):
        def call(first, *args, **kwargs):
            if isinstance(first, int) or str(first).startswith(str(drive)):
                count.append(first)
                if is_due(len(count) - 1):
                    if lands:
                        with contextlib.suppress(OSError):
                            real(first, *args, **kwargs)
                    elif real is write_bytes:
                        real(first, args[0][:2])
                    raise error
            return real(first, *args, **kwargs)

        return call

    count, write_bytes = [], Path.write_bytes
    with pytest.MonkeyPatch.context() as patch:
        for owner, name in *((os, name) for name in FILE_CALLS), (Path, "write_bytes"):
            patch.setattr(owner, name, wrap(getattr(owner, name)))
        yield count


@pytest.mark.parametrize("fault", ["once", "after it landed", "from then on", "Ctrl-C"])
@pytest.mark.parametrize("had_one", [True, False], ids=["upgrade", "first install"])
def test_a_failure_of_each_file_call_in_turn(run, tmp_path, fault, had_one):
    def package_of(tree):
        return {name: each for name, each in tree.items() if name.startswith(PACKAGE + "/")}

    def is_due(number):
        return number >= nth if fault == "from then on" else number == nth

    mine = MINE if had_one else {"boot_out.txt": "", "code.py": "my program"}
    earlier = {**OLD_RELEASE, "backlight.py": deploy.wiring("pico", "ncp5008").decode()}
    upgraded = snapshot(write(tmp_path / "expected", NEW_RELEASE | mine | WIRING))
    error = KeyboardInterrupt() if fault == "Ctrl-C" else OSError(errno.EIO, "a bad cable")
    messages = set()
    for nth in itertools.count():
        drive = write(tmp_path / f"drive {nth}", (earlier if had_one else {}) | mine)
        before = snapshot(drive)
        with failing(drive, is_due, error, fault == "after it landed") as calls:
            succeeded, said = run(drive)
        after = snapshot(drive)
        claims = [
            each for each in (deploy.UNCHANGED, deploy.INSTALLED, deploy.UNKNOWN) if each in said
        ]
        messages.update(claims)
        assert len(claims) == (not succeeded), said
        assert {text.encode() for text in mine.values()} <= contents(drive)
        assert after.get("backlight.py") in (before.get("backlight.py"), upgraded["backlight.py"])
        if deploy.UNCHANGED in said:
            assert package_of(after) == package_of(before)
        elif deploy.UNKNOWN not in said:
            assert all(after[name] == upgraded[name] for name in NEW_RELEASE)
        if on_board.OLD not in said:
            assert all(after[name] == before[name] for name in mine)
        assert (run(drive)[0], snapshot(drive)) == (True, upgraded)
        if len(calls) <= nth:
            break
    assert messages - {deploy.UNKNOWN} == {deploy.UNCHANGED, deploy.INSTALLED}
    assert (deploy.UNKNOWN in messages) == (fault == "from then on")


@pytest.mark.parametrize("spare", [on_board.NEW, on_board.OLD])
def test_a_leftover_with_a_subfolder_or_a_clash_is_no_obstacle(run, drive, spare):
    left = {
        "_pwm.py": "old",
        "_ncp5604_circuits.py": "old",
        "sub/deep.txt": "in a subfolder",
        "_base.py": "a second copy",
    }
    write(drive / "lib" / spare, {**left, "_port.py/odd.txt": "in a folder with a driver's name"})
    before = contents(drive)
    succeeded, said = run(drive)
    assert succeeded and before - contents(drive) == {b"old"}
    assert (drive / "lib/ncp_backlight_kept_1/_base.py").read_text() == "a second copy"
    assert "ncp_backlight_kept_1 has files" in said and on_board.SPARE not in said


def test_a_file_with_the_packages_name_is_left(run, tmp_path):
    drive = write(tmp_path / "drive", {PACKAGE: "mine"})
    before = snapshot(drive)
    succeeded, said = run(drive)
    assert (succeeded, snapshot(drive)) == (False, before) and "Rename it" in said


@pytest.mark.parametrize("route", ["drive"])
class TestOnADrive:
    @pytest.mark.parametrize(
        "link",
        [
            "lib",
            PACKAGE,
            f"lib/{on_board.NEW}",
            f"lib/{on_board.OLD}",
            f"{PACKAGE}/_chips",
            f"lib/{on_board.OLD}/_chips",
        ],
    )
    def test_a_link_to_the_clone_is_refused(self, run, tmp_path, link):
        target = tmp_path / "clone" / ("lib" if link == "lib" else PACKAGE)
        target /= "_chips" if link.endswith("_chips") else ""
        drive = write(tmp_path / "drive", {link: target})
        before = snapshot(tmp_path)
        succeeded, said = run(drive)
        assert (succeeded, snapshot(tmp_path)) == (False, before) and "is a link" in said

    def test_nothing_is_written_through_a_link_to_a_file(self, run, drive, tmp_path):
        elsewhere = {"wiring.py": deploy.wiring("pico", "ncp5008").decode(), "edit.py": "mine"}
        before = snapshot(far := write(tmp_path / "far", elsewhere))
        links = {f"{PACKAGE}/_core/state.py": far / "edit.py", on_board.NEW_WIRING: far / "edit.py"}
        write(drive, {**links, "backlight.py": far / "wiring.py"})
        assert (run(drive)[0], snapshot(far)) == (True, before)
        assert (drive / "backlight.py").is_symlink()

    @pytest.mark.parametrize("on_a_mac", [True, False])
    def test_the_twins_that_macos_makes(self, run, drive, monkeypatch, on_a_mac):
        def with_its_twin(real):
            def call(*paths):
                real(*paths)
                with contextlib.suppress(FileNotFoundError):
                    real(*(Path(path).with_name("._" + Path(path).name) for path in paths))

            return call

        package, listdir = drive / PACKAGE, os.listdir
        files = [path for path in package.rglob("*") if "notes" not in path.parts]
        write(package, {path.with_name("._" + path.name): "twin" for path in files})
        for name in ("remove", "rename") if on_a_mac else ():
            monkeypatch.setattr(os, name, with_its_twin(getattr(os, name)))
        monkeypatch.setattr(os, "listdir", lambda path: sorted(listdir(path), reverse=True))
        assert run(drive)[0] and len(listdir(drive / "lib")) == 3
        found = {path.relative_to(drive).as_posix() for path in package.rglob("._*.*py")}
        assert found == {f"{PACKAGE}/.__base.py", f"{PACKAGE}/_chips/._my_chip.py"}

    def test_the_files_are_on_the_disk_before_the_swap_and_all_of_it_before_the_end(
        self, run, drive, upgraded, monkeypatch
    ):
        flushed, synced = [], []
        old = drive / PACKAGE / "_pwm.mpy"
        monkeypatch.setattr(
            os, "fsync", lambda fd: flushed.append((os.fstat(fd).st_size, old.exists()))
        )
        monkeypatch.setattr(os, "sync", lambda: synced.append(snapshot(drive)))
        assert "Eject the drive before you reset" in run(drive)[1]
        assert flushed == [*[(3, True)] * len(NEW_RELEASE), (len(WIRING["backlight.py"]), False)]
        assert synced[-1] == upgraded


@pytest.fixture
def compiler(monkeypatch):
    monkeypatch.setattr(build_mpy, "compile_text", lambda text, *options: text.encode())


def test_compiling_removes_nothing(compiler, tmp_path):
    before = snapshot(write(tmp_path, {"ncp_backlight/mine.mpy": "", "ncp_backlight/a/b.txt": ""}))
    built = {path.relative_to(tmp_path).as_posix() for path in build_mpy.build(tmp_path)}
    folders = {Path(name).parent.as_posix() for name in built} - {"ncp_backlight"}
    changed = {name for name, _ in snapshot(tmp_path).items() ^ before.items()}
    assert changed == {*built, *folders, "package.json"}


@pytest.mark.parametrize(
    "link", ["ncp_backlight", "ncp_backlight/_chips", "ncp_backlight/_joined.mpy", "package.json"]
)
def test_nor_does_it_write_through_a_link(compiler, tmp_path, link):
    write(tmp_path, {"mine/_pwm.mpy": "mine"})
    write(tmp_path / "mpy", {link: tmp_path / ("mine/_pwm.mpy" if "." in link else "mine")})
    before = snapshot(tmp_path)
    with pytest.raises(SystemExit, match="is a link"):
        build_mpy.build(tmp_path / "mpy")
    assert snapshot(tmp_path) == before
