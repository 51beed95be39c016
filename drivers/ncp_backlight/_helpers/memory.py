"""Keeps the user's level through a loss of power."""

import struct
import sys
from binascii import crc32

from .._core.backlight import Backlight
from .._core.checks import flag, milliseconds, whole
from .._core.curve import Setting, to_level
from .._core.state import NEVER_SET, ON
from .._ports.output import FULL
from .shared import checked_backlight, ms_since
from .stores import FileStore, NvmStore

_MARK, _VERSION, _SIZE = b"BL", 1, 10
_FIELDS = "<2sBBH"  # the mark, the version, 1 for on, and the last lit level; then their CRC-32
_memories: "list[LevelMemory]" = []


def _record(is_on: bool, level: int) -> bytes:
    fields = struct.pack(_FIELDS, _MARK, _VERSION, int(is_on), level)
    return fields + struct.pack("<I", crc32(fields))


def _read_record(record: bytes) -> "tuple[bool, int] | None":
    """Whether the light was on, and its level. None if the record is missing or damaged."""
    is_whole = False
    if len(record) == _SIZE:
        _, _, is_on, level = struct.unpack_from(_FIELDS, record)
        is_whole = record[3:] == _record(is_on, level)[3:]  # ignoring the mark and the version
    if len(record) < 3 or record[:2] != _MARK:
        return None
    if record[2] > _VERSION and not is_whole:
        raise ValueError("the stored level is of a later version, %d" % record[2])
    return (bool(is_on), level) if is_whole and record[2] == _VERSION and level else None


class LevelMemory:
    """Restores the stored level now, and stores a new one once it has rested for `save_after`.

        memory = LevelMemory(bl)  # then update() often

    bl: the backlight.
    store: a file's path, or CircuitPython's microcontroller.nvm. Each backlight needs its own.
    offset: where in nvm there are 10 bytes to spare.
    save_after: seconds for which a level must rest, 0 to 86400.
    restore_off: True lets a light that was off stay off.
    """

    def __init__(
        self,
        bl: Backlight,
        store: object = None,
        *,
        offset: "int | None" = None,
        save_after: float = 5.0,
        restore_off: bool = False,
    ) -> None:
        self._bl = checked_backlight(bl)
        self._store = _open_store(store, offset)
        self._rest_ms = milliseconds("save_after", save_after)
        self._restores_off = flag("restore_off", restore_off)
        self._reserve_store()
        self.error: Exception | None = None
        """Why the store could not last be read or written, or None."""
        stored = None
        try:
            stored = _read_record(self._store.read(_SIZE))
        except Exception as error:
            self.error = error
        if stored is not None:
            self._restore(stored[1], stored[0] or not restore_off)
        self._level, self._is_on = 0, False  # the user's level at the last update()
        self._changed_at: int | None = None  # None when there is nothing to store

    def update(self) -> None:
        """Store the level once it has been steady for `save_after` seconds. Call this often."""
        self._look()
        changed_at, port = self._changed_at, self._bl._port
        if changed_at is not None and ms_since(changed_at, port.ticks_ms()) >= self._rest_ms:
            self._write(self._restores_off)

    def save(self) -> None:
        """Store the level now if it has changed, as before a deep sleep."""
        self._look()
        if self._level:
            self._write(True)

    def _write(self, off_matters: bool) -> None:
        if not self._bl._state.has_pins:
            return  # another driver has the pins now, and with them the store
        is_on, level = self._is_on, self._level
        try:
            # Reading first also finds a later version's record, which must stay.
            was_on, old_level = _read_record(self._store.read(_SIZE)) or (False, 0)
            if level != old_level or (off_matters and is_on != was_on):
                self._store.write(_record(is_on, level))
            self.error = self._changed_at = None
        except Exception as error:
            self.error = error
            self._changed_at = self._bl._port.ticks_ms()  # try again after another rest

    def _look(self) -> None:
        state = self._bl._state
        state.check_open()
        switch, level = state.switch, state.curve.level(state.chosen)
        if switch != NEVER_SET:
            is_on = switch == ON
            if level != self._level or (self._restores_off and is_on != self._is_on):
                self._changed_at = self._bl._port.ticks_ms()
            self._level, self._is_on = level, is_on

    def _restore(self, level: int, is_on: bool) -> None:
        state = self._bl._state
        rounded = round(level / FULL, 4)  # so that 0.3 reads back as 0.3
        brightness = rounded if to_level(rounded) == level else None
        if is_on:
            state.write(level, brightness)
        else:
            state.turn_off_at(Setting(level, brightness))

    def _reserve_store(self) -> None:
        for other in _memories[:]:
            overlaps = self._store.overlaps(other._store, _SIZE)
            is_live = other._bl._state.has_pins and other._bl._port is self._bl._port
            if not is_live or (overlaps and other._bl is self._bl):
                _memories.remove(other)
            elif overlaps:
                raise ValueError(
                    "%r keeps its level there: give each backlight its own file or its own %d bytes"
                    " of nvm, or deinit() that one" % (other._bl, _SIZE)
                )
        _memories.append(self)


def _open_store(store: object, offset: "int | None") -> "FileStore | NvmStore":
    if store is None and sys.implementation.name != "circuitpython":
        store = "backlight.level"
    if store != "" and (isinstance(store, str) or hasattr(store, "__fspath__")):
        if offset is not None:
            raise TypeError("offset is for microcontroller.nvm, not for a file")
        return FileStore(str(store), _MARK)
    try:
        room = len(store)  # type: ignore[arg-type]
    except TypeError:
        room = 0
    if room < _SIZE:
        raise TypeError("store must be a file's path or microcontroller.nvm, not %r" % (store,))
    if offset is None:
        raise TypeError("pass offset=: where in nvm there are %d bytes to spare" % _SIZE)
    return NvmStore(store, whole("offset", offset, 0, room - _SIZE))
