"""Which model wire() returns for each chip's name, so that an editor knows its members."""

from typing import Any, Literal, overload

from ._chips import generic, ncp5008, ncp5604, ncp9003


class Wiring:
    @overload
    def wire(
        self, chip: Literal["ncp5008", "NCP5008"], **pins_and_parts: Any
    ) -> ncp5008.NCP5008: ...
    @overload
    def wire(
        self, chip: Literal["ncp5009", "NCP5009"], **pins_and_parts: Any
    ) -> ncp5008.NCP5009: ...
    @overload
    def wire(
        self, chip: Literal["ncp5008local", "NCP5008Local"], **pins_and_parts: Any
    ) -> ncp5008.NCP5008Local: ...
    @overload
    def wire(
        self, chip: Literal["ncp5009local", "NCP5009Local"], **pins_and_parts: Any
    ) -> ncp5008.NCP5009Local: ...
    @overload
    def wire(
        self, chip: Literal["ncp5008dac", "NCP5008Dac"], **pins_and_parts: Any
    ) -> ncp5008.NCP5008Dac: ...
    @overload
    def wire(
        self, chip: Literal["ncp5009dac", "NCP5009Dac"], **pins_and_parts: Any
    ) -> ncp5008.NCP5009Dac: ...
    @overload
    def wire(
        self, chip: Literal["ncp9003", "NCP9003"], **pins_and_parts: Any
    ) -> ncp9003.NCP9003: ...
    @overload
    def wire(
        self, chip: Literal["ncp9003feedback", "NCP9003Feedback"], **pins_and_parts: Any
    ) -> ncp9003.NCP9003Feedback: ...
    @overload
    def wire(
        self, chip: Literal["ncp5604a", "NCP5604A"], **pins_and_parts: Any
    ) -> ncp5604.NCP5604A: ...
    @overload
    def wire(
        self, chip: Literal["ncp5604b", "NCP5604B"], **pins_and_parts: Any
    ) -> ncp5604.NCP5604B: ...
    @overload
    def wire(
        self, chip: Literal["ncp5604ranged", "NCP5604Ranged"], **pins_and_parts: Any
    ) -> ncp5604.NCP5604Ranged: ...
    @overload
    def wire(
        self, chip: Literal["ncp5604mirror", "NCP5604Mirror"], **pins_and_parts: Any
    ) -> ncp5604.NCP5604Mirror: ...
    @overload
    def wire(
        self, chip: Literal["generic", "Generic"], **pins_and_parts: Any
    ) -> generic.Generic: ...
    @overload
    def wire(self, chip: str, **pins_and_parts: Any) -> Any: ...

    def wire(self, chip: str, *, resistors: bool = True, **pins_and_parts: Any) -> Any:
        """Connect a chip, as in wire("ncp5604a", en=4, r_ref=7870), and return its model.

        chip: the name of the model's class, such as "ncp5008" or "generic".
        resistors: False leaves out the recommended pull resistors.
        pins_and_parts: the GPIO of each pin, and any parts. The model's docstring lists them.
        """
        return self._connect(chip, resistors, pins_and_parts)

    def _connect(self, chip: str, resistors: bool, pins_and_parts: dict[str, Any]) -> Any:
        raise NotImplementedError
