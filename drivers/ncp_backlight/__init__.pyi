"""What an editor sees of __init__.py, which loads each class only when it is imported."""

from ._chips.display import DisplayBacklight as DisplayBacklight
from ._chips.generic import GenericBacklight as GenericBacklight
from ._chips.ncp5008 import NCP5008 as NCP5008, NCP5009 as NCP5009
from ._chips.ncp5008_dac import NCP5008Dac as NCP5008Dac
from ._chips.ncp5008_local import NCP5008Local as NCP5008Local
from ._chips.ncp5604 import NCP5604A as NCP5604A, NCP5604B as NCP5604B
from ._chips.ncp5604_mirror import NCP5604Mirror as NCP5604Mirror
from ._chips.ncp5604_ranged import NCP5604Ranged as NCP5604Ranged
from ._chips.ncp9003 import NCP9003 as NCP9003
from ._chips.ncp9003_feedback import NCP9003Feedback as NCP9003Feedback
from ._core.backlight import Backlight as Backlight
from ._helpers.ambient import AmbientDimmer as AmbientDimmer
from ._helpers.idle import IdleDimmer as IdleDimmer
from ._helpers.memory import LevelMemory as LevelMemory

__version__: str
