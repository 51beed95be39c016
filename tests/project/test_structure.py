"""The simulator's imports point one way, as the architecture page says."""

import ast
import graphlib
import importlib.util

from ..support.circuits import ROOT

SIMULATOR = ROOT / "host_mocks"


def test_the_simulators_imports_make_no_circle():
    files = {
        ".".join(path.relative_to(SIMULATOR).with_suffix("").parts).removesuffix(".__init__"): path
        for path in SIMULATOR.rglob("*.py")
    }
    imports = {name: set() for name in files}
    for name, path in files.items():
        package = name if path.stem == "__init__" else name.rpartition(".")[0]
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.level:
                stem = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                parts = (f"{stem}.{each.name}" for each in node.names)
                imports[name] |= {part if part in files else stem for part in parts}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(files) > 50
