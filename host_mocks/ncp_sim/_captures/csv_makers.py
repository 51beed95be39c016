"""How each maker's CSV header names the channels. A reader returns None for another's."""

import re
from typing import NamedTuple

from .capture import Channel, Unreadable
from .csv_cells import DELIMITERS, TIME_NAME, UNIT_NAME, cells, is_data, is_value


class Head(NamedTuple):
    """What comes before the first row of samples."""

    text: str
    last_row: list[str]  # but for a row of units
    units: list[str]
    width: int  # of a row of samples


class Header(NamedTuple):
    names: list[str]
    units: list[str]
    interval: str | None = None  # seconds between samples, as written


def read_head(lines: list[str], delimiter: str, width: int) -> Head:
    rows = [row for row in (cells(line, delimiter) for line in lines) if row]
    rows = [
        row for row in rows if not re.match(r"(?i)\W*(Samplerate|META|Channels \()", "".join(row))
    ]
    units = rows.pop() if rows and all(map(UNIT_NAME.fullmatch, rows[-1][:width])) else []
    return Head("\n".join(lines), rows[-1] if rows else [], units, width)


def sigrok(head: Head) -> Header | None:
    """A comment lists the channels, and there may be a time column before them."""
    listed = re.search(r"(?i)Channels \(\d+/\d+\):(.*)", head.text)
    if not listed:
        return None
    names = [name.strip(' "') for name in re.split(r"[,;\t|]", listed[1]) if name.strip(' "')]
    time = (head.units or head.last_row or ["Time"])[:1] if head.width > len(names) else []
    return Header(time + names, [])


def rigol(head: Head) -> Header | None:
    """The start and the interval stand to the right of the names, or under them."""
    names, interval = head.last_row, None
    settings = [name for name in names if re.match(r"(?i)(start|increment)$|t(0|Inc) *=", name)]
    if not any(re.match("(?i)increment|tInc", name) for name in settings):
        return None
    for name, unit in zip(names, [*head.units, *[""] * len(names)], strict=False):
        interval = unit if name.lower() == "increment" else interval
    units = head.units or (["Sequence"] if interval is not None and names[0] == "X" else [])
    return Header([name for name in names if name not in settings], units, interval)


def siglent(head: Head) -> Header | None:
    """A row that starts with Source lists the channels, among other settings."""
    sources = re.findall(r"(?im)^[^\w\n]*Source\W+(.*)", head.text)
    if not sources or names_the_columns(head):
        return None
    return Header(["", *re.findall(r"\w+", sources[-1])], head.units)


def units_alone(head: Head) -> Header | None:
    """Some scopes give settings and then a row of units, but no names."""
    names = head.last_row
    has_channels = any(Channel(name, 0).number is not None for name in names[1:])
    is_setting = not has_channels and (":" in "".join(names) or is_data(names[1:]))
    if head.units and (is_setting or not (len(names) == head.width or names_the_columns(head))):
        return Header(["", *(f"CH{place}" for place in range(1, head.width))], head.units)
    return None


def plain(head: Head) -> Header | None:
    """A row of names, and perhaps one of units: Saleae, PicoScope, WaveForms, Keysight."""
    return Header(head.last_row, head.units) if head.last_row else None


def names_the_columns(head: Head) -> bool:
    names = head.last_row
    return len(names) >= head.width and bool(TIME_NAME.fullmatch(names[0]))


def read_header(head: Head) -> Header:
    for reader in sigrok, rigol, siglent, units_alone, plain:
        if header := reader(head):
            return header
    raise Unreadable("it has no header row to name its channels")


def tektronix(lines: list[str]) -> tuple[str, int, Header] | None:
    """A TDS has no header: its settings stand beside the first samples, in six columns a channel.

    Returns the delimiter and the first row too.
    """
    for delimiter in DELIMITERS:
        rows = [cells(line, delimiter) + [""] * 6 for line in lines]
        for index, first in enumerate(rows):
            if first[0].lower() == "record length" and is_value(first[3]):
                return delimiter, index, tektronix_header(rows[index:])
    return None


def tektronix_header(rows: list[list[str]]) -> Header:
    names: list[str] = []
    units: list[str] = []
    interval = None
    for start in (place for place, cell in enumerate(rows[0]) if cell.lower() == "record length"):
        settings = {row[start].lower(): row[start + 1] for row in rows if len(row) > start + 1}
        names += [""] * (start + 3 - len(names)) + ["Time", settings.get("source") or "CH1"]
        units += [""] * (start + 4 - len(units)) + [settings.get("vertical units", "")]
        interval = settings.get("sample interval")
    return Header(names, units, interval)
