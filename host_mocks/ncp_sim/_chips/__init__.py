"""Models of the chips: a second reading of the datasheets, sharing nothing with the drivers."""

import re

from .chip import Chip
from .generic import Generic
from .ncp5008 import NCP5008, NCP5009, NCP5008Dac, NCP5008Local, NCP5009Dac, NCP5009Local
from .ncp5604 import NCP5604A, NCP5604B, NCP5604Mirror, NCP5604Ranged
from .ncp9003 import NCP9003, NCP9003Feedback

CIRCUITS: dict[str, type[Chip]] = {
    model.__name__.lower(): model
    for model in (
        *(NCP5008, NCP5009, NCP5008Local, NCP5009Local, NCP5008Dac, NCP5009Dac),
        *(NCP9003, NCP9003Feedback),
        *(NCP5604A, NCP5604B, NCP5604Ranged, NCP5604Mirror),
        Generic,
    )
}


def circuit_name(typed: str) -> str:
    """Takes any letter case, ordering codes such as NCP5604AMTR2G, and GenericBacklight."""
    return re.sub(r"((?:dm|mt|sn)(?:r2|t1)?g?|backlight)$", "", typed.strip().lower())
