"""A simulated board with a backlight chip on its pins, for testing board code on a PC."""

from ._board import Board
from ._chips.chip import BrokenRules, Chip, Violation

__all__ = ["Board", "BrokenRules", "Chip", "Violation"]
