"""Compiles board code for the PC's Python, and adds what a board's compiler knows."""

import __future__

import ast
import sys
from collections.abc import Iterator
from types import CodeType, ModuleType, SimpleNamespace
from typing import Any

from .._clock import US, Clock
from .._mcu.buffers import as_bytes
from .._runtimes.common.decorators import DECORATORS, unchanged
from .sources import parse

TURN, HAS_POWER = "__ncp_sim_turn__", "__ncp_sim_has_power__"
ENDED = "__ncp_sim_ended__"
ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)


def work_ns(nodes: list[Any]) -> int:
    """Roughly what an RP2040 takes for one turn: a microsecond for each name and operation."""

    def own(node: ast.AST) -> Iterator[ast.AST]:
        yield node
        for name, value in ast.iter_fields(node):
            if name != "body" or not isinstance(node, ast.For | ast.While):
                for child in value if isinstance(value, list) else [value]:
                    if isinstance(child, ast.expr | ast.stmt):
                        yield from own(child)

    return (4 + min(sum(1 for node in nodes for _ in own(node)), 40)) * US


def turn(ns: int, place: ast.AST) -> ast.Call:
    return ast.copy_location(ast.Call(ast.Name(TURN, ast.Load()), [ast.Constant(ns)], []), place)


def has_power(clock: Clock | None, raises: bool = True) -> bool:
    """Asked before each block that Python would run while it unwinds or clears up a program."""
    caller = sys._getframe(1)
    is_halted = clock is not None and clock.is_halted
    has_ended = ENDED in caller.f_globals  # and the PC may clear it up at any time
    if sys.exc_info()[0] is GeneratorExit and (is_halted or has_ended):
        raise GeneratorExit  # the one error that a generator may end with
    if clock and raises:
        clock.check_power()
    return not (is_halted or (has_ended and caller.f_code.co_name == "__del__"))


def mark_as_ended(module: ModuleType) -> None:
    vars(module)[ENDED] = True


def begin_with(source: str, block: list[ast.stmt]) -> None:
    (statement,) = ast.parse(source).body
    for part in ast.walk(statement):
        ast.copy_location(part, block[0])
    block.insert(0, statement)


class Rewriter(ast.NodeTransformer):
    """Each turn of a loop reports in, so that it takes time and can be stopped.

    So does each block that could catch a reset, or run after one.
    """

    def visit_Try(self, node: ast.Try) -> ast.AST:
        self.generic_visit(node)
        for block in filter(None, [node.finalbody, *(each.body for each in node.handlers)]):
            begin_with(f"{HAS_POWER}()", block)
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        self.generic_visit(node)
        if node.name in ("__exit__", "__aexit__", "__del__"):
            begin_with(f"if not {HAS_POWER}(False): return", node.body)
        return node

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_While(self, node: ast.While) -> ast.AST:
        counts = isinstance(node.test, ast.Compare) and isinstance(node.test.ops[0], ORDERINGS)
        return self._mark(node, work_ns(node.body) if counts else 0, node.test)

    def visit_For(self, node: ast.For) -> ast.AST:
        return self._mark(node, work_ns(node.body), node.target)

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        self.generic_visit(node)
        node.ifs.insert(0, turn(5 * US, node.target))
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        """MicroPython's compiler knows a const() everywhere, even one from a class's body."""
        self.generic_visit(node)
        for statement in list(node.body):
            match statement:
                case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"))):
                    (share,) = ast.parse(f"globals().setdefault({name!r}, {name})").body
                    for part in ast.walk(share):
                        ast.copy_location(part, statement)
                    node.body.insert(node.body.index(statement) + 1, share)
        return node

    def _mark(self, loop: ast.For | ast.While, ns: int, place: ast.AST) -> ast.AST:
        self.generic_visit(loop)
        loop.body.insert(0, ast.copy_location(ast.Expr(turn(ns, place)), place))
        return loop


def compile_script(source: bytes, path: str) -> CodeType:
    tree = ast.fix_missing_locations(Rewriter().visit(parse(source, path)))
    # A board never evaluates annotations.
    code: CodeType = compile(tree, path, "exec", __future__.annotations.compiler_flag, True)
    return code


def board_compile(source: Any, filename: str, mode: str) -> Any:
    if mode != "exec":
        return compile(source, filename, mode)
    return compile_script(source.encode() if isinstance(source, str) else source, filename)


def board_exec(source: Any, globals: Any = None, locals: Any = None, /) -> None:
    """Text that a program runs is board code too."""
    caller = sys._getframe(1)
    if globals is None:
        globals, locals = caller.f_globals, caller.f_locals if locals is None else locals
    globals.setdefault("__builtins__", caller.f_builtins)
    code = source if isinstance(source, CodeType) else board_compile(source, "<string>", "exec")
    exec(code, globals, locals)


class Pointer:
    """Viper's view of a buffer, which cuts a stored value down to size."""

    def __init__(self, buffer: Any, code: Any) -> None:
        if isinstance(buffer, int):
            raise NotImplementedError("a pointer to a register is not simulated")
        whole = as_bytes(buffer._view if isinstance(buffer, Pointer) else buffer)
        size = "_BH_I".index(code)
        self._view: Any = whole[: len(whole) // size * size].cast(code)
        self._mask = 256**size - 1

    def __getitem__(self, index: int) -> Any:
        return self._view[index]

    def __setitem__(self, index: int, value: int) -> None:
        self._view[index] = value & self._mask


NEEDS_NO_IMPORT = {
    "compile": board_compile,
    "exec": board_exec,
    "const": unchanged,
    "micropython": SimpleNamespace(**DECORATORS),
    "ptr8": lambda buffer: Pointer(buffer, "B"),
    "ptr16": lambda buffer: Pointer(buffer, "H"),
    "ptr32": lambda buffer: Pointer(buffer, "I"),
    "uint": lambda value: int(value) & 0xFFFFFFFF,
}
