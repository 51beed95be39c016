"""The simulated board that users hold."""

import contextlib
import inspect
import re
from collections.abc import Callable, Collection, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from . import _runtimes
from ._chips import CIRCUITS, circuit_name
from ._chips.chip import Chip, in_range
from ._chips.rules import BrokenRules, Violation, describe
from ._clock import MS, SECOND, Reboot
from ._loading.ctrl_c import press_ctrl_c
from ._loading.file_guard import FileGuard
from ._loading.finished import refuse_use, was_swallowed
from ._loading.imports import Importer
from ._loading.program import Program
from ._mcu import board_pins, i2c, power
from ._mcu.kinds import KINDS
from ._mcu.mcu import Crash, Mcu
from ._outcome import (
    Outcome,
    floating_inputs,
    give_warning,
    released_pins,
    unanswered_i2c,
    undriven_pins,
    unheeded_presses,
    warnings_of_the_program,
)
from ._replay import connect
from ._runtimes import members
from ._runtimes.catalogue import unknown_pin_cure
from ._runtimes.common import virtual_asyncio
from ._runtimes.micropython import threads
from ._wire import LOW, Wire
from ._wiring import Wiring

RUNTIMES = {"micropython": "1.26", "circuitpython": "10.2"}
VERSION = re.compile(r"[vV]?(?P<major>\d+)\.(?P<minor>\d+)(\.\d+)?(?P<preview>-preview)?")
PRESS_NS = 100 * MS


def to_ns(name: str, seconds: float) -> int:
    return round(in_range(name, seconds, 0, 1e9) * SECOND)


def one_of(name: str, value: str, choices: Any) -> str:
    plain = re.sub("[-_ ]", "", str(value)).lower()
    if plain not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return plain


def pressed_level(wire: Wire) -> int:
    """An input with no pull reads low, as a touch module's does at rest."""
    return 1 if wire.signal in (LOW, None) else 0


