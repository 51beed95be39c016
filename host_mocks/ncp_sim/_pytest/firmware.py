"""The board modules that a test file holds.

Each test's board runs them again in the same module objects. So a class from the time of
collection, reached through parametrize or a subclass, finds that board in its globals.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

Place = tuple[str, ...]  # a module's name, and perhaps that of a class in it
Contents = dict[Place, dict[str, Any]]


class Firmware:
    def __init__(self) -> None:
        self.modules: dict[str, ModuleType] = {}
        self._patches: list[Contents] = []  # of the fixtures that are now set up

    def keep(self, names: set[str]) -> None:
        self.modules.update({name: sys.modules[name] for name in names if name in sys.modules})

    def saved(self) -> Callable[[], None]:
        """Returns what puts the modules back as they are now."""
        copies = [(vars(module), dict(vars(module))) for module in self.modules.values()]

        def restore() -> None:
            for names, copy in copies:
                names.clear()
                names.update(copy)

        return restore

    @contextmanager
    def noting_patches(self, at_teardown: Callable[[Callable[[], None]], object]) -> Iterator[None]:
        """Notes what a fixture patches before the board exists, as the board would undo that."""
        before = self._contents()
        yield
        patches = {
            place: {key: each for key, each in names.items() if before[place].get(key) is not each}
            for place, names in self._contents().items()
            if place in before
        }
        if any(patches.values()):
            self._patches.append(patches)
            at_teardown(lambda: self._patches.remove(patches))

    def patch_again(self) -> None:
        for patches in self._patches:
            for place, names in patches.items():
                for key, value in names.items():
                    setattr(self._at(place), key, value)

    def aim_decorators(self, test: object) -> None:
        """Point each @patch.object at whatever has its target's name when the test runs."""
        places = {
            id(value): (name, key)
            for name, module in self.modules.items()
            for key, value in vars(module).items()
        }
        for patch in getattr(test, "patchings", ()):
            with suppress(Exception):  # one that names its target as text may need the board
                if place := places.get(id(patch.getter())):
                    patch.getter = lambda place=place: self._at(place)

    def _at(self, place: Place) -> Any:
        module = self.modules[place[0]]
        return getattr(module, place[1]) if place[1:] else module

    def _contents(self) -> Contents:
        found: Contents = {}
        for name, module in self.modules.items():
            found[name,] = dict(vars(module))
            for key, value in vars(module).items():
                if isinstance(value, type) and value.__module__ == name:
                    found[name, key] = dict(vars(value))
        return found
