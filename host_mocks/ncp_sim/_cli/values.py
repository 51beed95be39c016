"""Reads values as engineers type them."""

import math
import re
import unicodedata
from argparse import ArgumentTypeError

from quantiphy import Quantity

UNITS = {"A": "a|amps?", "V": "v|volts?", "ohm": "Ω|ω|r|ohms?", "s": "s|secs?|seconds?"}
EXAMPLES = {"A": "20mA", "V": "3.3V", "ohm": "7k87", "s": "1.5, 20ms, 1min or 1h"}
YES_OR_NO = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


class UsageError(ArgumentTypeError):
    """A mistake in the command or in its input. It ends the command with status 2."""


def quantity(typed: str, unit: str) -> float:
    text = re.sub(r"\s*([^\d\s.,])\s*", r"\1", unicodedata.normalize("NFKC", typed).strip())
    text = text.replace("μ", "u").replace("K", "k")
    if grouped := re.match(r"([1-9]\d{0,2}),(\d{3})(?![\d,.])", text):
        whole, rest = grouped.groups()
        raise UsageError(f"{typed!r} is ambiguous: it could be {whole}{rest} or {whole}.{rest}")
    # In 7k87, 4R7 and 3V3 the letter stands where the decimal point would.
    point = {"ohm": "kMRr", "V": "Vv"}.get(unit, "Aa")
    text = re.sub(rf"^(\d+)([{point}])(\d+)", r"\1.\3\2", text.replace(",", "."))
    match = re.fullmatch(rf"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?([numkM]?)((?i:{UNITS[unit]}))?", text)
    if not match:
        raise UsageError(f"cannot read {typed!r}: write it like {EXAMPLES[unit]}")
    digits, exponent, prefix, named = match.groups("")
    if unit == "A" and not prefix and not named:
        raise UsageError(f"{typed!r} is ambiguous: write {digits}mA or {digits}A")
    if prefix == ("m" if unit == "ohm" else "M"):
        raise UsageError(f"{typed!r} is ambiguous: m is milli and M is mega, so check the case")
    value = float(Quantity(digits + prefix)) * float("1" + exponent)
    if not math.isfinite(value):
        raise UsageError(f"{typed!r} is too large")
    return value


def positive(typed: str, unit: str) -> float:
    value = quantity(typed, unit)
    if not 1e-12 < value < 1e9:
        raise UsageError(f"{typed!r} must be above zero, and like {EXAMPLES[unit]}")
    return value


def amps(typed: str) -> float:
    return positive(typed, "A")


def ohms(typed: str) -> float:
    return positive(typed, "ohm")


def volts(typed: str) -> float:
    return positive(typed, "V")


def moment(typed: str) -> float:
    """A time from 0, in seconds."""
    text = typed.strip().lower()
    if bare := re.fullmatch(r"([\d.,]+) *m", text):
        raise UsageError(f"{typed!r} is ambiguous: write {bare[1]}ms or {bare[1]}min")
    long = re.fullmatch(r"([\d.,]+) *(?:(min|mins|minutes?)|h|hr|hours?)", text)
    value = quantity(long[1], "s") * (60 if long[2] else 3600) if long else quantity(text, "s")
    if value >= 1e9:
        raise UsageError(f"{typed!r} is too large")
    return value


def seconds(typed: str) -> float:
    if moment(typed) < 1e-9:
        raise UsageError(f"{typed!r} must be above zero, and like {EXAMPLES['s']}")
    return moment(typed)


def volt_range(typed: str) -> tuple[float, float]:
    ends = sorted(volts(end) for end in re.split(r"\.\.|(?<![eE])[-\u2013]", typed, maxsplit=1))
    return ends[0], ends[-1]


def window(typed: str) -> tuple[float, float]:
    ends = [moment(end) for end in typed.split("..")]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise UsageError(f"cannot read {typed!r}: write the start and a later end, like 1..1.01")
    return ends[0], ends[1]


