"""A CSV file from a logic analyser or an oscilloscope."""

import itertools
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from .._clock import SECOND
from .capture import Capture, Channel, Trace, Unreadable, check_limit, share_read
from .csv_cells import DELIMITERS
from .csv_layout import Layout
from .csv_rows import Rows
from .volts import Array, Chunks

CHUNK = 1 << 20
LONGEST_LINE = 1 << 16
HEAD_LINES, MOST_COLUMNS = 200, 2_000
PACKED = re.compile(r"(?i)data ?\[(hex|dec|bin)\]|D\d+-D\d+")


class Column:
    """Samples that have been parsed once. Those of a long file are kept on the disk."""

    def __init__(self) -> None:
        self._store = tempfile.SpooledTemporaryFile(16 << 20)  # noqa: SIM115
        self._sizes: list[int] = []
        self.is_logic = True

    def __del__(self) -> None:
        self._store.close()

    def add(self, times: Array, values: Array) -> None:
        if ((values == 0) | (values == 1)).all():
            moves = np.concatenate(([True], values[1:] != values[:-1]))
            times, values = times[moves], values[moves]
        else:
            self.is_logic = False
        with np.errstate(over="ignore"):
            self._store.write(times.astype("d").tobytes() + values.astype("f").tobytes())
        self._sizes.append(len(times))

    def chunks(self) -> Chunks:
        self._store.seek(0)
        for size in self._sizes:
            times = np.frombuffer(self._store.read(8 * size), "d")
            yield times, np.frombuffer(self._store.read(4 * size), "f")


class CsvFile(Capture):
    kind = "CSV"

    def __init__(self, path: Path, encoding: str) -> None:
        super().__init__()
        self._path, self._encoding = path, encoding
        with path.open(encoding=encoding, errors="replace") as file:
            lines = iter(lambda: file.readline(LONGEST_LINE + 2), "")
            head = [line.rstrip("\n") for line in itertools.islice(lines, HEAD_LINES)]
        for line in head:
            check_limit(len(line), LONGEST_LINE, "letters in a line")
            check_limit(max(map(line.count, DELIMITERS)), MOST_COLUMNS, "columns")
        self._layout = Layout(head)
        self.rate, self.channels = self._layout.rate, self._layout.channels
        self._columns: dict[Channel, Column] = {}

    def prepare(self, channels: Sequence[Channel]) -> None:
        for channel in channels:
            if PACKED.fullmatch(channel.name):
                raise Unreadable(f"{channel.name} packs several channels: export a column for each")
        unread = [channel for channel in channels if channel not in self._columns]
        is_ragged = self._layout.is_ragged
        for together in [[each] for each in unread] if is_ragged else filter(None, [unread]):
            self._read(together)

    def trace(self, channel: Channel, select: Trace | None = None) -> Trace:
        found = super().trace(channel, select)
        times = np.array(found.times[1:])
        if self._columns[channel].is_logic and len(twice := times[1:][times[1:] == times[:-1]]):
            raise Unreadable(
                f"{channel.name} changes twice at {twice[0] / SECOND:g} s: its times have lost"
                " digits, as in a spreadsheet. Use the file as it was exported"
            )
        return found

    def _levels(self, channel: Channel) -> Chunks:
        self.prepare([channel])
        column = self._columns[channel]
        return column.chunks() if column.is_logic else self._from_volts(channel, column.chunks)

    def _read(self, channels: list[Channel]) -> None:
        layout = self._layout
        time_place, tick = (
            layout.time_column(channels[0]),
            layout.tick_ns or SECOND / self._need_rate(layout.why_no_rate),
        )
        rows = Rows(layout, time_place, [channel.place for channel in channels], tick)
        columns = {channel: Column() for channel in channels}
        stamps: list[float] = []
        for times, values in map(rows.read, self._pieces()):
            stamps += times[: 1000 - len(stamps)].tolist()
            for index, (channel, column) in enumerate(columns.items() if len(times) else ()):
                column.add(times, values[:, index] * layout.volts_of(channel))
        rows.finish(self._remark)
        self._columns.update(columns)
        if stamps:
            self.start, self.stamps = min(self.start, stamps[0]), stamps[1:-1]
            self.end = max(self.end, rows.count * tick if time_place is None else rows.now)
        has_volts = not all(column.is_logic for column in columns.values())
        if has_volts and not self.rate and self.end > self.start:
            self.rate = (rows.count - 1) * SECOND / (self.end - self.start)

    def _pieces(self) -> Iterator[str]:
        """Whole lines."""
        with self._path.open(encoding=self._encoding, errors="replace") as file:
            for _ in range(self._layout.first_row):
                file.readline()
            while text := file.read(CHUNK) + file.readline(LONGEST_LINE):
                self.share_read = share_read(file)
                yield text
