"""Runs snippets on official firmware.

`python -m tests.record.on_firmware` records them all again, and with `--new` only those that have
no result yet.
"""

import functools
import multiprocessing
import re
import sys
from concurrent.futures import ProcessPoolExecutor

from ..emulator.c3 import C3
from ..emulator.pico import Pico
from .observing import ADC_VOLTS, BUTTON, NO_RESULT, WATCHED, observe, result
from .snippets import BOARDS, HEADERS, read_record, read_rows, write_record

START = "<start>"
PATIENCE_S = 120


class Firmware:
    def __init__(self, image):
        self.is_pico, self.was_reset, self.button = image.startswith("pico"), False, None
        self.device = device = (Pico if self.is_pico else C3)(image)
        device.exec(HEADERS[BOARDS[image][0]])
        self.changes = {gpio: [] for gpio in (*WATCHED, BUTTON)}
        for gpio, changes in self.changes.items():
            if self.is_pico:
                device.mcu.gpio[gpio].add_listener(lambda *_, gpio=gpio: self._on_pico_pin(gpio))
                self._on_pico_pin(gpio)
            else:
                device.listen(gpio, lambda *state, to=changes: to.append((device.now, *state)))
        if self.is_pico:
            device.mcu.adc.channel_values[0] = round(ADC_VOLTS / 3.3 * 4095)
            device.mcu.watchdog.on_watchdog_trigger = lambda: setattr(self, "was_reset", True)

    def _on_pico_pin(self, gpio):
        """Also lets the pad read its own level, as a chip's does and rp2040py's does not."""
        pin = self.device.mcu.gpio[gpio]
        driven = {"LOW": (0, 0), "HIGH": (1, 0)}.get(pin.value.name)
        pull = {"INPUT_PULL_UP": 1, "INPUT_PULL_DOWN": 0}.get(pin.value.name)
        self.changes[gpio].append((self.device.now, driven, pull))
        resting = pull if gpio != BUTTON or self.button is None else self.button
        pin.set_input_value(bool(driven[0] if driven else resting))

    def hold_button(self, level):
        self.button = level
        if self.is_pico:
            self._on_pico_pin(BUTTON)
        else:
            self.device.set_input(BUTTON, level)

    def start(self, code):
        self.device._from_board.clear()
        self.device._to_board += f"print({START!r})\n{code}\n\x04".encode()
        self.device._run_until(
            lambda: START in self.device.printed or self.has_reset() or not self.is_running()
        )

    def is_running(self):
        return self.device.printed.count("\x04") < 2

    def has_reset(self):
        return self.was_reset if self.is_pico else not self.device.chip.has_booted

    def now(self):
        return self.device.now

    def advance(self, ms):
        self.device.advance(ms * 1e6)

    def outcome(self):
        """An error in a callback counts as the program's, as it does on the fakes."""
        text = self.device.printed[2:].replace("\r\n", "\n").replace(START + "\n", "")
        error = re.search(r"^\x04?(\w+(?:Error|Exception)|SystemExit)\b:? ?(.*)", text, re.M)
        printed = re.split("\x04|Traceback|Uncaught exception", text)[0]
        printed = re.sub(r"^(\x1b\[[\d;]+m)?[EW] \(\d+\).*\n", "", printed, flags=re.M)  # ESP-IDF's
        return printed, *(error.groups() if error else ("", ""))


booted = functools.cache(Firmware)


def on_firmware(row):
    """Each snippet gets a copy of the board as it booted, in a process of its own."""

    def run():
        try:
            sender.send(observe(firmware, row))
        except Exception as error:
            sender.send(result(error=NO_RESULT, message=f"{type(error).__name__}: {error}"[:200]))

    firmware, (receiver, sender) = booted(row.image), multiprocessing.Pipe(duplex=False)
    copy = multiprocessing.get_context("fork").Process(target=run)
    copy.start()
    try:
        if receiver.poll(PATIENCE_S):
            return receiver.recv()
        return result(error=NO_RESULT, message="no answer in time")
    finally:
        copy.kill()
        copy.join()


def record(rows):
    return {row.key: on_firmware(row) for row in rows}


def main():
    rows = [row for row in read_rows() if row.image in BOARDS]
    before = read_record() if "--new" in sys.argv else {}
    results = {row.key: before[row.key] for row in rows if row.key in before}
    wanted = [row for row in rows if row.key not in results]
    with ProcessPoolExecutor() as pool:
        for found in pool.map(record, [[r for r in wanted if r.image == each] for each in BOARDS]):
            results |= found
    write_record(results)
    print(f"Recorded {len(wanted)} of {len(rows)} results.")


if __name__ == "__main__":
    main()
