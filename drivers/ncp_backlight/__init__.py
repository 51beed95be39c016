"""Drivers for the NCP5008, NCP5009, NCP9003 and NCP5604A/B LED backlight chips."""

__version__ = "0.5.1"

_FILES = {
    "Backlight": "_backlight",
    "NCP5008": "_ncp5008",
    "NCP5009": "_ncp5008",
    "NCP5008Local": "_ncp5008_local",
    "NCP5008Dac": "_ncp5008_dac",
    "NCP9003": "_ncp9003",
    "NCP9003Feedback": "_ncp9003_feedback",
    "NCP5604A": "_ncp5604",
    "NCP5604B": "_ncp5604",
    "NCP5604Ranged": "_ncp5604_circuits",
    "NCP5604Mirror": "_ncp5604_circuits",
    "GenericBacklight": "_generic",
    "DisplayBacklight": "_display",
    "IdleDimmer": "_idle",
    "AmbientDimmer": "_ambient",
    "LevelMemory": "_memory",
}
__all__ = list(_FILES)


def __getattr__(name: str) -> object:
    """Load a class when it is imported, so that a board holds only the chips that it uses."""
    if name not in _FILES:
        raise AttributeError(name)
    return getattr(__import__(_FILES[name], globals(), None, [name], 1), name)
