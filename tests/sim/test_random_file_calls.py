"""Random file calls on random trees, after which each tree is as it was."""

import os
import random
from pathlib import Path

import pytest

from ncp_sim import Board

from ..support.needs import LINUX
from ..support.trees import contents, snapshot, write

pytestmark = LINUX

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
    "os.makedirs(A + '/' + B)",
    "os.chmod(A, 0o750)",
    "os.chmod(A, 0o555)",
    "os.truncate(A, 1)",
    "os.symlink(B, A)",
    "os.link(A, B)",
    "os.close(os.open(A, os.O_WRONLY | os.O_CREAT | os.O_TRUNC))",
]


def random_tree(dice, folder, outside, depth=0):
    folder.mkdir(parents=True, exist_ok=True)
    for path in (folder / name for name in NAMES):
        kind = dice.choice(["file", "file", "folder", "folder", "link", "hard link", "nothing"])
        if kind == "folder" and depth < 2:
            random_tree(dice, path, outside, depth + 1)
            path.chmod(dice.choice([0o755, 0o700, 0o555]))
        elif kind == "folder":
            write(path, dice.choice([{".": None}, {".git": "gitdir: elsewhere"}]))
        elif kind == "file":
            path.write_text(str(dice.random()))
            path.chmod(dice.choice([0o644, 0o755, 0o444]))
        elif kind == "link":
            path.symlink_to(dice.choice([*NAMES, "../a", ".git", outside, outside / "a"]))
        elif kind == "hard link":
            os.link(outside / "b", path)


def random_script(dice):
    def path():
        if dice.random() < 0.05:
            return dice.choice([*OFF_THE_BOARD, ".git", "env"])
        return "/".join(dice.choices(NAMES, k=dice.choice([1, 1, 2, 2, 3])))

    lines = ["import io, os, shutil", "from pathlib import Path", "kept = []"]
    lines += ["FAILURES = OSError, RecursionError"]  # shutil can copy a folder into itself
    for _ in range(40):
        call = dice.choice(dice.choice([BOARDS_CALLS, PCS_CALLS]))
        lines += [f"A, B = {path()!r}, {path()!r}", f"try: {call}", "except FAILURES: pass"]
    return "\n".join(lines)


def hard_links(top):
    inode = (top / "outside/b").stat().st_ino
    return {name for name in snapshot(top) if (top / name).lstat().st_ino == inode}


@pytest.mark.parametrize("seed", range(100))
@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
def test_the_tree_is_as_it_was(tmp_path, monkeypatch, copies, runtime, seed):
    dice = random.Random(f"{runtime} {seed}")
    project = tmp_path / "room/for/links/to/climb/project"
    outside = write(tmp_path / "outside", {"a": "far", "b": "shared", "c/a": "farther"})
    random_tree(dice, project, outside)
    write(project, {**OFF_THE_BOARD, "data": "always changed"})
    (project / "main.py").write_text("open('data', 'w').close()\n" + random_script(dice))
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
