"""A simulated board with a backlight chip on its pins, for testing board code on a PC."""

from . import _as_a_module  # noqa: F401  # before anything else is imported
from ._board import Board
from ._chips.chip import Chip
from ._chips.rules import BrokenRules, Violation
from ._outcome import SimulatorWarning

__all__ = ["Board", "BrokenRules", "Chip", "SimulatorWarning", "Violation"]
