"""A simulated board with a backlight chip on its pins, for testing board code on a PC."""

from . import _as_a_module  # noqa: F401  # before anything else is imported
from ._board import Board
from ._chips.chip import Chip
from ._chips.generic import Generic as Generic
from ._chips.ncp5008 import (
    NCP5008 as NCP5008,
    NCP5009 as NCP5009,
    NCP5008Dac as NCP5008Dac,
    NCP5008Local as NCP5008Local,
    NCP5009Dac as NCP5009Dac,
    NCP5009Local as NCP5009Local,
)
from ._chips.ncp5604 import (
    NCP5604A as NCP5604A,
    NCP5604B as NCP5604B,
    NCP5604Mirror as NCP5604Mirror,
    NCP5604Ranged as NCP5604Ranged,
)
from ._chips.ncp9003 import NCP9003 as NCP9003, NCP9003Feedback as NCP9003Feedback
from ._chips.rules import BrokenRules, Violation
from ._outcome import SimulatorWarning

# The models are left out, so that `import *` cannot hide the drivers of the same names.
__all__ = ["Board", "BrokenRules", "Chip", "SimulatorWarning", "Violation"]
