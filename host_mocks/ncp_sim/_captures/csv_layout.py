"""Finds what a CSV file's first lines say: its delimiter, its channels, and where time is."""

import re
from itertools import pairwise

from . import csv_makers
from .capture import Channel, Unreadable, hertz
from .csv_cells import (
    NUMBER,
    TIME_NAME,
    cells,
    find_data,
    to_float,
    without_notes,
    without_text_columns,
)
from .csv_makers import Header

TIME_UNIT = re.compile(
    r"(?i)[(\[] *(m|u|µ|μ|n|p|)s(?:ec)? *[)\]]|^(m|micro|n|p|)(?:illi|ano|ico)?seconds?"
)
PREFIX_NS = {"": 1e9, "m": 1e6, "u": 1e3, "µ": 1e3, "μ": 1e3, "micro": 1e3, "n": 1, "p": 1e-3}
SECONDS = r"\D{0,200}?(?:CH\d:)?(\d+[.,]?\d*(?:e[-+]?\d\d?)?)"
TIME_IN_A_UNIT_ROW = re.compile(r"(?i)[(\[]?([muµμnp]?)s[)\]]?")
VOLT_UNIT = re.compile(r"(?i)(?:^|[(\[_ ])(m|milli|u|µ|μ|k)v(?:olts?)?[)\]]?$")
PREFIX_VOLTS = {"m": 1e-3, "milli": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "k": 1e3}


class Layout:
    def __init__(self, lines: list[str]) -> None:
        self.rate: float | None = None
        self.why_no_rate: str | None = None
        self.tick_ns: float | None = None  # of a time column; None if it counts samples
        if beside_the_samples := csv_makers.tektronix(lines):
            self.delimiter, self.first_row, header = beside_the_samples
            self.first = cells(lines[self.first_row], self.delimiter)
        else:
            lines = without_text_columns(lines)
            header = self._read_header(lines)
        if header.interval is not None:
            self._set_interval(header.interval)
        names, self.width = header.names, len(header.names)
        self._units = [*header.units, *[""] * self.width]
        self.times = [
            place for place in range(self.width) if is_time(names[place], self._units[place])
        ]
        hidden = set(self.times)
        rows = [cells(line, self.delimiter) for line in lines[self.first_row :]]
        if self.times == [0] and not any(row[0] for row in rows if row):
            self.times, self.why_no_rate = [], "its column of times is empty, and it has no rate"
        elif not self.times and self._starts_with_time(names[0], lines[self.first_row :]):
            self.times, hidden = [] if self.rate else [0], {0}
        if self.times:
            is_sigrok = "libsigrok" in "".join(lines[: self.first_row])
            self._read_tick(names[self.times[0]], self._units[self.times[0]], is_sigrok)
        self.channels = [
            Channel(name, place) for place, name in enumerate(names) if name and place not in hidden
        ]

    @property
    def is_ragged(self) -> bool:
        """With a time column for each channel, one may end before another."""
        return len(self.times) > 1

    def time_column(self, channel: Channel) -> int | None:
        """The nearest to its left, as some files have one for each channel."""
        before = [place for place in self.times if place < channel.place]
        return next(iter(before[-1:] or self.times), None)

    def volts_of(self, channel: Channel) -> float:
        """What a 1 in its column stands for."""
        unit = VOLT_UNIT.search(self._units[channel.place]) or VOLT_UNIT.search(channel.name)
        return PREFIX_VOLTS[unit[1].lower()] if unit else 1

    def _read_header(self, lines: list[str]) -> Header:
        self.delimiter, self.first_row = find_data(lines)
        whole_row = cells(lines[self.first_row], self.delimiter)
        self.first = without_notes(whole_row)
        head = csv_makers.read_head(lines[: self.first_row], self.delimiter, len(self.first))
        self._read_rate(head.text)
        header = csv_makers.read_header(head)
        width = len(header.names)
        # A row may be longer than the header only by notes, after one value for each name.
        if len(whole_row) > width and len(self.first) != width:
            raise Unreadable(
                f"line {self.first_row + 1} has {len(whole_row)} values under {width} names:"
                " if it has decimal commas, save it with semicolons between the values"
            )
        return header

    def _starts_with_time(self, name: str, lines: list[str]) -> bool:
        """Whether a first column with an unknown name holds the time."""
        if Channel(name, 0).number:
            return False
        firsts = ("".join(cells(line, self.delimiter)[:1]) for line in lines[:-1])
        values = [to_float(cell) for cell in firsts if NUMBER.fullmatch(cell)]
        rises = len(values) > 2 and all(early < late for early, late in pairwise(values))
        return rises or (not self.rate and self.first[0] not in ("0", "1"))

    def _read_rate(self, head: str) -> None:
        if stated := re.search(r"(?i)sampl(?:e ?rate|ing frequency)[^\d\n]{0,200}(\d.*)", head):
            self.rate = hertz(stated[1])
        elif stated := re.search(r"(?i)(?:sample interval|\btInc)" + SECONDS, head):
            self._set_interval(stated[1])

    def _set_interval(self, text: str) -> None:
        if not NUMBER.fullmatch(text) or not 1e-15 < to_float(text) < 1e6:
            given = f"given as {text[:20]!r}" if text else "left empty"
            self.why_no_rate = f"the time between its samples is {given}, so it has no sample rate"
        else:
            self.rate = 1 / to_float(text)

    def _read_tick(self, name: str, unit: str, is_sigrok: bool) -> None:
        unit = (
            TIME_IN_A_UNIT_ROW.sub(r"(\1s)", unit) if TIME_IN_A_UNIT_ROW.fullmatch(unit) else unit
        )
        stated = TIME_UNIT.search(unit) or TIME_UNIT.search(name)
        if re.match("(?i)sample|sequence|counter", unit or name):
            return
        self.tick_ns = PREFIX_NS[(stated[1] or stated[2] or "").lower()] if stated else 1e9
        if is_sigrok and self.rate:
            # sigrok counts in the largest unit that fits in a sample. Before 0.6 it rounds down.
            fitting = next((ns for ns in (1e9, 1e6, 1e3, 1) if ns <= 1e9 / self.rate), 1e-3)
            self.tick_ns = self.tick_ns if stated else fitting
            step = 1e9 / self.rate / self.tick_ns
            if step >= 1 and self.first[0] == str(int(step)):
                self.tick_ns *= step / int(step)


def is_time(name: str, unit: str) -> bool:
    is_named = TIME_NAME.fullmatch(name) or TIME_NAME.fullmatch(unit)
    in_seconds = TIME_IN_A_UNIT_ROW.fullmatch(unit) or re.search(r"[(\[] *[muµμnp]?s *[)\]]$", name)
    return bool(is_named or in_seconds)
