"""What the firmware keeps in its static variables."""

from collections.abc import Callable
from typing import Any, TypeVar

Kind = TypeVar("Kind")


class Statics:
    """Each part of a runtime keeps its own here, in a class that it defines."""

    def __init__(self) -> None:
        self._parts: dict[Callable[[], Any], Any] = {}

    def of(self, kind: Callable[[], Kind]) -> Kind:
        """Made when it is first asked for."""
        if kind not in self._parts:
            self._parts[kind] = kind()
        part: Kind = self._parts[kind]
        return part
