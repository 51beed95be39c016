"""Finds what a CSV file's first lines say: its delimiter, its channels, and where time is."""

import csv
import re
from contextlib import suppress

from .capture import Channel, Unreadable, hertz

NUMBER = re.compile(r"[-+\u2212]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)([.,]\d+)?(?:Z|([-+]\d\d):?(\d\d))?")
TIME_NAME = re.compile(
    r"(?i)(times?|timestamp|t|x|x-axis|(milli|micro|nano|pico)?seconds?|samples?|sequence|counter)"
    r"\s*([(\[].*[)\]])?"
)
UNIT_NAME = re.compile(r"(?i)|-|logic|volts?|value|v|v dc|s|\w*seconds?|samples|sequence|counter")
TIME_UNIT = re.compile(
    r"(?i)[(\[] *(m|u|µ|μ|n|p|)s(?:ec)? *[)\]]|^(m|micro|n|p|)(?:illi|ano|ico)?seconds?"
)
PREFIX_NS = {"": 1e9, "m": 1e6, "u": 1e3, "µ": 1e3, "μ": 1e3, "micro": 1e3, "n": 1, "p": 1e-3}
SECONDS = r"\D*?(?:CH\d:)?(\d+[.,]?\d*(?:e[-+]?\d\d?)?)"


def to_float(text: str) -> float:
    return float(text.replace(",", ".").replace("\u2212", "-"))


def cells(line: str, delimiter: str) -> list[str]:
    found = []
    with suppress(csv.Error):
        found = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    found = [cell.strip() for cell in found]
    while found and not found[-1]:
        found.pop()
    return found


def is_value(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or ISO_TIME.fullmatch(cell))


def without_notes(row: list[str]) -> list[str]:
    """Less any text to the right of a time and a level."""
    end = max((place for place, cell in enumerate(row, 1) if is_value(cell)), default=0)
    return row[:end] if end >= 2 else row


def is_data(row: list[str]) -> bool:
    filled = list(filter(None, without_notes(row)))
    return bool(filled) and all(map(is_value, filled))


def find_data(lines: list[str]) -> tuple[str, int]:
    """The delimiter, and the index of the first row of samples."""
    for index, line in enumerate(lines):
        for delimiter in ";\t|,":
            if (delimiter in line or delimiter == ",") and is_data(cells(line, delimiter)):
                later = (cells(each, delimiter) for each in lines[index + 1 :])
                if is_data(next(filter(None, later), ["0"])):  # else it is a title
                    refuse_spoilt_samples(lines[: index + 1], delimiter)
                    return delimiter, index
    raise Unreadable("it is no sigrok session or VCD, and has no rows of numbers as a CSV would")


def refuse_spoilt_samples(lines: list[str], delimiter: str) -> None:
    """Between the header and the first good row, which is the last here, they pass for titles."""
    *before, good = (cells(line, delimiter) for line in lines)
    width, spoilt = len(without_notes(good)), None
    for index, row in reversed(list(enumerate(before))):
        if not row:
            continue
        if len(row) < width:
            return
        is_time = row[0] and (TIME_NAME.fullmatch(row[0]) or UNIT_NAME.fullmatch(row[0]))
        if is_time or not any(map(is_value, row)):
            if spoilt is not None and (is_time or Channel(row[0], 0).number is not None):
                raise bad_row(spoilt + 1, lines[spoilt])
            return
        spoilt = spoilt if is_data(row) else index


def bad_row(line: int, text: str, cause: str = "") -> Unreadable:
    return Unreadable(f"line {line}, {text[:50]!r}: {cause or 'a value is missing, or no number'}")


