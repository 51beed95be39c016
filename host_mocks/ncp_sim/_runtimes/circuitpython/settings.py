"""settings.toml, as CircuitPython reads it: a small part of TOML, up to the first table."""

import re
from pathlib import Path

from ..._mcu.mcu import Mcu

QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(#.*)?')
ESCAPES = dict(zip("brntvf", "\b\r\n\t\v\f", strict=True))
ONLY_STRINGS_FROM = 10, 2


def unescape(escape: re.Match[str]) -> str:
    code = escape[1]
    return chr(int(code[1:], 16)) if code[1:] else ESCAPES.get(code, code)


def written(mcu: Mcu, key: str) -> str | None:
    """The text after the equals sign."""
    path = Path(mcu.files.root or ".", "settings.toml")
    for line in path.read_text("utf-8", "replace").split("\n") if path.is_file() else ():
        name, equals, value = (part.strip() for part in line.partition("="))
        if name.startswith("["):
            break
        if equals and name == key:
            return value
    return None


def get_setting(mcu: Mcu, key: str, default: object = None) -> object:
    text = written(mcu, key)
    if text is None:
        return default
    if quoted := QUOTED.fullmatch(text):
        return re.sub(r"\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)", unescape, quoted[1])
    bare = text.partition("#")[0].strip()
    if bare in ("true", "false") and mcu.version >= ONLY_STRINGS_FROM:
        return bare == "true"
    try:
        return int(bare, 0)
    except ValueError:
        raise ValueError(f"{key} in settings.toml is no string or whole number: {text}") from None


def getenv(mcu: Mcu, key: str, default: object = None) -> object:
    text = written(mcu, key)
    if text is None or mcu.version < ONLY_STRINGS_FROM or QUOTED.fullmatch(text):
        return get_setting(mcu, key, default)
    return default if text.startswith('"') else text.partition("#")[0].strip()
