"""The package has the public names of tests/interface.py, and no others."""

import ast
import importlib
import inspect
import re
import subprocess
import sys
from importlib.util import resolve_name

import pytest

import ncp_backlight
import ncp_sim
from ncp_backlight import (
    NCP5604A,
    Backlight,
)

from ..support.circuits import ONE_FILE, ROOT
from ..support.interface import MEMBERS

PACKAGE = ROOT / "drivers" / "ncp_backlight"
LAYERS = ["_helpers", "_chips", "_core", "_ports"]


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
    assert explained_in(kind) == set(inspect.signature(kind).parameters)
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


def test_imports_point_down_the_layers_and_make_no_circle():
    def imports_of(path):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        names = ["." * node.level + node.module for node in nodes if getattr(node, "level", 0)]
        found = {resolve_name(name, f"top.{path.parent.name}") for name in names}
        return {name.removeprefix("top.") for name in found} - {"_types"}  # only for checkers

    left = {f"{path.parent.name}.{path.stem}": imports_of(path) for path in PACKAGE.glob("*/*.py")}
    assert "_ports.output" in left["_chips.ncp5008"]
    for name, imports in left.items():
        own, *others = (LAYERS.index(each.partition(".")[0]) for each in (name, *imports))
        assert all(own <= other for other in others), name
    while leaves := {name for name, imports in left.items() if not imports}:
        left = {name: imports - leaves for name, imports in left.items() if name not in leaves}
    assert not left


def assert_each_member_has_a_hover(kind):
    assert kind.__doc__ and not kind.__doc__.startswith(kind.__name__ + "("), kind
    for name, member in inspect.getmembers(kind):
        if name[0] != "_" and (isinstance(member, property) or inspect.isfunction(member)):
            assert member.__doc__, f"{kind.__name__}.{name}"
            if inspect.isfunction(member):
                assert explained_in(member) >= set(list(inspect.signature(member).parameters)[1:])


def explained_in(thing):
    return set(", ".join(re.findall(r"(?m)^([\w, ]+): ", inspect.getdoc(thing))).split(", "))


def test_every_public_member_has_a_docstring_that_explains_its_arguments(ncp_board):
    kinds = [getattr(ncp_backlight, name) for name in MEMBERS]
    kinds += [getattr(importlib.import_module(file), name) for name, file in ONE_FILE.items()]
    kinds += [each for name, each in vars(ncp_sim).items() if name[0].isupper()]
    for kind in kinds:
        assert_each_member_has_a_hover(kind)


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
    assert "_helpers.idle" in parts
    assert not parts & {"_ports.ticker", "_helpers.ambient", "_chips.ncp5008_dac"}
