"""The rows of a CSV file from a logic analyser or an oscilloscope."""

import csv
import itertools
import math
import re
from collections.abc import Iterator
from datetime import datetime, timezone
from pathlib import Path

from .._clock import SECOND
from .capture import Capture, Channel, Samples, Trace, Unreadable
from .csv_layout import ISO_TIME, Layout, bad_row, is_value, to_float

CHUNK = 1 << 16
HEAD_LINES = 200
PACKED = re.compile(r"(?i)data ?\[(hex|dec|bin)\]|D\d+-D\d+")


class HasVolts(Exception):
    pass


class CsvFile(Capture):
    kind = "CSV"

    def __init__(self, path: Path, encoding: str) -> None:
        super().__init__()
        self._path, self._encoding = path, encoding
        with path.open(encoding=encoding, errors="replace") as file:
            self._head = list(itertools.islice(iter(lambda: file.readline(CHUNK), ""), HEAD_LINES))
        self._layout = Layout([line.rstrip("\n") for line in self._head])
        self.rate, self.channels = self._layout.rate, self._layout.channels
        self._first_date: datetime | None = None
        self._rows = 0

    def trace(self, channel: Channel) -> Trace:
        if PACKED.fullmatch(channel.name):
            raise Unreadable(f"{channel.name} packs several channels: export a column for each")
        try:
            return Trace(self._levels(channel))
        except HasVolts:
            found = self._from_volts(channel, lambda: self._samples(channel))
        if not self.rate and self.end > self.start:
            self.rate = (self._rows - 1) * SECOND / (self.end - self.start)
        return found

    def _levels(self, channel: Channel) -> Samples:
        changed, last = math.nan, None
        for when, value in self._samples(channel):
            if value != last:
                if value not in (0, 1):
                    raise HasVolts
                if when == changed:
                    raise Unreadable(
                        f"{channel.name} changes twice at {when / SECOND:g} s: its times have lost"
                        " digits, as in a spreadsheet. Use the file as it was exported"
                    )
                changed, last = when if last is not None else math.nan, value
                yield when, value

    def _samples(self, channel: Channel) -> Samples:
        layout, place = self._layout, channel.place
        time_place, tick = layout.time_column(channel), layout.tick_ns or SECOND / self._need_rate()
        is_iso = time_place is not None and any(map(ISO_TIME.fullmatch, layout.first))
        is_ragged, line = len(layout.times) > 1, layout.first_row
        self._rows, now, stamps = 0, -math.inf, []
        rows = self._runs()
        for row, count in rows:
            line += count
            try:
                if not row[place].strip() and (is_ragged or not "".join(row).strip()):
                    continue
                if time_place is None:
                    when = self._rows * tick
                else:
                    when = (
                        self._date(row[time_place]) if is_iso else to_float(row[time_place]) * tick
                    )
                value = to_float(row[place])
                if not now <= when < math.inf:
                    raise ValueError("its time goes backwards")
                if len(row) > layout.width and not is_ragged:
                    self._check_width(row)
            except (ValueError, IndexError) as error:
                if "".join(row).strip() and not (is_ragged and isinstance(error, IndexError)):
                    self._bad_row(line, row, error, is_last=next(rows, None) is None)
                continue
            if self._rows < 1000:
                stamps.append(when)
            self._rows, now = self._rows + count, when
            yield when, value
        if stamps:
            self.start, self.stamps = min(self.start, stamps[0]), stamps[1:-1]
            self.end = max(self.end, self._rows * tick if time_place is None else now)

    def _check_width(self, row: list[str]) -> None:
        if any(is_value(cell.strip()) for cell in row[self._layout.width :]):
            raise ValueError("it has more values than the header has names")

    def _bad_row(self, line: int, row: list[str], error: Exception, is_last: bool) -> None:
        if is_last:
            self._remark(f"Line {line}, the last, is cut short or no sample, and is left out.")
            return
        cause = str(error) if str(error).startswith("it") else ""
        raise bad_row(line, self._layout.delimiter.join(row), cause)

    def _runs(self) -> Iterator[tuple[list[str], int]]:
        """Each row, and how often it repeats, which without a time column is very often."""
        with self._path.open(encoding=self._encoding, errors="replace") as file:
            for _ in range(self._layout.first_row):
                file.readline(CHUNK)
            while text := file.read(CHUNK) + file.readline(CHUNK):
                first = text[: text.find("\n") + 1] or text
                if text == first * (len(text) // len(first)):
                    runs = [(first, len(text) // len(first))]
                else:
                    lines = text.removesuffix("\n").split("\n")
                    runs = [(each, len(list(same))) for each, same in itertools.groupby(lines)]
                yield from ((self._split(each), count) for each, count in runs)

    def _split(self, line: str) -> list[str]:
        if '"' not in line:
            return line.split(self._layout.delimiter)
        try:
            return next(csv.reader([line], delimiter=self._layout.delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]

    def _date(self, text: str) -> float:
        """Nanoseconds from the first row's second, as a float of the whole date would lose them."""
        match = ISO_TIME.fullmatch(text.strip())
        if not match:
            raise ValueError
        zone = f"{match[3]}:{match[4]}" if match[3] else ""
        date = datetime.fromisoformat(match[1] + zone)
        date = date.replace(tzinfo=date.tzinfo or timezone.utc)
        self._first_date = self._first_date or date
        whole = (date - self._first_date).total_seconds()
        return whole * SECOND + to_float(match[2] or "0") * SECOND
