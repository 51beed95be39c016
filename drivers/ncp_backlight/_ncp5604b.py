from ._ncp5604a import NCP5604A


class NCP5604B(NCP5604A):
    """The NCP5604A with three outputs."""

    _OUTPUTS = 3
