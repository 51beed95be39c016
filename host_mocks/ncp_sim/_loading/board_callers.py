"""Tells a call that board code made from one that a test or the PC's own tools made."""

import sys
import traceback
from functools import lru_cache
from pathlib import Path

from .._files import file_system, originals
from .._files.off_board import real
from .imports import BUILTINS
from .sources import is_a_tests_helper, is_the_users

# File calls from these modules are not the program's, even if the program led to them.
THE_PCS = ("_pytest.", "importlib._bootstrap", "_frozen_importlib", originals.__name__)
TESTS = {"test", "tests"}


def is_called_by_board_code(files: file_system.Files, or_plain_modules: bool) -> bool:
    """A plain module is one of the user's that was imported with no board."""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        name, path = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
        if frame.f_builtins is BUILTINS or name == file_system.__name__:
            return True
        if name.startswith(THE_PCS):
            return False
        if or_plain_modules and is_plain(name, path) and not is_below_tests(path, files):
            return True
    return False


@lru_cache(1000)
def is_plain(name: str, path: str) -> bool:
    is_among_tests = bool({Path(path).parent.name, name.partition(".")[0]} & TESTS)
    return is_the_users(name) and not is_among_tests and not is_a_tests_helper(path)


def is_below_tests(module_path: str, files: file_system.Files) -> bool:
    """Only folders inside the project count, as the project may itself be below such a folder."""
    folder = real(module_path).parent
    is_on_the_board = files.root is not None and folder.is_relative_to(real(files.root))
    for top in [real(files.root or ".")] if is_on_the_board else files.projects:
        if folder.is_relative_to(top) and (
            top.name == "tests" or TESTS.intersection(folder.relative_to(top).parts)
        ):
            return True
    return False
