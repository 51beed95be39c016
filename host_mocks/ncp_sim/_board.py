"""The simulated board that users hold."""

import contextlib
import heapq
import inspect
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from . import _runtimes
from ._chips import CIRCUITS, circuit_name
from ._chips.chip import BrokenRules, Chip, Violation, describe, in_range
from ._clock import SECOND
from ._loading.boot_file import BootFile
from ._loading.finished import refuse_use, was_swallowed
from ._loading.imports import Importer
from ._loading.language import compile_script
from ._loading.script import Script
from ._mcu import board_pins, i2c, power
from ._mcu.kinds import KINDS
from ._mcu.mcu import Crash, Mcu
from ._runtimes.catalogue import explain_all, unknown_pin_cure
from ._runtimes.common import virtual_asyncio
from ._runtimes.micropython import threads
from ._wire import Wire

RUNTIMES = {"micropython": "1.26", "circuitpython": "10.2"}


def to_ns(name: str, seconds: float) -> int:
    return round(in_range(name, seconds, 0, 1e9) * SECOND)


def one_of(name: str, value: str, choices: Any) -> str:
    plain = re.sub("[-_ ]", "", str(value)).lower()
    if plain not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return plain


class Board:
    """A microcontroller on virtual time. Inside `with`, its modules can be imported."""

    def __init__(
        self,
        runtime: str = "micropython",
        mcu: str = "rp2040",
        *,
        version: str | None = None,
        uptime: float = 0.0,
        ignore: Collection[str] = (),
    ) -> None:
        runtime = one_of("runtime", runtime, RUNTIMES)
        version = version or RUNTIMES[runtime]
        if not isinstance(version, str) or not re.fullmatch(r"[vV]?\d+\.\d+(\.\d+)?", version):
            raise ValueError(f"version must look like '1.25', not {version!r}")
        release = tuple(map(int, version.lstrip("vV").split(".")[:2]))
        self._mcu = Mcu(runtime, one_of("mcu", mcu, KINDS), release, to_ns("uptime", uptime))
        self._clock = self._mcu.clock
        self.modules = _runtimes.build(self._mcu)
        """The fake modules by name, `time` and `asyncio` among them."""
        ignored = [ignore] if isinstance(ignore, str) else list(ignore)
        _runtimes.ignore_members(self._mcu, self.modules, ignored)
        self._importer = Importer(self._mcu, self.modules, ignored)
        self._mcu.on_boot = self._boot
        self._chips: list[Chip] = []
        self._script: Script | None = None
        self._boot_file: BootFile | None = None
        self._files: list[Path] = []  # that the script started from
        self._search: Sequence[Path] = ()
        self._after_script: Callable[[], None] = lambda: None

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
            self._end_tasks_and_threads()
        finally:
            self._importer.uninstall()
            self._clock.finish(refuse_use)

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

    @property
    def not_simulated(self) -> list[str]:
        """What the board's code has used that does nothing here."""
        return list(self._mcu.passed_over)

    def check(self) -> None:
        """Raise what a task or thread raised, or BrokenRules if a rule has been broken."""
        __tracebackhide__ = True
        self._raise_crash()
        if self.violations:
            raise BrokenRules(describe(self.violations))

    def wire(self, chip: str, *, resistors: bool = True, **pins_and_parts: Any) -> Any:
        """Connect a chip, as in wire("ncp5604a", en=4, r_ref=7870), and return its model.

        `resistors=False` leaves out the recommended pull resistors.
        """
        self._clock.check_in_use()
        model = CIRCUITS[one_of("chip", circuit_name(str(chip)), CIRCUITS)]
        pins = {name: gpio for name, gpio in pins_and_parts.items() if name in model._PINS}
        parts = {name: value for name, value in pins_and_parts.items() if name not in pins}
        known_parts = list(inspect.signature(model).parameters)[2:]
        if set(model._PINS) - set(model._OPTIONAL) - set(pins) or set(parts) - set(known_parts):
            takes = [f"[{pin}]" if pin in model._OPTIONAL else pin for pin in model._PINS]
            takes += [f"[{part}]" for part in known_parts]
            given = ", ".join(pins_and_parts) or "nothing"
            raise TypeError(f"{chip} takes {', '.join(takes)}, but was given {given}")
        wires = {name: self._wire(gpio) for name, gpio in pins.items()}
        if len(set(wires.values())) < len(pins):
            raise ValueError(f"each pin of {chip} needs a GPIO of its own, not {pins}")
        for name, wire in wires.items() if resistors else ():
            level = model._dark_level(name, parts)
            wire.pull("resistor", level, 10e3 if level else 4.7e3)
        made = self._connect(lambda: model(self._clock, wires, **parts), list(wires.values()))
        self._chips.append(made)
        return made

    def attach_i2c(self, address: int, device: Any) -> None:
        """Put a device on every I2C bus: a bytearray of registers, or an object that has
        read(count) and, if it likes, write(data)."""
        i2c.attach(self._mcu, address, device)

    def run(self, script: str | PathLike[str], seconds: float | None = None) -> ModuleType:
        """Run a board script for that long, or else until it ends or 10 s have passed.

        Returns it as a module, whose attributes are its globals. Raises what the script raises.
        """
        if Importer.active is not self._importer:
            raise RuntimeError("run() needs an active board: use `with Board() as board`")
        if self.running:
            raise RuntimeError("a script is still running: advance() lets it go on")
        end = self._clock.now + to_ns("seconds", 10 if seconds is None else seconds)
        started = self._start(script)
        with self._naming_all_that_is_missing():
            started.run_until(end)
        self._run_to(self._clock.now if seconds is None else end)
        self._raise_crash()
        return started.module

    def advance(self, seconds: float) -> None:
        """Let time pass. A paused script goes on."""
        self._run_to(self._clock.now + to_ns("seconds", seconds))
        self._raise_crash()

    def set_input(self, gpio: int | str, level: int | None) -> None:
        """Hold an input at 0 or 1, or let it go with None."""
        if level not in (0, 1, None):
            raise ValueError(f"level must be 0, 1 or None, not {level!r}")
        self._wire(gpio).pull("input", level, 1)

    def press(self, gpio: int | str, seconds: float = 0.1, *, level: int = 0) -> None:
        """Hold a button for that long, then let it go for as long. It pulls the pin to `level`."""
        to_ns("seconds", seconds)
        for held in level, None:
            self.set_input(gpio, held)
            self.advance(seconds)

    def turn(self, gpio_a: int | str, gpio_b: int | str, clicks: int = 1) -> None:
        """Turn a rotary encoder, in 20 ms a click. A leads B, unless `clicks` is negative."""
        pins = (gpio_a, gpio_b) if in_range("clicks", clicks, -1e6, 1e6) > 0 else (gpio_b, gpio_a)
        for _ in range(abs(clicks)):
            for level in 0, None:
                for pin in pins:
                    self.set_input(pin, level)
                    self.advance(0.005)

    def set_adc(self, gpio: int | str, volts: float) -> None:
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

    def _start(self, script: str | PathLike[str]) -> Script:
        places = [Path(script), *(folder / script for folder in self._search)]
        path = next(filter(Path.exists, places), places[0]).resolve()
        code = compile_script(path.read_bytes(), str(path))
        self._importer.add_folder(path.parent)
        # MicroPython's own start-up code leaves these imported.
        left = ("machine", "rp2") if self._mcu.is_rp2 else ("gc",)
        given = {name: self.modules[name] for name in left if self._mcu.runtime == "micropython"}
        self._boot_file = boot = BootFile(self._mcu, path, self._boot)
        self._script = Script(self._clock, code, boot.run, given, self._boot, self._after_script)
        self._files = [path, boot.path] if boot.path else [path]
        return self._script

    @contextlib.contextmanager
    def _naming_all_that_is_missing(self) -> Iterator[None]:
        try:
            yield
        except ModuleNotFoundError as error:
            names = self._importer.missing(self._files)
            if set(names) - {error.name}:
                error.msg += explain_all([str(error.name), *names])
            raise

    def _boot(self) -> None:
        self._end_tasks_and_threads()
        self._mcu.rebooting = False
        self._mcu.files.cwd = "/"
        self._importer.forget_board_code()

    def _end_tasks_and_threads(self) -> None:
        threads.end_all(self._mcu)
        with contextlib.suppress(SystemExit):
            virtual_asyncio.close(self._mcu)

    def _wire(self, gpio: Any) -> Wire:
        pad = board_pins.find(self._mcu, gpio)
        if pad is None:
            is_a_name = self._mcu.runtime == "circuitpython" and isinstance(gpio, str)
            cure = unknown_pin_cure(gpio) * is_a_name
            raise ValueError(f"the {self._mcu.kind} has no GPIO {gpio!r}{cure}")
        return pad.wire

    def _keep_the_past(self) -> None:
        """For code that runs before a test can wire its chip."""
        for pad in self._mcu.pads.values():
            pad.wire.past = []

    def _connect(self, make: Callable[[], Chip], wires: list[Wire]) -> Chip:
        """Make a model, and let it see what has been kept of its wires' past."""
        pasts = [[(*change, wire) for change in wire.past or ()] for wire in wires]
        if not any(pasts) or any(wire.past is None for wire in wires):
            made = make()
            made._update()
            return made
        with self._clock.rewound():
            for wire in wires:
                wire.rewind()
            made = make()
            made._update()
            for when, signal, due, volts, wire in heapq.merge(*pasts, key=lambda each: each[0]):
                self._clock.advance(when - self._clock.now)
                if volts is not None:
                    wire.drive_volts(volts)
                wire.drive(signal, due)
        return made

    def _run_to(self, when: int) -> None:
        if self._script and self.running and when > self._clock.now:
            self._script.run_until(when)
        self._clock.advance(max(when - self._clock.now, 0))

    def _crashes(self) -> list[Crash]:
        virtual_asyncio.collect_crashes(self._mcu)
        for error in filter(was_swallowed, self._mcu.notes.pop("refusals", ())):
            self._mcu.note_crash("a finished board's code", error)
        return list(self._mcu.crashes.values())

    def _raise_crash(self) -> None:
        __tracebackhide__ = True
        untold = [crash for crash in self._crashes() if not crash.told]
        for crash in untold:
            crash.told = True
        if untold:
            raise untold[0].error
