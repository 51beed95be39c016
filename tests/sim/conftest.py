import os
import shlex
import subprocess
import tempfile
import textwrap

import pytest

from ncp_sim._cli import main

from ..support.needs import need_program


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs ncp-sim in an empty folder. Returns its status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(command, script=None):
        if script is not None:
            (tmp_path / "main.py").write_bytes(
                script if isinstance(script, bytes) else script.encode()
            )
        try:
            status = main(shlex.split(command.replace(os.sep, "/")))
        except SystemExit as error:
            status = error.code
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture
def script(tmp_path):
    def write(source, name="main.py"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(textwrap.dedent(source), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def copies(tmp_path_factory, monkeypatch):
    """An empty folder, into which the simulator puts the originals."""
    folder = tmp_path_factory.mktemp("copies")
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def sigrok():
    need_program("sigrok-cli")

    def run(*arguments):
        command = ["sigrok-cli", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    return run
