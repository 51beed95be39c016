"""What an editor sees of __init__.py, which loads each class only when it is imported."""

from ._ambient import AmbientDimmer as AmbientDimmer
from ._backlight import Backlight as Backlight
from ._display import DisplayBacklight as DisplayBacklight
from ._generic import GenericBacklight as GenericBacklight
from ._idle import IdleDimmer as IdleDimmer
from ._memory import LevelMemory as LevelMemory
from ._ncp5008 import NCP5008 as NCP5008, NCP5009 as NCP5009
from ._ncp5008_dac import NCP5008Dac as NCP5008Dac
from ._ncp5008_local import NCP5008Local as NCP5008Local
from ._ncp5604 import NCP5604A as NCP5604A, NCP5604B as NCP5604B
from ._ncp5604_circuits import NCP5604Mirror as NCP5604Mirror, NCP5604Ranged as NCP5604Ranged
from ._ncp9003 import NCP9003 as NCP9003
from ._ncp9003_feedback import NCP9003Feedback as NCP9003Feedback

__version__: str
