"""What the user's files import, read from their text."""

import ast
import re
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from .._runtimes.catalogue import is_within

MODULE_DICT = vars(ModuleType)["__dict__"]
STDLIB = sysconfig.get_path("stdlib")  # looked up once, as the lookup imports a module
NESTED_QUOTES = re.compile(r"""(?i)\bfr?(["'])[^{]*\{[^}]*\1""")


class Import(NamedTuple):
    name: str  # with leading dots if it is relative. `from a import b` gives both a and a.b.
    is_certain: bool  # not inside a try, an if or a function, but for the main guard
    line: int = 0
    is_optional: bool = False  # inside a try that is there in case the module is missing


def is_installed(path: str) -> bool:
    in_packages = {"site-packages", "dist-packages"} & set(Path(path).parts)
    return bool(in_packages) or Path(path).is_relative_to(STDLIB)


def file_of(module: object) -> str:
    """It reads no attribute, because that would make a lazy module load all of itself."""
    names = MODULE_DICT.__get__(module) if issubclass(type(module), ModuleType) else {}
    found = names.get("__file__")
    return found if isinstance(found, str) else ""


def is_package(module: object) -> bool:
    """A real one, with or without an __init__.py, and not a mock."""
    return issubclass(type(module), ModuleType) and "__path__" in MODULE_DICT.__get__(module)


def is_mocked(name: str) -> bool:
    return name in sys.modules and not file_of(sys.modules[name])


def is_a_tests_helper(path: str) -> bool:
    return any(each.name in ("pytest", "ncp_sim") for each in imports_of(path))


def is_the_users(name: str) -> bool:
    return _is_the_users(name, file_of(sys.modules.get(name)))


@cache
def _is_the_users(name: str, path: str) -> bool:
    is_a_test = Path(path).match("test_*.py") or path.endswith(("_test.py", "conftest.py"))
    is_part_of_the_project = is_within(name, "ncp_sim", "ncp_backlight", "__main__")
    return path.endswith(".py") and not (is_installed(path) or is_a_test or is_part_of_the_project)


def parse(source: bytes, path: str = "") -> ast.Module:
    try:
        return ast.parse(source, path)
    except TabError:  # a board takes a tab for the way to the next eighth column
        return ast.parse(re.sub(rb"(?m)^[ \t]+", lambda gap: gap[0].expandtabs(), source), path)
    except SyntaxError as error:
        is_in_an_f_string = "f-string" in error.msg or NESTED_QUOTES.search(error.text or "")
        if is_in_an_f_string and sys.version_info < (3, 12):
            error.msg += (
                ". If the f-string has its own quotes or a backslash inside its braces, Python 3.12"
                " or later reads it: run the simulator with that"
            )
        raise


def files_of(script: Path) -> list[Path]:
    """The script, and the user's own files that it may come to import, nearest first."""
    files = [script]
    for path in files:
        for each in imports_of(path):
            stem = each.name.lstrip(".")
            folders = [script.parent, script.parent / "lib"]
            if stem != each.name:
                folders = list(path.parents)[len(each.name) - len(stem) - 1 :][:1]
            for place in (folder.joinpath(*stem.split(".")) for folder in folders):
                for file in place.parent / f"{place.name}.py", place / "__init__.py":
                    if file.is_file() and file not in files and not stem.startswith("adafruit_"):
                        files.append(file)
    return files


def imports_of(path: str | Path) -> tuple[Import, ...]:
    with suppress(OSError, SyntaxError, ValueError):  # importing it will tell of that
        return _imports_in(Path(path).read_bytes())
    return ()


@lru_cache(1000)
def _imports_in(source: bytes) -> tuple[Import, ...]:
    return tuple(_walk(parse(source), True, False))


def _walk(node: ast.AST, is_certain: bool, is_optional: bool) -> Iterator[Import]:
    optional_parts: list[ast.stmt] = []
    match node:
        case ast.Import(aliases):
            yield from (Import(each.name, is_certain, node.lineno, is_optional) for each in aliases)
        case ast.ImportFrom(module, aliases, level):
            stem = "." * level + (module or "")
            prefix = f"{stem}." if module else stem
            for name in stem, *(prefix + each.name for each in aliases):
                yield Import(name, is_certain, node.lineno, is_optional)
        case ast.Call(ast.Name("exec")):
            for file in re.findall(r"open\('/?([\w/]+)\.py'", ast.unparse(node)):
                yield Import(file.replace("/", "."), False)
        case ast.Attribute(ast.Name("os"), "getenv"):
            yield Import("os.getenv", False)
        case ast.Attribute(ast.Name("board"), "DISPLAY") | ast.Call(
            _, [ast.Name("board"), ast.Constant("DISPLAY"), *_]
        ):
            yield Import("board.DISPLAY", False)
        case ast.If(ast.Compare(ast.Name("__name__"))):
            pass
        case ast.Try(body) if _expects_a_missing_module(node):
            is_certain, optional_parts = False, body
        case ast.Try() | ast.If() | ast.FunctionDef() | ast.AsyncFunctionDef():
            is_certain = False
    for child in ast.iter_child_nodes(node):
        yield from _walk(child, is_certain, is_optional or child in optional_parts)


def _expects_a_missing_module(block: ast.Try) -> bool:
    caught = " ".join(ast.unparse(each.type) for each in block.handlers if each.type)
    only_imports = all(
        isinstance(each, ast.Import | ast.ImportFrom | ast.Assign) for each in block.body
    )
    return "ImportError" in caught or (only_imports and bool(block.handlers))
