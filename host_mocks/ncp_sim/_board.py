"""The simulated board that users hold."""

import contextlib
import inspect
import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from . import _runtimes
from ._chips import CIRCUITS
from ._chips.chip import BrokenRules, Chip, Violation, describe, in_range
from ._clock import SECOND
from ._imports import Importer, compile_script
from ._runtimes import power, virtual_asyncio
from ._runtimes.kinds import KINDS
from ._runtimes.mcu import Mcu
from ._script import Script
from ._wire import Wire

RUNTIMES = {"micropython": "1.26", "circuitpython": "10.2"}
FREE_TURNS = 100  # turns of a script's loops that take no time, between two waits


def to_ns(name: str, seconds: float) -> int:
    return round(in_range(name, seconds, 0, 1e9) * SECOND)


def one_of(name: str, value: str, choices: Any) -> str:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


class Board:
    """A microcontroller on virtual time. Inside `with`, its modules can be imported."""

    def __init__(
        self,
        runtime: str = "micropython",
        mcu: str = "rp2040",
        *,
        version: str | None = None,
        uptime: float = 0.0,
    ) -> None:
        version = version or RUNTIMES[one_of("runtime", runtime, RUNTIMES)]
        if not isinstance(version, str) or not re.fullmatch(r"\d+\.\d+(\.\d+)?", version):
            raise ValueError(f"version must look like '1.25', not {version!r}")
        release = tuple(map(int, version.split(".")[:2]))
        self._mcu = Mcu(
            one_of("runtime", runtime, RUNTIMES),
            one_of("mcu", mcu, KINDS),
            release,
            to_ns("uptime", uptime),
        )
        self._clock = self._mcu.clock
        self.modules = _runtimes.build(self._mcu)
        """The fake modules by name, `time` and `asyncio` among them."""
        self._importer = Importer(runtime, self.modules, self._loop_turned)
        self._mcu.on_boot = self._boot
        self._chips: list[Chip] = []
        self._script: Script | None = None
        self._search: Sequence[Path] = ()
        self._turns = self._last_turn = 0

    def __enter__(self) -> "Board":
        self._importer.install()
        return self

    def __exit__(self, *args: object) -> None:
        # What a paused script does as it is unwound is no part of the run.
        for pad in self._mcu.pads.values():
            pad.wire.unplug()
        try:
            if self._script:
                self._script.end()
            with contextlib.suppress(SystemExit):
                virtual_asyncio.close(self._mcu)
        finally:
            self._importer.uninstall()

    @property
    def now(self) -> float:
        """Virtual seconds since the board was made."""
        return self._clock.now / SECOND

    @property
    def running(self) -> bool:
        """Whether a script is paused, and goes on when time does."""
        return bool(self._script and not self._script.finished)

    @property
    def violations(self) -> list[Violation]:
        return [violation for chip in self._chips for violation in chip.violations]

    def check(self) -> None:
        """Raise BrokenRules if a datasheet rule has been broken."""
        __tracebackhide__ = True
        if self.violations:
            raise BrokenRules(describe(self.violations))

    def wire(self, chip: str, *, resistors: bool = True, **pins_and_parts: float) -> Any:
        """Connect a chip, as in wire("ncp5604a", en=4, r_ref=7870), and return its model.

        `resistors=False` leaves out the recommended pull resistors.
        """
        model = CIRCUITS[one_of("chip", str(chip).lower(), CIRCUITS)]
        pins = {name: gpio for name, gpio in pins_and_parts.items() if name in model._PINS}
        parts = {name: value for name, value in pins_and_parts.items() if name not in pins}
        known_parts = list(inspect.signature(model).parameters)[2:]
        if set(model._PINS) - set(model._OPTIONAL) - set(pins) or set(parts) - set(known_parts):
            takes = [f"[{pin}]" if pin in model._OPTIONAL else pin for pin in model._PINS]
            takes += [f"[{part}]" for part in known_parts]
            given = ", ".join(pins_and_parts) or "nothing"
            raise TypeError(f"{chip} takes {', '.join(takes)}, but was given {given}")
        wires = {name: self._wire(gpio) for name, gpio in pins.items()}
        if len(set(pins.values())) < len(pins):
            raise ValueError(f"each pin of {chip} needs a GPIO of its own, not {pins}")
        for name, wire in wires.items() if resistors else ():
            level = model._PINS[name]
            wire.pull("resistor", level, 10e3 if level else 4.7e3)
        made = model(self._clock, wires, **parts)
        made._update()
        self._chips.append(made)
        return made

    def run(self, script: str | PathLike[str], seconds: float | None = None) -> ModuleType:
        """Run a board script for that long, or else until it ends or 10 s have passed.

        Returns its globals, as a module. Raises what the script raises.
        """
        if Importer.active is not self._importer:
            raise RuntimeError("run() needs an active board: use `with Board() as board`")
        if self.running:
            raise RuntimeError("a script is still running: advance() lets it go on")
        end = self._clock.now + to_ns("seconds", 10 if seconds is None else seconds)
        places = [Path(script), *(folder / script for folder in self._search)]
        path = next(filter(Path.exists, places), places[0]).resolve()
        code = compile_script(path.read_bytes(), str(path))
        self._importer.add_folder(path.parent)
        self._script = Script(self._clock, code, self._boot)
        self._script.run_until(end)
        if seconds is not None:
            self._run_to(end)
        return self._script.module

    def advance(self, seconds: float) -> None:
        """Let time pass. A paused script goes on."""
        self._run_to(self._clock.now + to_ns("seconds", seconds))

    def set_input(self, gpio: int, level: int | None) -> None:
        """Hold an input at 0 or 1, or let it go with None."""
        if level not in (0, 1, None):
            raise ValueError(f"level must be 0, 1 or None, not {level!r}")
        self._wire(gpio).pull("input", level, 1)

    def press(self, gpio: int, seconds: float = 0.1, *, level: int = 0) -> None:
        """Hold a button for that long, then let it go for as long. It pulls the pin to `level`."""
        to_ns("seconds", seconds)
        for held in level, None:
            self.set_input(gpio, held)
            self.advance(seconds)

    def set_adc(self, gpio: int, volts: float) -> None:
        self._wire(gpio).drive_volts(in_range("volts", volts, 0, 3.3))

    def interrupt(self, after: float = 0.0) -> None:
        """Press Ctrl-C that many seconds from now."""

        def ctrl_c() -> None:
            raise KeyboardInterrupt

        self._clock.at(self._clock.now + to_ns("after", after), ctrl_c)

    def soft_reset(self) -> None:
        """Press Ctrl-D. Modules load afresh, and what a script made must not be used again."""
        if self.running:
            raise RuntimeError("a script is still running: interrupt() stops it")
        power.soft_reset(self._mcu)

    def _boot(self) -> None:
        with contextlib.suppress(SystemExit):
            virtual_asyncio.close(self._mcu)
        self._mcu.rebooting = False
        self._importer.forget_board_code()

    def _wire(self, gpio: Any) -> Wire:
        if not isinstance(gpio, int) or gpio not in self._mcu.pads:
            raise ValueError(f"the {self._mcu.kind} has no GPIO {gpio!r}")
        return self._mcu.pads[gpio].wire

    def _run_to(self, when: int) -> None:
        if self._script and self.running:
            self._script.run_until(when)
        self._clock.advance(max(when - self._clock.now, 0))

    def _loop_turned(self) -> None:
        if self._script:
            self._script.unwind_if_ending()
        # The first turns are free, so that a missing delay still shows in a short loop.
        waited = self._clock.now - self._last_turn >= 10_000
        self._turns = 0 if waited else self._turns + 1
        if self._turns > FREE_TURNS:
            self._clock.poll()
        self._last_turn = self._clock.now
