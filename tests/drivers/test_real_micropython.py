"""The drivers in a real MicroPython interpreter, as source and as .mpy."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from tools.build_mpy import build

from ..support.circuits import CIRCUITS, ROOT
from ..support.inside import Signal, wire_on
from ..support.needs import MUST_RUN


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mpy")
    build(folder)
    return folder


def run(folder, circuit):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    interpreter = shutil.which("micropython", path=path)
    if not interpreter and (sys.version_info >= (3, 15) or not MUST_RUN):
        pytest.skip("no `micropython` on PATH; PyPI's is for x86-64 Linux and Python up to 3.14")
    script = Path(__file__).with_name("on_micropython.py")
    command = [interpreter, script, circuit.driver, repr(circuit.pins | circuit.parts)]
    environment = {"MICROPYPATH": f"{folder}:.frozen"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr
    return [line.split() for line in done.stdout.splitlines()]


@pytest.mark.parametrize("form", ["source", "mpy"])
@pytest.mark.parametrize("name", [name for name in CIRCUITS if name != "Dac"])
def test_the_light_is_right_and_updates_allocate_nothing(ncp_board, compiled, form, name):
    circuit = CIRCUITS[name]
    chip, clock, checked = circuit.wire(ncp_board), ncp_board._clock, 0
    for kind, *fields in run(compiled if form == "mpy" else ROOT / "drivers", circuit):
        clock.advance(int(fields[0]) - clock.now)
        if kind == "pin":
            gpio, duty, hz = map(int, fields[1:])
            period = 1e9 / hz if 0 < duty < 65535 else 0
            wire_on(ncp_board, gpio).drive(Signal(duty / 65535, period))
        elif kind == "light":
            assert chip.light == approx(circuit.light_for(float(fields[1])), abs=circuit.tolerance)
            checked += 1
    assert checked == 9
