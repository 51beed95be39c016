"""Types for the checkers alone. A board does not need this file."""

from collections.abc import Callable as Callable
from typing import Any as Any, Protocol, TypeAlias, TypeVar

from ._ports.port import Port as Port
from ._ports.ticker import Ticker as Ticker

Ramp: TypeAlias = tuple[int, int, int]  # the first level, the last level, and milliseconds
Self = TypeVar("Self")

class Light(Protocol):
    """What a ticker needs of a light's State."""

    effect: Any
    curve: Any

    def advance(self) -> bool: ...
    def end_after_error(self, effect: Any) -> None: ...
