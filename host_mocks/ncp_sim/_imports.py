"""Gives board code the fake modules, and leaves the host's own alone.

Board code is a script, and what is first imported while a board is active: the user's modules,
the drivers and Adafruit's libraries. It has its own __import__, and is unloaded with the board.
"""

import __future__

import ast
import builtins
import sys
import sysconfig
import time
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, ClassVar

HOST_HAS = {"time", "sys", "gc", "asyncio"}
# Blinka installs these on a PC, where they would reach for the PC's own hardware.
BOARD_ONLY = {
    "micropython": {"esp32", "machine", "utime", "uasyncio"},
    "circuitpython": {
        "alarm",
        *("analogio", "bitbangio", "board", "busio", "digitalio", "keypad", "microcontroller"),
        *("neopixel_write", "onewireio", "pulseio", "pwmio", "rotaryio", "supervisor", "usb_hid"),
    },
}
LIBRARIES = ("ncp_backlight", "adafruit_")
BOUND_TO_A_RUNTIME = tuple(
    f"ncp_backlight._{port}" for port in ("machine", "esp32", "digitalio", "blinka")
)
LOOP_HOOK = "__ncp_sim_loop__"


class LoopMarker(ast.NodeTransformer):
    """Makes each turn of a `while` loop report in, so that `while True: pass` can be stopped."""

    def visit_While(self, node: ast.While) -> ast.While:
        self.generic_visit(node)
        call = ast.Expr(ast.Call(ast.Name(LOOP_HOOK, ast.Load()), [], []))
        node.body.insert(0, ast.copy_location(call, node.test))
        return node


def compile_script(source: bytes, path: str) -> CodeType:
    tree = ast.fix_missing_locations(LoopMarker().visit(ast.parse(source, path)))
    # A board never evaluates annotations.
    code: CodeType = compile(tree, path, "exec", __future__.annotations.compiler_flag, True)
    return code


def board_import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> ModuleType:
    active = Importer.active
    if active and not level and name in active.modules:
        return active.modules[name if fromlist else name.partition(".")[0]]
    try:
        return builtins.__import__(name, globals, locals, fromlist, level)
    except ModuleNotFoundError as error:
        if active and not level and error.name == name.partition(".")[0]:
            raise ModuleNotFoundError(active.explain(error.name), name=error.name) from None
        raise


def report_loop() -> None:
    if Importer.active:
        Importer.active.on_loop()


BUILTINS = {
    **vars(builtins),
    "__import__": board_import,
    "const": lambda value: value,
    LOOP_HOOK: report_loop,
}


class Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType | None:
        if fullname.startswith("ncp_backlight"):
            return super().get_code(fullname)
        return compile_script(self.get_data(self.path), self.path)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = BUILTINS
        super().exec_module(module)


def is_board_code(name: str, path: Path) -> bool:
    if path.suffix != ".py" or name.startswith(("ncp_sim", "adafruit_blinka")):
        return False
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    return name.startswith(LIBRARIES) or not (
        installed or path.is_relative_to(sysconfig.get_path("stdlib"))
    )


class Importer:
    active: ClassVar["Importer | None"] = None

    def __init__(
        self, runtime: str, modules: dict[str, ModuleType], on_loop: Callable[[], None]
    ) -> None:
        self.runtime, self.modules, self.on_loop = runtime, dict(modules), on_loop
        if runtime == "micropython":
            self.modules |= {"utime": modules["time"], "uasyncio": modules["asyncio"]}
        self._loaded: set[str] = set()
        self._hidden: dict[str, ModuleType] = {}
        self._placed = {"micropython"}.union(*BOARD_ONLY.values())
        self._folders: list[str] = []

    def install(self) -> None:
        if Importer.active:
            raise RuntimeError("another simulated board is active: close that one first")
        Importer.active = self
        for name in list(sys.modules):
            if name in self._placed or name.startswith(BOUND_TO_A_RUNTIME):
                self._hidden[name] = unload(name)
        for name in self._placed:
            sys.modules[name] = self.modules.get(name)  # type: ignore[assignment]  # None refuses
        sys.meta_path.insert(0, self)
        give_drivers(self.modules["time"], self.modules["sys"])

    def uninstall(self) -> None:
        sys.meta_path.remove(self)
        give_drivers(time, sys)
        for name in sorted(self._placed | self._loaded, reverse=True):
            if name in sys.modules:
                unload(name)
        sys.modules.update(self._hidden)
        sys.path[:] = [
            folder for folder in sys.path if not any(folder is own for own in self._folders)
        ]
        Importer.active = None

    def forget_board_code(self) -> None:
        """As a reset does. The drivers keep nothing but in their ports."""
        for name in sorted(self._loaded & set(sys.modules), reverse=True):
            if not name.startswith("ncp_backlight") or name.startswith(BOUND_TO_A_RUNTIME):
                unload(name)

    def add_folder(self, folder: Path) -> None:
        self._folders += [str(folder), str(folder / "lib")]
        sys.path[:0] = self._folders[-2:]

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        for finder in sys.meta_path:
            spec = None if finder is self else finder.find_spec(name, path, target)
            if spec:
                if spec.origin and is_board_code(name, Path(spec.origin)):
                    spec.loader = Loader(name, spec.origin)
                    self._loaded.add(name)
                elif spec.origin is None and not any(
                    "-packages" in folder for folder in spec.submodule_search_locations or ()
                ):
                    self._loaded.add(name)  # a user's folder without __init__.py
                return spec
        return None

    def explain(self, name: str) -> str:
        other = "circuitpython" if self.runtime == "micropython" else "micropython"
        if name in BOARD_ONLY[other]:
            return f"no module named {name!r} on {self.runtime}: choose the {other} runtime"
        return (
            f"no module named {name!r}: it is not simulated, nor is it beside the script or in lib/"
        )


def give_drivers(clock: ModuleType, system: ModuleType) -> None:
    """Drivers that were imported before the board tell their runtime by these."""
    for name, fakes in ("_port", {"time": clock, "sys": system}), ("_memory", {"sys": system}):
        if f"ncp_backlight.{name}" in sys.modules:
            vars(sys.modules[f"ncp_backlight.{name}"]).update(fakes)


def unload(name: str) -> ModuleType:
    module = sys.modules.pop(name)
    package, _, child = name.rpartition(".")
    if sys.modules.get(package):
        vars(sys.modules[package]).pop(child, None)
    return module
