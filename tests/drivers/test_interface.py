"""The package has the public names of tests/interface.py, and no others."""

import ast
import inspect
import re
import subprocess
import sys

import pytest

import ncp_backlight
from ncp_backlight import (
    NCP5604A,
    Backlight,
)

from ..support.circuits import ROOT
from ..support.interface import MEMBERS

SOURCES = {path.stem: path.read_text("utf-8") for path in ROOT.glob("drivers/ncp_backlight/*.py")}


def described(kind, name):
    member = getattr(kind, name)
    if isinstance(member, property):
        return name + "=" * bool(member.fset)
    _, *parameters = inspect.signature(member).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters]
    return name + str(inspect.Signature(bare))


@pytest.mark.parametrize("name", MEMBERS)
def test_signatures(name):
    kind = getattr(ncp_backlight, name)
    public = [each for each in dir(kind) if each[0] != "_"] + ["__init__"] * (kind is not Backlight)
    assert sorted(described(kind, each) for each in public) == sorted(MEMBERS[name])
    assert issubclass(kind, Backlight) == ("Backlight" in name or name.startswith("NCP"))


@pytest.mark.parametrize("name", sorted(set(MEMBERS) - {"Backlight"}))
def test_a_docstring_has_a_line_of_use_and_every_argument(name):
    kind = getattr(ncp_backlight, name)
    explained = ", ".join(re.findall(r"(?m)^([\w, ]+): ", inspect.getdoc(kind))).split(", ")
    assert explained == list(inspect.signature(kind).parameters)
    assert f" = {name}(" in kind.__doc__


def test_all_names_the_classes():
    assert sorted(ncp_backlight.__all__) == sorted(MEMBERS)
    assert not hasattr(ncp_backlight, "ncp5008")


def test_a_subclass_reaches_every_method_through_super(ncp_board):
    class Counting(NCP5604A):
        toggles = 0

        def toggle(self):
            self.toggles += 1
            super().toggle()

    bl = Counting(4)
    bl.toggle()
    assert (bl.toggles, bl.is_on) == (1, True)


def test_deinit_turns_the_light_off_through_a_subclasss_off(ncp_board):
    calls = []

    class Panel(NCP5604A):
        def off(self):
            calls.append(self.is_on)
            super().off()

    Panel(4, brightness=1).deinit()
    assert calls == [True]


def test_imports_make_no_circle_and_nothing_is_patched_in():
    left = {
        name: {node.module for node in ast.walk(ast.parse(source)) if getattr(node, "level", 0)}
        for name, source in SOURCES.items()
    }
    left["_types"] = set()  # which only type checkers read
    while leaves := {name for name, imports in left.items() if not imports}:
        left = {name: imports - leaves for name, imports in left.items() if name not in leaves}
    assert not left
    for name, source in SOURCES.items():
        assert not re.search(r"sys\.modules|setattr|delattr|__getattr__\(self", source), name


def test_an_editor_sees_every_class_in_the_file_that_has_it():
    stub = (ROOT / "drivers/ncp_backlight/__init__.pyi").read_text("utf-8")
    imports = [node for node in ast.parse(stub).body if isinstance(node, ast.ImportFrom)]
    seen = {name.asname: node.module for node in imports for name in node.names}
    assert seen == {name: getattr(ncp_backlight, name).__module__[14:] for name in MEMBERS}


def test_circuitpython_loads_no_timer_and_one_dimmer_does_not_load_the_other():
    source = """
import sys, ncp_sim
with ncp_sim.Board("circuitpython"):
    from ncp_backlight import IdleDimmer, NCP5008Local
    IdleDimmer(NCP5008Local(2))
    print(*sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", source], text=True).split()
    parts = {name.removeprefix("ncp_backlight.") for name in loaded}
    assert "_idle" in parts and not parts & {"_ticker", "_ambient", "_ncp5008_dac"}
