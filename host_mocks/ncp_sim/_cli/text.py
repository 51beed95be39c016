"""Names from users' files, made safe to print."""

import unicodedata


def printable(text: str) -> str:
    """A control character is shown as its escape, so that no terminal obeys it."""
    return "".join(
        each if each.isprintable() or unicodedata.category(each) == "Zs" else ascii(each)[1:-1]
        for each in text
    )


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
