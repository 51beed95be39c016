"""boot.py, which each runtime runs in its own way before the main program."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._clock import PoweredOff, Reboot
from .._mcu.mcu import Mcu
from .language import compile_script

MAIN_FILES = "main.py", "code.py"


def boot_file_of(script: Path) -> Path | None:
    found = script.with_name("boot.py")
    return found if script.name in MAIN_FILES and found.is_file() else None


class BootFile:
    def __init__(self, mcu: Mcu, script: Path, forget_code: Callable[[], None]) -> None:
        self.path = boot_file_of(script)
        self.is_running = False
        self._mcu, self._forget_code = mcu, forget_code

    def run(self, names: dict[str, Any]) -> None:
        """On MicroPython the main program gets its globals and its pins, unless it fails."""
        if self.path is None or self._mcu.reset_cause == "reload":
            return
        self.is_running = True
        if self._mcu.runtime == "micropython":
            self._exec(self.path, names)
        else:
            self._run_apart(self.path, dict(names))
        self.is_running = False

    def _exec(self, path: Path, names: dict[str, Any]) -> None:
        exec(compile_script(path.read_bytes(), str(path)), names)

    def _run_apart(self, path: Path, names: dict[str, Any]) -> None:
        """CircuitPython then releases every pin, and goes on even after an error."""
        try:
            self._exec(path, names)
        except (Reboot, PoweredOff):
            raise
        except SystemExit:
            pass
        except Exception as error:
            self._mcu.note_crash("boot.py", error)
        self._mcu.reset()
        self._forget_code()