class Board(Wiring):
    """A microcontroller on virtual time. Inside `with`, its modules can be imported.

    runtime: "micropython" or "circuitpython".
    mcu: "rp2040", "rp2350", "esp32", "esp32s2", "esp32s3", "esp32c3" or "esp32c6".
    version: the firmware's version, such as "1.25".
    uptime: the seconds for which the board has already been running, 0 to 1e9.
    ignore: the names of modules to skip, which then accept any call and do nothing.
    """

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
        found = VERSION.fullmatch(version) if isinstance(version, str) else None
        if not found:
            raise ValueError(f"version must look like '1.25', not {version!r}")
        major, minor = int(found["major"]), int(found["minor"])
        release = major, minor - bool(found["preview"])  # an early preview is the release before
        self._mcu = Mcu(runtime, one_of("mcu", mcu, KINDS), release, to_ns("uptime", uptime))
        self._mcu.reported_version = major, minor
        self._clock = self._mcu.clock
        self.modules = _runtimes.build(self._mcu)
        """The fake modules by name, `time` and `asyncio` among them."""
        self._ignored = [ignore] if isinstance(ignore, str) else list(ignore)
        whole_modules = members.ignore_members(self._mcu, self.modules, self._ignored)
        self._importer = Importer(self._mcu, self.modules, whole_modules)
        self._mcu.on_boot = self._boot
        self._chips: list[Chip] = []
        self._program: Program | None = None
        self._can_restart = False  # whether a reset starts that program again once it has ended
        self._presses_with_no_pull: list[tuple[int | str, float]] = []
        self._search: Sequence[Path] = ()
        self._guard = FileGuard(self._mcu.files, self._mcu.warn)
        self._at_exit = contextlib.ExitStack()

    def __enter__(self) -> "Board":
        self._importer.install()
        self._at_exit.callback(self._guard.finish)
        self._at_exit.enter_context(self._guard.watching())
        self._at_exit.callback(self._clock.finish, refuse_use)
        self._at_exit.callback(self._importer.uninstall)
        members.ignore_inner_members(self.modules, self._ignored, self._at_exit)
        return self

    def __exit__(self, *args: object) -> None:
        with self._at_exit:
            self.violations  # noqa: B018  # asking judges each duty that has yet to load
            # What a paused script does as it is unwound is no part of the run.
            for pad in self._mcu.pads.values():
                pad.wire.unplug()
            self._end_the_program()

    def __repr__(self) -> str:
        mcu = self._mcu
        firmware = "{} {}.{}".format(mcu.runtime, *mcu.reported_version)
        return f"<Board {mcu.kind} with {firmware}, at {self.now:.3f} s>"

    @property
    def now(self) -> float:
        """Virtual seconds since the board was made."""
        return self._clock.now / SECOND

    @property
    def running(self) -> bool:
        """True while a script is paused. advance() lets it go on."""
        return bool(self._program and not self._program.script.finished)

    @property
    def violations(self) -> list[Violation]:
        """The datasheet rules that have been broken, on all the wired chips."""
        return [violation for chip in self._chips for violation in chip.violations]

    @property
    def warnings(self) -> list[str]:
        """A line for each thing that has happened which could make a pass misleading."""
        lines = self._outcome("wire()").warnings
        for chip in (each._record() for each in self._chips):
            lines += chip.doubts
            lines += [f"Cannot decide {rule}: {why}." for rule, why in chip.undecided.items()]
        return lines

    @property
    def not_simulated(self) -> list[str]:
        """What the board's code has used that does nothing here."""
        return list(self._mcu.skipped)

    def check(self) -> None:
        """Raise what a task or thread raised, or BrokenRules if a rule has been broken."""
        __tracebackhide__ = True
        self._raise_crash()
        if self.violations:
            raise BrokenRules(describe(self.violations))

    def attach_i2c(self, address: int, device: Any) -> None:
        """Put a device on every I2C bus.

        address: its 7-bit address.
        device: a bytearray of registers, or an object with read(count) and perhaps write(data).
        """
        i2c.attach(self._mcu, address, device)

    def run(self, script: str | PathLike[str], seconds: float | None = None) -> ModuleType:
        """Run a board script. Returns it as a module, and raises whatever the script raises.

        script: the path of its file.
        seconds: how long to run, 0 to 1e9. By default it runs to its end, or else for 10 s.
        """
        if Importer.active is not self._importer:
            raise RuntimeError("run() needs an active board: use `with Board() as board`")
        if self.running:
            raise RuntimeError("a script is still running: advance() lets it go on")
        end = self._clock.now + to_ns("seconds", 10 if seconds is None else seconds)
        started = self._start(script)
        started.run_until(end)
        self._run_to(self._clock.now if seconds is None else end)
        self._raise_crash()
        return started.script.module

    def advance(self, seconds: float) -> None:
        """Let time pass. A paused script goes on.

        seconds: how much, 0 to 1e9.
        """
        self._run_to(self._clock.now + to_ns("seconds", seconds))
        self._raise_crash()

    def set_input(self, gpio: int | str, level: int | None) -> None:
        """Hold an input at a level.

        gpio: a GPIO number, or a pin's name on CircuitPython.
        level: 0 or 1, or None to let the pin go.
        """
        if level not in (0, 1, None):
            raise ValueError(f"level must be 0, 1 or None, not {level!r}")
        self._wire(gpio).pull("input", level, 1)

    def press(self, gpio: int | str, seconds: float = 0.1, *, level: int | None = None) -> None:
        """Hold a button down, and then let it go for the same time.

        gpio: a GPIO number, or a pin's name on CircuitPython.
        seconds: how long it is held, 0 to 1e9.
        level: the pressed level, 0 or 1. By default it is the opposite of the resting level.
        """
        to_ns("seconds", seconds)
        for held in pressed_level(self._wire(gpio)) if level is None else level, None:
            self.set_input(gpio, held)
            self.advance(seconds)

    def turn(self, gpio_a: int | str, gpio_b: int | str, clicks: int = 1) -> None:
        """Turn a rotary encoder, in 20 ms a click.

        gpio_a, gpio_b: its two pins.
        clicks: how far, -1e6 to 1e6. A leads B, unless this is negative.
        """
        pins = (gpio_a, gpio_b) if in_range("clicks", clicks, -1e6, 1e6) > 0 else (gpio_b, gpio_a)
        levels = [pressed_level(self._wire(pin)) for pin in pins]
        for _ in range(abs(clicks)):
            for half in levels, [None, None]:
                for pin, level in zip(pins, half, strict=True):
                    self.set_input(pin, level)
                    self.advance(0.005)

    def set_adc(self, gpio: int | str, volts: float) -> None:
        """Hold an analog input at a voltage.

        gpio: a GPIO number, or a pin's name on CircuitPython.
        volts: 0 to 3.3 V.
        """
        self._wire(gpio).drive_volts(in_range("volts", volts, 0, 3.3))

    def interrupt(self, after: float = 0.0) -> None:
        """Press Ctrl-C.

        after: seconds from now, 0 to 1e9.
        """
        self._clock.at(self._clock.now + to_ns("after", after), press_ctrl_c)

    def soft_reset(self) -> None:
        """Press Ctrl-D. Modules load afresh, and what a script made must not be used again."""
        if self.running:
            raise RuntimeError("a script is still running: interrupt() stops it")
        self._can_restart = False
        power.soft_reset(self._mcu)

    def power_cycle(self) -> None:
        """Cut the power and bring it back. Files and nvm stay, and nothing runs until run()."""
        self._clock.check_in_use()
        counts = [len(chip.violations) for chip in self._chips]
        self._mcu.files.lose_power()
        self._end_the_program()
        self._program, self._can_restart = None, False
        power.switch_off(self._mcu)
        for chip, count in zip(self._chips, counts, strict=True):
            chip._lose_power()
            del chip.violations[count:]  # a pulse that this cut short is not the program's fault
        self._boot()
        power.switch_on(self._mcu)

    # `ncp-sim run` and the ncp_board fixture come in by the methods that follow.

    def _for_a_test(self, search: Sequence[Path], scratch: Path | None = None) -> "Board":
        """Scripts are looked for in these folders, and any files are put back afterwards."""
        self._search = search
        self._guard.undo_after_a_test(search, scratch, give_warning)
        return self

    def _plan_press(self, gpio: int | str, level: int | None, seconds: float) -> None:
        wire, clock = self._wire(gpio), self._clock

        def press() -> None:
            if level is None and wire.is_pulled_only_by("button"):
                self._presses_with_no_pull.append((gpio, seconds))
            wire.pull("input", pressed_level(wire) if level is None else level, 1)
            clock.at(clock.now + PRESS_NS, partial(wire.pull, "input", None))

        wire.pull("button", int(level != 1), 1e6)  # for a script that counts on a resistor
        clock.at(to_ns("--press", seconds), press)

    def _plan_volts(self, gpio: int | str, volts: float, seconds: float) -> None:
        self._clock.at(to_ns("--adc", seconds), partial(self._wire(gpio).drive_volts, volts))

    def _play(self, script: Path, seconds: float, *, ends_when_idle: bool) -> None:
        """Like run(), but the board goes on after the script, and no task's error is raised."""
        program = self._start(script, lambda: self._is_alive() or not ends_when_idle)
        program.run_until(to_ns("--seconds", seconds))

    def _outcome(self, wiring: str) -> Outcome:
        """`wiring` is where the user names the pins."""
        mcu, program = self._mcu, self._program
        has_ended = program is not None and program.script.at_its_end
        ending = "had ended" if has_ended else "was still running"
        if has_ended and self._is_alive():
            ending += ", and its timers, interrupts or threads went on"
        if mcu.awaits_input and not has_ended:
            ending = "was waiting for input, with no piped line left"
        warnings = list(warnings_of_the_program(mcu))
        warnings += self._importer.mistakes.warnings(not has_ended or self._is_alive())
        for chip in (each._record() for each in self._chips):
            warnings += undriven_pins(mcu, chip, wiring)
            if has_ended and mcu.runtime == "circuitpython":
                warnings += released_pins(mcu, chip)
        remarks = list(program.remarks()) if program else []
        remarks += unheeded_presses(self._presses_with_no_pull, self._chips)
        remarks += floating_inputs(mcu, self._chips)
        can_go_on = mcu.is_alive() or self.running
        is_busy = mcu.timers or mcu.threads or (self.running and not has_ended)
        return Outcome(ending, self._crashes(), remarks, warnings, can_go_on, not is_busy)

    def _likely_causes(self) -> list[str]:
        """What to tell if the program or the test has failed."""
        return list(unanswered_i2c(self._mcu))

    def _more_causes_for_a_test(self) -> list[str]:
        """What a report tells in any case, and a test only if it has failed."""
        waiting = ["The program was waiting for input."] if self._mcu.awaits_input else []
        return [*waiting, *floating_inputs(self._mcu, self._chips)]

    def _connect(self, chip: str, resistors: bool, pins_and_parts: dict[str, Any]) -> Any:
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
            wire.pull("resistor", level, 4.7e3)
        made = connect(
            self._clock, lambda: model(self._clock, wires, **parts), list(wires.values())
        )
        self._chips.append(made)
        return made

    def _is_alive(self) -> bool:
        """MicroPython's timers, interrupts and threads outlast the script."""
        return self._mcu.runtime == "micropython" and self._mcu.is_alive()

    def _start(
        self, script: str | PathLike[str], goes_on: Callable[[], bool] = lambda: False
    ) -> Program:
        places = [Path(script), *(folder / script for folder in self._search)]
        path = next(filter(Path.exists, places), places[0]).resolve()
        self._program = Program(self._mcu, self.modules, self._importer, path, goes_on)
        self._can_restart = True
        return self._program

    def _boot(self) -> None:
        self._end_tasks_and_threads()
        self._importer.forget_board_code()
        self._clock.halt(None)
        self._mcu.files.cwd = "/"

    def _end_the_program(self) -> None:
        if self._program:
            self._program.script.end()
        self._end_tasks_and_threads()

    def _end_tasks_and_threads(self) -> None:
        threads.end_all(self._mcu)
        virtual_asyncio.close(self._mcu)

    def _wire(self, gpio: Any) -> Wire:
        pad = board_pins.find(self._mcu, gpio)
        if pad is None:
            is_a_name = self._mcu.runtime == "circuitpython" and isinstance(gpio, str)
            cure = unknown_pin_cure(gpio) if is_a_name else ""
            raise ValueError(f"the {self._mcu.kind} has no GPIO {gpio!r}{cure}")
        return pad.wire

    def _keep_the_past(self) -> None:
        """For code that runs before a test can wire its chip."""
        for pad in self._mcu.pads.values():
            pad.wire.past = []

    def _run_to(self, when: int) -> None:
        while True:
            if self._program and self.running and when > self._clock.now:
                self._program.run_until(when)
            self._mcu.has_a_script = self._can_restart and not self.running
            try:
                return self._clock.advance(max(when - self._clock.now, 0))
            except Reboot:  # by the watchdog, a callback or a thread that outlasted the script
                if self._program:
                    self._program.script.start_again()
            finally:
                self._mcu.has_a_script = False

    def _crashes(self) -> list[Crash]:
        virtual_asyncio.collect_crashes(self._mcu)
        for error in filter(was_swallowed, self._mcu.stale_uses):
            self._mcu.note_crash("a finished board's code", error)
        self._mcu.stale_uses.clear()
        for crash in self._mcu.crashes.values():
            members.add_advice(crash.error, self.modules)
        return list(self._mcu.crashes.values())

    def _raise_crash(self) -> None:
        __tracebackhide__ = True
        untold = [crash for crash in self._crashes() if not crash.told]
        for crash in untold:
            crash.told = True
        if untold:
            raise untold[0].error
