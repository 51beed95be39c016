"""A script as a board starts it: after boot.py, and with what the firmware has set up."""

from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from .._clock import NEVER
from .._mcu import board_pins
from .._mcu.mcu import Mcu
from .._runtimes.catalogue import explain_all
from .._runtimes.circuitpython.pin_owners import Displays
from .._runtimes.members import add_advice
from .boot_file import BootFile
from .imports import Importer
from .language import compile_script
from .script import Script
from .sources import files_of, imports_of


class Program:
    def __init__(
        self,
        mcu: Mcu,
        modules: dict[str, ModuleType],
        importer: Importer,
        path: Path,
        goes_on: Callable[[], bool],
    ) -> None:
        """After its last line, time passes for as long as goes_on() says."""
        code = compile_script(path.read_bytes(), str(path))
        importer.add_folder(path.parent)
        self._mcu, self._modules, self._importer, self._path = mcu, modules, importer, path
        self._goes_on = goes_on
        self._boot_file = BootFile(mcu, path, mcu.on_boot)
        # MicroPython's own start-up code leaves these imported.
        left = ("machine", "rp2") if mcu.is_rp2 else ("gc",)
        given = {name: modules[name] for name in left if mcu.runtime == "micropython"}
        self.script = Script(mcu.clock, code, self._start_up, given, mcu.on_boot, self._wind_down)

    def run_until(self, when: int) -> None:
        """An error for a missing module names all the others too."""
        try:
            self.script.run_until(when)
        except ModuleNotFoundError as error:
            names = self._importer.missing([self._path, *filter(None, [self._boot_file.path])])
            if set(names) - {error.name}:
                error.msg += explain_all([str(error.name), *names])
            raise
        except (AttributeError, ImportError) as error:
            add_advice(error, self._modules)
            raise
        finally:
            self._mcu.has_ended |= self.script.finished

    def remarks(self) -> Iterator[str]:
        if self._boot_file.is_running:
            yield "boot.py ran first, as on a board, and did not get to its end."
        elif self._boot_file.path and self._mcu.runtime == "circuitpython":
            yield "boot.py ran first, as on a board, and then its pins were released."
        elif self._boot_file.path:
            yield "boot.py ran first, as on a board."

    def _start_up(self, names: dict[str, Any]) -> None:
        self._mcu.has_ended = False
        self._boot_file.run(names)
        if self._has_a_built_in_display():
            self._modules["board"].DISPLAY  # noqa: B018  # asking for it makes it, lit

    def _has_a_built_in_display(self) -> bool:
        wires = (pad.wire for pad in self._mcu.pads.values())
        if not any(each.name == board_pins.DISPLAY_BACKLIGHT and each.listeners for each in wires):
            return False
        imports = (each.name for path in files_of(self._path) for each in imports_of(path))
        return (
            "board.DISPLAY" in imports and not self._mcu.statics.of(Displays).is_built_in_one_known
        )

    def _wind_down(self) -> None:
        self._mcu.has_ended = True
        self._mcu.clock.advance_until(NEVER, lambda: not self._goes_on())
