"""The numbers in a CSV file's rows: by numpy where they are regular, and else one by one."""

import csv
import itertools
import math
from collections.abc import Callable, Sequence
from datetime import datetime, timezone

import numpy as np

from .._clock import SECOND
from .csv_cells import ISO_TIME, bad_row, is_value, to_float
from .csv_layout import Layout
from .volts import Array


class Rows:
    """Reads columns that share a time column, a piece of text at a time."""

    def __init__(
        self, layout: Layout, time_place: int | None, places: Sequence[int], tick: float
    ) -> None:
        self._layout, self._time_place, self._places, self._tick = layout, time_place, places, tick
        self._is_iso = time_place is not None and any(map(ISO_TIME.fullmatch, layout.first))
        self._first_date: datetime | None = None
        self._line = layout.first_row
        self._bad: tuple[int, str, str] | None = None  # a row that may yet prove to be the last
        self.count, self.now = 0, -math.inf

    def read(self, text: str) -> tuple[Array, Array]:
        """Nanoseconds, and a row of values for each. Rows that only repeat may be left out."""
        first = text[: text.find("\n") + 1] or text
        repeats = len(text) // len(first)
        if text == first * repeats:
            return self._one_by_one([(first.removesuffix("\n"), repeats)])
        if regular := self._at_once(text):
            return regular
        lines = text.removesuffix("\n").split("\n")
        return self._one_by_one(
            [(line, len(list(same))) for line, same in itertools.groupby(lines)]
        )

    def finish(self, remark: Callable[[str], None]) -> None:
        if self._bad:
            remark(f"Line {self._bad[0]}, the last, is cut short or no sample, and is left out.")

    def _at_once(self, text: str) -> tuple[Array, Array] | None:
        """None if any row is odd. Reading one by one then skips that row, or names it."""
        delimiter = self._layout.delimiter
        if self._is_iso or self._bad or not text.strip():
            return None
        lines = (text if delimiter == "," else text.replace(",", ".")).split("\n")
        columns = [*self._places, *([] if self._time_place is None else [self._time_place])]
        try:
            table = np.loadtxt(
                lines, delimiter=delimiter, usecols=columns, comments=None, quotechar='"', ndmin=2
            )
        except ValueError:
            return None
        rows, values = len(table), table[:, : len(self._places)]
        counted = self.count + np.arange(rows)
        with np.errstate(over="ignore"):
            times = (counted if self._time_place is None else table[:, -1]) * self._tick
        is_in_order = self.now <= times[0] and (times[1:] >= times[:-1]).all()
        if not (is_in_order and np.isfinite(times).all() and self._has_even_width(text, rows)):
            return None
        self._line += len(lines) - text.endswith("\n")
        self.count, self.now = self.count + rows, float(times[-1])
        return times, values

    def _has_even_width(self, text: str, rows: int) -> bool:
        delimiter, width = self._layout.delimiter, self._layout.width
        gaps = text.count(delimiter)
        if gaps == rows * width:
            return text.count(delimiter + "\n") == rows
        return gaps == rows * (width - 1)

    def _one_by_one(self, runs: list[tuple[str, int]]) -> tuple[Array, Array]:
        times, values = [], []
        for line, count in runs:
            self._line += count
            row = self._split(line)
            if not "".join(row).strip():
                continue
            if self._bad:
                raise bad_row(*self._bad)
            try:
                if self._layout.is_ragged and not "".join(row[self._places[0] :][:1]).strip():
                    continue
                when, found = self._time(row), [to_float(row[place]) for place in self._places]
                self._check(row, when)
            except (ValueError, IndexError) as error:
                cause = str(error) if str(error).startswith("it") else ""
                self._bad = self._line, self._layout.delimiter.join(row), cause
                continue
            self.count, self.now = self.count + count, when
            times.append(when)
            values.append(found)
        return np.array(times, float), np.array(values, float).reshape(-1, len(self._places))

    def _time(self, row: list[str]) -> float:
        if self._time_place is None:
            return self.count * self._tick
        cell = row[self._time_place]
        return self._date(cell) if self._is_iso else to_float(cell) * self._tick

    def _check(self, row: list[str], when: float) -> None:
        if not self.now <= when < math.inf or math.isinf(when):
            raise ValueError("its time goes backwards")
        if not self._layout.is_ragged and any(
            is_value(cell.strip()) for cell in row[self._layout.width :]
        ):
            raise ValueError("it has more values than the header has names")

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