def celsius(typed: str) -> float:
    text = unicodedata.normalize("NFKC", typed).replace(",", ".").replace("\u2212", "-")
    match = re.fullmatch(r"\s*([-+]?\d{1,3}(\.\d*)?)\s*°?\s*[Cc]?\s*", text)
    if not match:
        raise UsageError(f"cannot read {typed!r}: write degrees Celsius, like 40")
    return float(match[1])


def count(typed: str) -> int:
    if not typed.strip().isdecimal() or not int(typed):
        raise UsageError(f"{typed!r} must be a whole number from 1")
    return int(typed)


def settings(typed: str, example: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in re.split(r"[,;\s]+(?=[A-Za-z]\w*\s*=)", typed.strip())]
    found = {name.strip().lower(): value.strip() for name, _, value in pairs}
    if (
        len(found) < len(pairs)
        or not all(found.values())
        or any("=" in each for each in found.values())
    ):
        raise UsageError(f"cannot read {typed!r}: name each once, like {example}")
    return found


def gpio(typed: str) -> int | str:
    """A number, or a name of the board's, such as LED."""
    if match := re.fullmatch(r"(?i:GPIO|GP|IO)?(\d+)", typed.strip()):
        return int(match[1])
    if not re.fullmatch(r"(?i:board\.)?\w+", typed.strip()):
        raise UsageError(f"a pin must be a GPIO number or a name, not {typed!r}")
    return typed.strip().upper().removeprefix("BOARD.")


def pins(typed: str) -> dict[str, int | str]:
    return {name: gpio(value) for name, value in settings(typed, "cs=2,clock=3").items()}


def channels(typed: str) -> dict[str, str]:
    return settings(typed, "cs=D0,clock=D1")


def rate(typed: str) -> float:
    match = re.fullmatch(r"(?i)(.*?) *([kmg]?)(hz|sa?/s)?", typed.strip())
    if not match or not re.fullmatch(r"\d+([.,]\d+)?(e\d)?", match[1]):
        raise UsageError(f"cannot read {typed!r}: write it like 24MHz")
    hz = quantity(match[1], "s") * 1000.0 ** " kmg".index(match[2].lower() or " ")
    if not 1 <= hz <= 1e12:
        raise UsageError(f"{typed!r} is no sample rate: write it like 24MHz")
    return hz


def press(typed: str) -> tuple[int | str, int | None, float]:
    match = re.fullmatch(r"([^=@]+)(?:=\s*([01])\s*)?@(.+)", typed)
    if not match:
        raise UsageError(
            f"cannot read {typed!r}: write the GPIO and the time, like 14@2.5, or with a level of"
            " 0 or 1, like 14=1@2.5"
        )
    return gpio(match[1]), int(match[2]) if match[2] else None, moment(match[3])


def adc(typed: str) -> tuple[int | str, float, float]:
    match = re.fullmatch(r"([^=@]+)=([^=@]+)(?:@(.+))?", typed)
    if not match or quantity(match[2], "V") > 3.3:
        raise UsageError(f"cannot read {typed!r}: write up to 3.3 V, like 26=1.5 or 26=1.5@2")
    return gpio(match[1]), quantity(match[2], "V"), moment(match[3] or "0")


def names(typed: str) -> list[str]:
    return typed.replace(",", " ").split()


def keyword(typed: str) -> str:
    """ESP32-S3 is esp32s3."""
    return re.sub("[-_ ]", "", typed).lower()


def part(name: str, typed: str) -> float:
    if name != "invert":
        return ohms(typed) if name.startswith("r_") else float(typed.replace(",", "."))
    if typed.lower() not in YES_OR_NO:
        raise UsageError(f"invert must be 0 or 1, not {typed!r}")
    return YES_OR_NO[typed.lower()]


def parts(typed: str) -> dict[str, float]:
    return {name: part(name, value) for name, value in settings(typed, "r_ref=7k87").items()}
