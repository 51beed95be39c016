"""Reads a recording of real pins, whatever made it."""

import codecs
import re
from pathlib import Path

from .capture import MOST_BYTES, Capture, Unreadable, too_large
from .csv_file import CsvFile
from .sigrok_file import SigrokFile
from .vcd_file import VcdFile

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def encoding_of(head: bytes) -> str:
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in ("utf-16-le", head[1::2]), ("utf-16-be", head[::2]):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # only a channel's name can depend on this guess
    return "utf-8-sig"


def open_capture(path: Path) -> Capture:
    """The format is told by the content."""
    if path.exists() and not path.is_file():
        raise Unreadable("it is not a plain file")
    with path.open("rb") as file:
        head = file.read(65536)
    if head.startswith(b"PK"):
        return SigrokFile(path)
    if path.stat().st_size > MOST_BYTES:
        raise too_large(path.stat().st_size)
    encoding = encoding_of(head)
    text = head.decode(encoding, errors="replace")
    if not text.strip():
        raise Unreadable("it is empty")
    if "\0" in text[:1000]:
        raise Unreadable("it is neither a sigrok session nor text: export it as CSV or VCD")
    if re.search(r"(?:^|[\r\n])[ \t]*\$(date|version|comment|timescale|scope|var)\s", text):
        return VcdFile(path, encoding)
    return CsvFile(path, encoding)
