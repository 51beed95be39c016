"""Tells a call that board code made from one that a test or the PC's own tools made."""

import sys
import traceback
from functools import lru_cache
from pathlib import Path

from .._files import file_system, originals
from .imports import BUILTINS
from .sources import is_a_tests_helper, is_the_users

# File calls from these modules are not the program's, even if the program led to them.
THE_PCS = ("_pytest.", "importlib._bootstrap", "_frozen_importlib", originals.__name__)


def is_called_by_board_code(or_plain_modules: bool) -> bool:
    """A plain module is one of the user's that was imported with no board."""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        name, path = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
        if frame.f_builtins is BUILTINS or name == file_system.__name__:
            return True
        if name.startswith(THE_PCS):
            return False
        if or_plain_modules and is_plain(name, path):
            return True
    return False


@lru_cache(1000)
def is_plain(name: str, path: str) -> bool:
    is_among_tests = bool({Path(path).parent.name, name.partition(".")[0]} & {"test", "tests"})
    return is_the_users(name) and not is_among_tests and not is_a_tests_helper(path)
