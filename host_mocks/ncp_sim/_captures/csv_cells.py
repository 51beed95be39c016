"""What a cell of a CSV file holds, and where the rows of samples begin."""

import csv
import re
from collections import Counter
from contextlib import suppress

from .capture import Channel, Unreadable

NUMBER = re.compile(r"[-+\u2212]?(\d+(?:[.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)([.,]\d+)?(?:Z|([-+]\d\d):?(\d\d))?")
TIME_NAME = re.compile(
    r"(?i)(times?|timestamp|t|x|x-axis|(milli|micro|nano|pico)?seconds?|samples?|sequence|counter)"
    r"\s*([(\[].*[)\]])?"
)
UNIT_NAME = re.compile(
    r"(?i)|-|logic|value|v dc|samples|sequence|counter|\(\w{1,4}\)"
    r"|[(\[]?([muµμnpk]?[sv]|(milli)?volts?|\w*seconds?)[)\]]?"
)
DELIMITERS = ";\t|,"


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
    """The row without any text to the right of a time and a level."""
    end = max((place for place, cell in enumerate(row, 1) if is_value(cell)), default=0)
    return row[:end] if end >= 2 else row


def is_data(row: list[str]) -> bool:
    filled = list(filter(None, without_notes(row)))
    return bool(filled) and all(map(is_value, filled))


def is_a_sample(row: list[str]) -> bool:
    return len(row) > 2 and is_value(row[0])


def without_text_columns(lines: list[str]) -> list[str]:
    """Empties each column that holds a decoder's text or a bus in hex, between the numbers."""
    delimiter = next((each for each in DELIMITERS if each in "".join(lines[-3:])), ",")
    rows = [cells(line, delimiter) for line in lines]
    samples = list(filter(is_a_sample, rows))
    counts = Counter(
        place
        for row in map(without_notes, samples)
        for place, cell in enumerate(row)
        if cell and not is_value(cell)
    )
    text = {place for place, count in counts.items() if count > max(2, len(samples) / 10)}
    return [
        delimiter.join("" if place in text else cell for place, cell in enumerate(row))
        if text and is_a_sample(row)
        else line
        for line, row in zip(lines, rows, strict=True)
    ]


def find_data(lines: list[str]) -> tuple[str, int]:
    """The delimiter, and the index of the first row of samples."""
    for index, line in enumerate(lines):
        for delimiter in DELIMITERS:
            if (delimiter in line or delimiter == ",") and is_data(cells(line, delimiter)):
                later = (cells(each, delimiter) for each in lines[index + 1 :])
                if is_data(next(filter(None, later), ["0"])):  # else it is a title
                    refuse_spoilt_samples(lines[: index + 1], delimiter)
                    return delimiter, index
    raise Unreadable("it is no sigrok session or VCD, and has no rows of numbers as a CSV would")


def refuse_spoilt_samples(lines: list[str], delimiter: str) -> None:
    """Damaged rows between the header and the first good row would be taken for titles."""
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
