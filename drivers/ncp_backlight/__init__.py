"""Drivers for the NCP5008, NCP5009, NCP9003 and NCP5604A/B LED backlight chips."""

# A board's compiler folds const() by name, and so drops what only type checkers read.
const = int
TYPE_CHECKING = const(0)
del const

if TYPE_CHECKING:
    from ._ambientdimmer import AmbientDimmer as AmbientDimmer
    from ._idledimmer import IdleDimmer as IdleDimmer
    from ._ncp5008 import NCP5008 as NCP5008
    from ._ncp5008dac import NCP5008Dac as NCP5008Dac
    from ._ncp5008local import NCP5008Local as NCP5008Local
    from ._ncp5009 import NCP5009 as NCP5009
    from ._ncp5604a import NCP5604A as NCP5604A
    from ._ncp5604b import NCP5604B as NCP5604B
    from ._ncp5604mirror import NCP5604Mirror as NCP5604Mirror
    from ._ncp5604ranged import NCP5604Ranged as NCP5604Ranged
    from ._ncp9003 import NCP9003 as NCP9003
    from ._ncp9003feedback import NCP9003Feedback as NCP9003Feedback
else:

    def __getattr__(name: str) -> type:
        """Load a class from the file of its name, so that a board holds only those it uses."""
        module = "_" + name.lower()
        try:
            return getattr(__import__(module, globals(), None, [name], 1), name)
        except ImportError as error:
            if module not in str(error):
                raise
        raise AttributeError(name)
