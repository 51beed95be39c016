"""A value change dump. pyvcd's reader fails on names with spaces, which analysers write."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from .capture import (
    FLOATING,
    Capture,
    Channel,
    Samples,
    Unreadable,
    check_limit,
    hertz,
    in_chunks,
    share_read,
)
from .volts import Chunks

CHUNK = 1 << 20
UNIT_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3, "fs": 1e-6}
LEVELS = {"0": 0, "l": 0, "1": 1, "h": 1, "z": FLOATING}  # at x a wire keeps its last level
SCALARS = frozenset("01xXzZuUwWlLhH-")
DEEPEST, MOST_CHANNELS, MOST_LETTERS = 500, 200_000, 20_000_000
LONGEST_WORD = 1000  # of a definition. The rest of it is left out.
WIDEST = 64  # of a vector, whose bits are channels


class VcdFile(Capture):
    kind = "VCD"

    def __init__(self, path: Path, encoding: str) -> None:
        super().__init__()
        self._path, self._encoding = path, encoding
        self._tick = 0.0
        self.channels = []
        self._variables: list[tuple[str, int | None]] = []  # its code, and its bit unless real
        self._letters = 0  # in the channels' names, each with its scopes
        scopes: list[str] = []
        for keyword, words in self._definitions(self._words()):
            if keyword == "$scope":
                scopes.append("".join(words[1:])[:LONGEST_WORD])
                check_limit(len(scopes), DEEPEST, "scopes inside each other")
            elif keyword == "$upscope":
                del scopes[-1:]
            elif keyword == "$var":
                self._declare(words, ".".join(scopes))
            elif keyword == "$timescale":
                scale = re.fullmatch(r"(\d{1,9}(?:\.\d+)?)([munpf]?s)", "".join(words).lower())
                self._tick = float(scale[1]) * UNIT_NS[scale[2]] if scale else 0
            elif stated := re.search(r"Acquisition with \S+ channels at (.*)", " ".join(words)):
                self.rate = hertz(stated[1])
        if not self._tick:
            raise Unreadable("it has no $timescale, such as 1 ns")

    def _levels(self, channel: Channel) -> Chunks:
        code, bit = self._variables[channel.place]
        if bit is None:
            return self._from_volts(channel, lambda: in_chunks(self._volts(code)))
        return in_chunks(self._bits(code, bit))

    def _bits(self, code: str, bit: int) -> Samples:
        for when, bits in self._values(code):
            padded = bits.lower().rjust(bit + 1, "0" if bits[:1] in "1" else bits[0].lower())
            if padded[-1 - bit] in LEVELS:
                yield when, LEVELS[padded[-1 - bit]]

    def _volts(self, code: str) -> Samples:
        for when, text in self._values(code):
            try:
                yield when, float(text)
            except ValueError:
                raise Unreadable(f"it is damaged: {text[:20]!r} is no number") from None

    def _declare(self, words: list[str], scope: str) -> None:
        if len(words) < 4 or not re.fullmatch(r"\d{1,9}", words[1]):
            raise Unreadable(f"it is damaged: $var {' '.join(words)[:40]!r}")
        kind, width, code, name = words[0], int(words[1]), words[2], " ".join(words[3:])
        bits: dict[str, int | None] = {name.replace(" [", "["): None if "real" in kind else 0}
        if width > 1 and "real" not in kind:
            ends = re.search(r" ?\[(\d{1,9}):(\d{1,9})\]$", name)
            name = name[: ends.start()] if ends else name
            left, right = map(int, ends.groups()) if ends else (1, 0)
            step = 1 if left > right else -1
            bits = {f"{name}[{right + step * bit}]": bit for bit in range(min(width, WIDEST))}
        for label, bit in bits.items():
            self.channels.append(Channel(label, len(self._variables), scope))
            self._variables.append((code, bit))
            self._letters += len(scope) + len(label) + len(code)
        check_limit(len(self.channels), MOST_CHANNELS, "channels")
        check_limit(self._letters, MOST_LETTERS, "letters in its channels' names")

    def _words(self) -> Iterator[str]:
        def chunks() -> Iterator[list[str]]:
            with self._path.open(encoding=self._encoding, errors="replace") as file:
                rest = ""
                while text := file.read(CHUNK):
                    self.share_read = share_read(file)
                    words = (rest + text).split()
                    rest = "" if text[-1].isspace() else words.pop()[:CHUNK]
                    yield words
                yield [rest] if rest else []

        return itertools.chain.from_iterable(chunks())

    def _definitions(self, words: Iterator[str]) -> Iterator[tuple[str, list[str]]]:
        for keyword in words:
            if keyword.startswith("$"):
                body = itertools.takewhile("$end".__ne__, words)
                kept = [word[:LONGEST_WORD] for word in itertools.islice(body, 100)]
                for _ in body:
                    pass
                if keyword == "$enddefinitions":
                    return
                yield keyword, kept
        raise Unreadable("it is cut short before $enddefinitions")

    def _values(self, wanted: str) -> Iterator[tuple[float, str]]:
        words, now = self._words(), 0.0
        for _ in self._definitions(words):
            pass
        for word in words:
            first = word[0]
            if first in SCALARS and len(word) > 1:
                if word[1:] == wanted:
                    self.start = min(self.start, now)
                    yield now, first
            elif first == "#" and (when := self._time(word[1:])) >= now:
                now = when
                if len(self.stamps) < 1000 and now > self.start:
                    self.stamps.append(now)
            elif first in "bBrRsS":
                if next(words, None) == wanted:
                    self.start = min(self.start, now)
                    yield now, word[1:]
            elif word == "$comment":
                for _ in itertools.takewhile("$end".__ne__, words):
                    pass
            elif first != "$":
                if next(words, None) is not None:
                    fault = "goes back in time" if first == "#" else "is no time and no value"
                    raise Unreadable(f"it is damaged: {word[:20]!r} {fault}")
                self._remark("The file is cut short.")
        self.end = now
        self.stamps = [each for each in self.stamps if each < now]  # the end may be off the grid

    def _time(self, digits: str) -> float:
        return float(digits) * self._tick if re.fullmatch(r"[0-9]{1,30}(\.\d*)?", digits) else -1