class Layout:
    def __init__(self, lines: list[str]) -> None:
        self.delimiter, self.first_row = find_data(lines)
        head = "\n".join(lines[: self.first_row])
        whole_row = cells(lines[self.first_row], self.delimiter)
        self.first = without_notes(whole_row)
        self.rate: float | None = None
        self.tick_ns: float | None = None  # of a time column; None if it counts samples
        self._read_rate(head)
        rows = (cells(line, self.delimiter) for line in lines[: self.first_row])
        names, units = self._find_names([row for row in rows if row], head)
        self.width = len(names)
        # A row may be longer than the header only by notes, after one value for each name.
        if len(whole_row) > self.width and len(self.first) != self.width:
            raise Unreadable(
                f"line {self.first_row + 1} has {len(whole_row)} values under {self.width} names:"
                " if it has decimal commas, save it with semicolons between the values"
            )
        self.times = [
            place
            for place, pair in enumerate(zip(names, units, strict=False))
            if any(map(TIME_NAME.fullmatch, pair))
        ]
        if not self.times and not self.rate and names and self.first[0] not in ("0", "1"):
            self.times = [0] if not Channel(names[0], 0).number else []  # under another name
        if self.times:
            self._read_tick(names[self.times[0]], units[self.times[0]], "libsigrok" in head)
        self.channels = [
            Channel(name, place)
            for place, name in enumerate(names)
            if name and place not in self.times
        ]

    def time_column(self, channel: Channel) -> int | None:
        """The nearest to its left, as some files have one for each channel."""
        before = [place for place in self.times if place < channel.place]
        return next(iter(before[-1:] or self.times), None)

    def _read_rate(self, head: str) -> None:
        if stated := re.search(r"(?i)sampl(?:e ?rate|ing frequency)[^\d\n]*(\d.*)", head):
            self.rate = hertz(stated[1])
        elif stated := re.search(r"(?i)(?:sample interval|\btInc)" + SECONDS, head):
            self._set_interval(stated[1])

    def _set_interval(self, text: str) -> None:
        if not NUMBER.fullmatch(text) or not 1e-15 < to_float(text) < 1e6:
            raise Unreadable(f"the time between its samples is given as {text[:20]!r}")
        self.rate = 1 / to_float(text)

    def _find_names(self, rows: list[list[str]], head: str) -> tuple[list[str], list[str]]:
        width, units = len(self.first), []
        rows = [
            row
            for row in rows
            if not re.match(r"(?i)\W*(Samplerate|META|Channels \()", "".join(row))
        ]
        if rows and all(UNIT_NAME.fullmatch(cell) for cell in rows[-1][:width]):
            units = rows.pop()
        if listed := re.search(r"(?i)Channels \(\d+/\d+\):(.*)", head):  # sigrok's
            names = [
                name.strip(' "') for name in re.split(r"[,;\t|]", listed[1]) if name.strip(' "')
            ]
            timed = width > len(names)
            first = (units or rows[-1])[0] if units or rows else "Time"
            names, units = [first] * timed + names, [""] * timed
        else:
            names = rows[-1] if rows else []
        lower = [name.lower() for name in names]
        if "increment" in lower:  # Rigol's
            self._set_interval([*units, *[""] * len(names)][lower.index("increment")])
            names = [name for name in names if name.lower() not in ("start", "increment")]
        names = [name for name in names if not re.match(r"t(0|Inc) *=", name)]
        is_header = len(names) >= width and TIME_NAME.fullmatch(names[0])
        if (units and len(names) != width and not is_header) or lower[:1] == ["source"]:
            sources = re.findall(r"(?im)^\W*Source\W+(.*)", head)  # Siglent's
            found = re.findall(r"\w+", sources[-1]) if sources else []
            names = ["", *(found or (f"CH{place}" for place in range(1, width)))]
        elif units and not any(Channel(name, 0).number is not None for name in names[1:]):
            is_setting = ":" in "".join(names) or is_data(names[1:])
            names = ["", *(f"CH{place}" for place in range(1, width))] if is_setting else names
        if not names:
            raise Unreadable("it has no header row to name its channels")
        return names, [*units, *[""] * len(names)]

    def _read_tick(self, name: str, unit: str, is_sigrok: bool) -> None:
        stated = TIME_UNIT.search(unit) or TIME_UNIT.search(name)
        if re.match("(?i)sample|sequence|counter", unit or name):
            return
        self.tick_ns = PREFIX_NS[(stated[1] or stated[2] or "").lower()] if stated else 1e9
        if is_sigrok and self.rate:
            # It counts in the largest unit that fits in a sample, and before 0.6 rounds each down.
            fitting = next((ns for ns in (1e9, 1e6, 1e3, 1) if ns <= 1e9 / self.rate), 1e-3)
            self.tick_ns = self.tick_ns if stated else fitting
            step = 1e9 / self.rate / self.tick_ns
            if step >= 1 and self.first[0] == str(int(step)):
                self.tick_ns *= step / int(step)
