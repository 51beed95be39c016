"""Random file calls on random trees, after which all that the program changed is as it was."""

import os
import random
import warnings
from pathlib import Path

import pytest

from ncp_sim import Board

from ..support.needs import POSIX
from ..support.trees import contents, snapshot, write

NAMES = "a", "b", "c"
OFF_THE_BOARD = {".git/HEAD": "ref", "env/pyvenv.cfg": "home", "env/lib/a": "library"}
BOARDS_CALLS = [
    "open(A, 'w').write('new')",
    "open(A, 'ab').write(b'more')",
    "open(A, 'r+').write('X')",
    "open(A, 'x').close()",
    "kept.append(open(A, 'a')); kept[-1].write('late')",
    "io.open(A, 'w').close()",
    "os.remove(A)",
    "os.remove(A.encode())",
    "os.mkdir(A)",
    "os.rmdir(A)",
    "os.rename(A, B)",
    "os.rename(A, B)",
    "os.rename(A, B); os.mkdir(A)",
    "os.chdir(A)",
    "os.chdir('/')",
    "[os.remove(A + '/' + name) for name in os.listdir(A)]; os.rmdir(A)",
]
PCS_CALLS = [
    "Path(A).write_text('new')",
    "Path(A).unlink()",
    "Path(A).touch()",
    "Path(A).replace(B)",
    "shutil.rmtree(A)",
    "shutil.move(A, B)",
    "shutil.copy(A, B)",
    "shutil.copy2(A, B)",
    "os.makedirs(A + '/' + B)",
    "os.truncate(A, 1)",
    "os.close(os.open(A, os.O_WRONLY | os.O_CREAT | os.O_TRUNC))",
]
POSIX_CALLS = ["os.chmod(A, 0o750)", "os.chmod(A, 0o555)", "os.symlink(B, A)", "os.link(A, B)"]


def random_tree(dice, folder, outside, is_posix, depth=0):
    folder.mkdir(parents=True, exist_ok=True)
    kinds = ["file", "file", "folder", "folder", "nothing"] + ["link", "hard link"] * is_posix
    for path in (folder / name for name in NAMES):
        kind = dice.choice(kinds)
        if kind == "folder" and depth < 2:
            random_tree(dice, path, outside, is_posix, depth + 1)
            if is_posix:
                path.chmod(dice.choice([0o755, 0o700, 0o555]))
        elif kind == "folder":
            write(path, dice.choice([{".": None}, {".git": "gitdir: elsewhere"}]))
        elif kind == "file":
            path.write_text(str(dice.random()))
            if is_posix:
                path.chmod(dice.choice([0o644, 0o755, 0o444]))
        elif kind == "link":
            path.symlink_to(dice.choice([*NAMES, "../a", ".git", outside, outside / "a"]))
        elif kind == "hard link":
            os.link(outside / "b", path)


def random_script(dice, is_posix):
    def path():
        if dice.random() < 0.05:
            return dice.choice([*OFF_THE_BOARD, ".git", "env"])
        return "/".join(dice.choices(NAMES, k=dice.choice([1, 1, 2, 2, 3])))

    lines = ["import io, os, shutil", "from pathlib import Path", "kept = []"]
    lines += ["FAILURES = OSError, RecursionError"]  # shutil can copy a folder into itself
    for _ in range(40):
        call = dice.choice(dice.choice([BOARDS_CALLS, PCS_CALLS + POSIX_CALLS * is_posix]))
        lines += [f"A, B = {path()!r}, {path()!r}", f"try: {call}", "except FAILURES: pass"]
    return "\n".join(lines)


def hard_links(top):
    inode = (top / "outside/b").stat().st_ino
    return {name for name in snapshot(top) if (top / name).lstat().st_ino == inode}


@pytest.mark.parametrize(
    ("seed", "is_posix"),
    [pytest.param(seed, True, marks=POSIX) for seed in range(100)]
    + [(seed, False) for seed in range(25)],
)
@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
def test_the_tree_is_as_it_was(tmp_path, monkeypatch, copies, runtime, seed, is_posix):
    dice = random.Random(f"{runtime} {seed}")
    project = tmp_path / "room/for/links/to/climb/project"
    outside = write(tmp_path / "outside", {"a": "far", "b": "shared", "c/a": "farther"})
    random_tree(dice, project, outside, is_posix)
    write(project, {**OFF_THE_BOARD, "data": "always changed"})
    (project / "main.py").write_text("open('data', 'w').close()\n" + random_script(dice, is_posix))
    monkeypatch.chdir(project)
    before, linked = snapshot(tmp_path), hard_links(tmp_path)
    hidden = [name for name in before if {".git", "env"} & set(Path(name).parts)]

    with Board(runtime)._for_a_test([project]) as board:
        board.run("main.py")
        now = snapshot(tmp_path)
        assert now != before
        assert [now.get(name) for name in hidden] == [before[name] for name in hidden]
        changed = {before[name][1] for name in before if now.get(name) != before[name]}
        assert changed <= contents(copies), "a killed run would lose something"

    assert (snapshot(tmp_path), hard_links(tmp_path)) == (before, linked)
    assert not os.listdir(copies)


FILES = [f"{folder}/{name}" for folder in ("in", "out") for name in NAMES]


def random_change(dice, files, text):
    """One call that will succeed, and the paths that it changes. `files` is kept up to date."""
    old, new = dice.choice(sorted(files) or FILES), dice.choice(FILES)
    kind = dice.choice(["write", "append", "rename", "rename", "remove"] if files else ["write"])
    if kind == "rename" and old != new:
        files[new] = files.pop(old)
        return f"os.replace({old!r}, {new!r})", {old, new}
    if kind == "remove":
        del files[old]
        return f"os.remove({old!r})", {old}
    mode = "a" if kind == "append" else "w"
    files[new] = (files.get(new, "") if mode == "a" else "") + text
    return f"with open({new!r}, {mode!r}) as file: file.write({text!r})", {new}


@pytest.mark.parametrize("seed", range(150))
def test_so_is_each_path_that_a_test_changed_as_well(tmp_path, monkeypatch, copies, seed):
    """The test's own calls come before, between and after the program's."""
    dice = random.Random(seed)
    at_first = {name: f"the user's {name}" for name in FILES if dice.random() < 0.6}
    project = write(tmp_path, {"in": None, "out": None, **at_first})
    monkeypatch.chdir(project)
    files, by_program, steps = dict(at_first), set(), []
    for turn in range(dice.randint(3, 9)):
        line, paths = random_change(dice, files, f"turn {turn}")
        if is_the_programs := dice.random() < 0.35:
            by_program |= paths
            write(project, {f"step{turn}.py": f"import os\n{line}"})
        steps.append((is_the_programs, line))

    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        with Board()._for_a_test([project]) as board:
            for turn, (is_the_programs, line) in enumerate(steps):
                board.run(f"step{turn}.py") if is_the_programs else exec(line, {"os": os})

    expected = {name: (at_first if name in by_program else files).get(name) for name in FILES}
    found = {name: Path(name).read_text() if Path(name).exists() else None for name in FILES}
    assert found == expected
    assert bool(os.listdir(copies)) == bool(told)
    # The test alone can lose a file. But the undo must not take away the last of one.
    left = {*found.values(), *(each.decode() for each in contents(copies) if each)}
    assert set(at_first.values()) & set(files.values()) <= left
