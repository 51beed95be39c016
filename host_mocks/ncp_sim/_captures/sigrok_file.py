"""A sigrok session: a zip of raw samples."""

import configparser
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from .._clock import SECOND
from .capture import MOST_BYTES, Capture, Channel, Unreadable, check_limit, hertz, too_large
from .volts import Chunks

CHUNK = 1 << 20
LONGEST_INDEX, LONGEST_METADATA = 20_000_000, 100_000  # bytes


class ZipSource(io.BufferedReader):
    """zipfile reads the list of members at one go, however long that is."""

    def read(self, size: int | None = -1) -> bytes:
        check_limit(size or 0, LONGEST_INDEX, "bytes in its zip's list of members")
        return super().read(size)


class SigrokFile(Capture):
    kind = "sigrok session"

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        with self._opened() as archive:
            size = sum(each.file_size for each in archive.infolist())
            if size > MOST_BYTES:
                raise too_large(size)
            # zipfile would unpack any other kind without a limit on memory.
            kinds = {each.compress_type for each in archive.infolist()}
            if kinds - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise Unreadable("its zip is not packed with deflate: save it again with sigrok")
            if "metadata" not in archive.namelist():
                raise Unreadable("it is a zip, but no sigrok session: export it as CSV or VCD")
            metadata = configparser.ConfigParser(interpolation=None, strict=False)
            with archive.open("metadata") as file:
                text = file.read(CHUNK)
            check_limit(len(text), LONGEST_METADATA, "bytes of metadata")
            lines = text.decode(errors="replace").splitlines()
            # An indent would continue the line before, and configparser is slow on a long line.
            metadata.read_file(line.strip()[:1000] for line in lines)
            device = dict(metadata["device 1"]) if "device 1" in metadata else {}
            self._unit = int(device.get("unitsize", 1))
        self.rate, self._logic = hertz(device.get("samplerate", "")), device.get("capturefile", "")
        keys = filter(None, (re.fullmatch(r"(probe|analog)([1-9]\d{0,3})", key) for key in device))
        self._kinds = {int(key[2]) - 1: key[1] for key in keys}
        self.channels = [
            Channel(device[f"{kind}{place + 1}"].replace(r"\s", " "), place)
            for place, kind in sorted(self._kinds.items())
        ]

    def _levels(self, channel: Channel) -> Chunks:
        period = SECOND / self._need_rate()
        if self._kinds[channel.place] == "analog":
            return self._from_volts(channel, lambda: self._volts(channel.place, period))
        if not channel.place // 8 < self._unit <= 64:
            raise Unreadable(f"it is damaged: {channel.name} is not in {self._unit}-byte samples")
        return self._changes(channel.place, period)

    def _at_place(self, number: int) -> list[Channel]:
        return [each for each in self.channels if each.place == number]

    def _changes(self, place: int, period: float) -> Chunks:
        for first, chunk in self._chunks(self._logic, self._unit, period):
            levels = np.frombuffer(chunk, "B")[place // 8 :: self._unit] & 1 << place % 8
            moves = np.concatenate(([0], np.flatnonzero(levels[1:] != levels[:-1]) + 1))
            yield (first + moves) * period, levels[moves] > 0

    def _volts(self, place: int, period: float) -> Chunks:
        for first, chunk in self._chunks(f"analog-1-{place + 1}", 4, period):
            volts = np.frombuffer(chunk, "<f4")
            yield (first + np.arange(len(volts))) * period, volts

    def _chunks(self, stem: str, unit: int, period: float) -> Iterator[tuple[int, bytes]]:
        """Whole samples, and the number of the first."""
        count, rest = 0, b""
        with self._opened() as archive:
            names = members(archive.namelist(), stem)
            size = sum(archive.getinfo(name).file_size for name in names)
            for name in names:
                with archive.open(name) as file:
                    while data := file.read(CHUNK):
                        data = rest + data
                        whole = len(data) // unit
                        rest = data[whole * unit :]
                        if whole:
                            yield count, data[: whole * unit]
                        count += whole
                        self.share_read = count * unit / size
        self.start, self.end = 0, max(self.end, count * period)

    @contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        try:
            with ZipSource(io.FileIO(self._path)) as file, zipfile.ZipFile(file) as archive:
                yield archive
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
            raise Unreadable(f"its zip is damaged or cut short ({error})") from None
        except (configparser.Error, ValueError):
            raise Unreadable("its metadata is damaged") from None


def members(names: list[str], stem: str) -> list[str]:
    """One member, or numbered ones in the order of their numbers."""
    if stem in names:
        return [stem]
    found = {name for name in names if re.fullmatch(re.escape(stem) + r"-\d+", name)}
    wanted = [f"{stem}-{number + 1}" for number in range(len(found) or 1)]
    if missing := next((name for name in wanted if name not in found), None):
        raise Unreadable(f"it is damaged: its samples in {missing} are missing")
    return wanted
