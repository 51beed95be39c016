from ._base import check
from ._ncp5008 import NCP5008


class NCP5009(NCP5008):
    """The NCP5008 with a PHOTO input, whose current is taken off the reference."""

    def peak_current_at(self, photo_ua: float) -> float:
        """The inductor's peak current in mA at this step, with that much photo current."""
        return self._peak(check("photo_ua", photo_ua, 0, 65))
