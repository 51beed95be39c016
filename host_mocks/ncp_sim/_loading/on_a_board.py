"""Imports that go otherwise here than on a board."""

import sys
from pathlib import Path

from .._mcu.mcu import Mcu
from .._runtimes.catalogue import BUILT_IN, OF_ONE_PORT, ONLY_ON
from .sources import imports_of, is_a_tests_helper, is_installed


def is_a_refusal(mcu: Mcu, top: str, importer: str) -> bool:
    """Whether a board might have this module that the simulator lacks, and it would matter."""
    others = (ONLY_ON[runtime] for runtime in ONLY_ON if runtime != mcu.runtime)
    is_a_test_of_the_board = top in OF_ONE_PORT.union(*others)
    return not (is_a_test_of_the_board or "typing" in top or importer.startswith("adafruit_"))


def warn_if_the_build_may_lack_alarm(mcu: Mcu) -> None:
    if mcu.kind in ("esp32c3", "esp32c6") and mcu.version < (10, 0):
        mcu.warn(f"Before CircuitPython 10, many {mcu.facts.label} boards have no alarm module.")


def warn_if_only_the_pc_has(mcu: Mcu, name: str, found_at: str, importer: str, line: int) -> None:
    """`name` was imported from the file `found_at`, at that line of the file `importer`."""
    top = name.partition(".")[0]
    if name in BUILT_IN[mcu.runtime, mcu.is_rp2] or top == "asyncio" or is_installed(importer):
        return
    if top not in sys.stdlib_module_names and not (found_at and is_installed(found_at)):
        return
    is_optional = any(each.line == line and each.is_optional for each in imports_of(importer))
    if not is_optional and not is_a_tests_helper(importer):
        mcu.warn(
            f"{Path(importer).name} imports {name}, which the board has not built in. It would fail"
            " there, unless a version for the board is in lib/."
        )
