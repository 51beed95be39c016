"""Drivers for the NCP5008, NCP5009, NCP9003 and NCP5604A/B LED backlight chips."""

__version__ = "0.4.1"

_FILES = {
    "Backlight": "_backlight",
    "NCP5008": "_ncp5008",
    "NCP5009": "_ncp5008",
    "NCP5008Local": "_ncp5008_local",
    "NCP5008Dac": "_ncp5008_local",
    "NCP9003": "_ncp9003",
    "NCP9003Feedback": "_ncp9003_feedback",
    "NCP5604A": "_ncp5604",
    "NCP5604B": "_ncp5604",
    "NCP5604Ranged": "_ncp5604_circuits",
    "NCP5604Mirror": "_ncp5604_circuits",
    "GenericBacklight": "_generic",
    "DisplayBacklight": "_display",
    "IdleDimmer": "_dimmers",
    "AmbientDimmer": "_dimmers",
    "LevelMemory": "_memory",
}

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._backlight import Backlight as Backlight
    from ._dimmers import AmbientDimmer as AmbientDimmer
    from ._dimmers import IdleDimmer as IdleDimmer
    from ._display import DisplayBacklight as DisplayBacklight
    from ._generic import GenericBacklight as GenericBacklight
    from ._memory import LevelMemory as LevelMemory
    from ._ncp5008 import NCP5008 as NCP5008
    from ._ncp5008 import NCP5009 as NCP5009
    from ._ncp5008_local import NCP5008Dac as NCP5008Dac
    from ._ncp5008_local import NCP5008Local as NCP5008Local
    from ._ncp5604 import NCP5604A as NCP5604A
    from ._ncp5604 import NCP5604B as NCP5604B
    from ._ncp5604_circuits import NCP5604Mirror as NCP5604Mirror
    from ._ncp5604_circuits import NCP5604Ranged as NCP5604Ranged
    from ._ncp9003 import NCP9003 as NCP9003
    from ._ncp9003_feedback import NCP9003Feedback as NCP9003Feedback
else:
    __all__ = list(_FILES)

    def __getattr__(name: str) -> type:
        """Load a class when it is imported, so that a board holds only the chips that it uses."""
        if name not in _FILES:
            raise AttributeError(name)
        return getattr(__import__(_FILES[name], globals(), None, [name], 1), name)
