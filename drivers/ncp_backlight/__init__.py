"""Drivers for the NCP5008, NCP5009, NCP9003 and NCP5604A/B LED backlight chips.

The folders are layers, and each imports only from those after it: _helpers, _chips, _core, _ports.
"""

__version__ = "0.6.0"

_FILES = {
    "Backlight": "_core.backlight",
    "NCP5008": "_chips.ncp5008",
    "NCP5009": "_chips.ncp5008",
    "NCP5008Local": "_chips.ncp5008_local",
    "NCP5008Dac": "_chips.ncp5008_dac",
    "NCP9003": "_chips.ncp9003",
    "NCP9003Feedback": "_chips.ncp9003_feedback",
    "NCP5604A": "_chips.ncp5604",
    "NCP5604B": "_chips.ncp5604",
    "NCP5604Ranged": "_chips.ncp5604_ranged",
    "NCP5604Mirror": "_chips.ncp5604_mirror",
    "GenericBacklight": "_chips.generic",
    "DisplayBacklight": "_chips.display",
    "IdleDimmer": "_helpers.idle",
    "AmbientDimmer": "_helpers.ambient",
    "LevelMemory": "_helpers.memory",
}
__all__ = list(_FILES)


def __getattr__(name: str) -> object:
    """Load a class when it is imported, so that a board holds only the chips that it uses."""
    if name not in _FILES:
        raise AttributeError(name)
    return getattr(__import__(_FILES[name], globals(), None, [name], 1), name)
