"""A board script in a thread of its own, so that it can pause where time runs out.

The script and its caller never run at once.
"""

import threading
from collections.abc import Callable
from types import CodeType, ModuleType
from typing import Any

from .._clock import Clock, PoweredOff, Reboot
from .._mcu.power import Reload
from .ctrl_c import mark_as_the_boards
from .imports import BUILTINS
from .language import mark_as_ended


class Script:
    def __init__(
        self,
        clock: Clock,
        code: CodeType,
        run_first: Callable[[dict[str, Any]], None],
        given: dict[str, ModuleType],
        boot: Callable[[], None],
        then: Callable[[], None],
    ) -> None:
        """It starts with the `given` globals, which `run_first` gets too.

        `then` runs in its thread after its last line.
        """
        self._run_first = run_first
        self._given = given
        self.module = ModuleType("__main__")
        self.finished = self.at_its_end = False
        self._clock, self._code, self._boot, self._then = clock, code, boot, then
        self._error: BaseException | None = None
        self._ending = False
        self._script_turn, self._caller_turn = threading.Semaphore(0), threading.Semaphore(0)
        self._start()

    def start_again(self) -> None:
        """After a reset that came once it had finished."""
        self._reboot()
        self._start()

    def run_until(self, when: int) -> None:
        """Raises what the script raises."""
        self._clock.limit, self._clock.on_limit = when, self._pause
        self._script_turn.release()
        try:
            self._caller_turn.acquire()
        except BaseException:  # Ctrl-C on the PC
            self._clock.limit = 0
            self._caller_turn.acquire(timeout=1)
            raise
        finally:
            self._clock.limit = None
        error, self._error = self._error, None
        if error and not self._ending:
            raise error

    def end(self) -> None:
        self._ending = True
        with self._clock.halted():
            for _ in range(100):  # a script that catches every PoweredOff stays paused
                if not self.finished:
                    self.run_until(self._clock.now)
        mark_as_ended(self.module)

    def _start(self) -> None:
        self.finished = False
        threading.Thread(target=self._main, name="ncp-sim script", daemon=True).start()

    def _reboot(self) -> None:
        vars(self.module).clear()  # first, so that its objects end while they can do nothing
        self._boot()

    def _pause(self) -> None:
        self._caller_turn.release()
        self._script_turn.acquire()
        if self._ending:
            raise PoweredOff

    def _run_once(self) -> bool:
        """False if it ended in a reset."""
        names = vars(self.module)
        names.update(self._given)
        names.update(__name__="__main__", __builtins__=BUILTINS, __file__=self._code.co_filename)
        try:
            self.at_its_end = False
            try:
                self._run_first(names)
                exec(self._code, names)
            except Reload as reload:
                reload.restart()
            except SystemExit as error:
                if error.code not in (None, 0) or isinstance(error, Reboot | PoweredOff):
                    raise
            self._clock.check_power()  # in case a library swallowed the reset
            self.at_its_end = True
            self._then()
        except Reboot:
            return False
        return True

    def _main(self) -> None:
        self._script_turn.acquire()
        try:
            while not self._run_once():
                self._reboot()
        except SystemExit as error:
            if error.code not in (None, 0):
                self._error = RuntimeError(f"the script called sys.exit({error.code!r})")
        except BaseException as error:
            self._error = mark_as_the_boards(error)
        self.finished = True
        self._caller_turn.release()
