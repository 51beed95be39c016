"""What the user's files import, read from their text."""

import ast
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

MODULE_DICT = vars(ModuleType)["__dict__"]
STDLIB = sysconfig.get_path("stdlib")  # asking imports a module, so the import hook must not ask


class Import(NamedTuple):
    name: str  # with leading dots if it is relative. `from a import b` gives both a and a.b.
    is_certain: bool  # not inside a try, an if or a function, but for the main guard


def is_installed(path: str) -> bool:
    in_packages = {"site-packages", "dist-packages"} & set(Path(path).parts)
    return bool(in_packages) or Path(path).is_relative_to(STDLIB)


def file_of(module: object) -> str:
    """Asks the module nothing, as a lazy one would then load all of itself."""
    names = MODULE_DICT.__get__(module) if issubclass(type(module), ModuleType) else {}
    found = names.get("__file__")
    return found if isinstance(found, str) else ""


def is_mocked(name: str) -> bool:
    return name in sys.modules and not file_of(sys.modules[name])


def is_the_users(name: str) -> bool:
    path = file_of(sys.modules.get(name))
    is_a_test = Path(path).match("test_*.py") or path.endswith(("_test.py", "conftest.py"))
    is_ours = name.startswith(("ncp_sim", "ncp_backlight", "__main__"))
    return path.endswith(".py") and not (is_installed(path) or is_a_test or is_ours)


def imports_of(path: str | Path) -> tuple[Import, ...]:
    with suppress(OSError, SyntaxError, ValueError):  # importing it will tell of that
        return _imports_in(Path(path).read_bytes())
    return ()


@lru_cache(1000)
def _imports_in(source: bytes) -> tuple[Import, ...]:
    return tuple(_walk(ast.parse(source), True))


def _walk(node: ast.AST, is_certain: bool) -> Iterator[Import]:
    match node:
        case ast.Import(aliases):
            yield from (Import(alias.name, is_certain) for alias in aliases)
        case ast.ImportFrom(module, aliases, level):
            stem = "." * level + (module or "")
            yield Import(stem, is_certain)
            for alias in aliases:
                yield Import(stem + "." * bool(module) + alias.name, is_certain)
        case ast.Attribute(ast.Name("os"), "getenv"):
            yield Import("os.getenv", False)
        case ast.If(ast.Compare(ast.Name("__name__"))):
            pass
        case ast.Try() | ast.If() | ast.FunctionDef() | ast.AsyncFunctionDef():
            is_certain = False
    for child in ast.iter_child_nodes(node):
        yield from _walk(child, is_certain)
