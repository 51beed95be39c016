"""Reads values as engineers type them."""

import math
import re
import unicodedata
from argparse import ArgumentTypeError

from quantiphy import Quantity

UNITS = {"A": "a|amps?", "V": "v|volts?", "ohm": "Ω|ω|r|ohms?", "s": "s|sec"}
EXAMPLES = {"A": "20mA", "V": "3.3V", "ohm": "7k87", "s": "1.5 or 20ms"}


class WrongCall(ArgumentTypeError):
    """Ends the command with status 2."""


def quantity(typed: str, unit: str) -> float:
    text = re.sub(r"\s*([^\d\s.,])\s*", r"\1", unicodedata.normalize("NFKC", typed).strip())
    text = text.replace("μ", "u").replace("K", "k")
    if grouped := re.match(r"([1-9]\d{0,2}),(\d{3})(?![\d,.])", text):
        whole, rest = grouped.groups()
        raise WrongCall(f"{typed!r} is ambiguous: it could be {whole}{rest} or {whole}.{rest}")
    # In 7k87, 4R7 and 3V3 the letter stands where the decimal point would.
    point = {"ohm": "kMRr", "V": "Vv"}.get(unit, "Aa")
    text = re.sub(rf"^(\d+)([{point}])(\d+)", r"\1.\3\2", text.replace(",", "."))
    match = re.fullmatch(rf"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?([numkM]?)((?i:{UNITS[unit]}))?", text)
    if not match:
        raise WrongCall(f"cannot read {typed!r}: write it like {EXAMPLES[unit]}")
    digits, exponent, prefix, named = match.groups("")
    if unit == "A" and not prefix and not named:
        raise WrongCall(f"{typed!r} is ambiguous: write {digits}mA or {digits}A")
    if prefix == ("m" if unit == "ohm" else "M"):
        raise WrongCall(f"{typed!r} is ambiguous: m is milli and M is mega, so check the case")
    value = float(Quantity(digits + prefix)) * float("1" + exponent)
    if not math.isfinite(value):
        raise WrongCall(f"{typed!r} is too large")
    return value


def positive(typed: str, unit: str) -> float:
    value = quantity(typed, unit)
    if not 1e-12 < value < 1e9:
        raise WrongCall(f"{typed!r} must be above zero, and like {EXAMPLES[unit]}")
    return value


def amps(typed: str) -> float:
    return positive(typed, "A")


def ohms(typed: str) -> float:
    return positive(typed, "ohm")


def volts(typed: str) -> float:
    return positive(typed, "V")


def seconds(typed: str) -> float:
    return positive(typed, "s")


def volt_range(typed: str) -> tuple[float, float]:
    ends = sorted(volts(end) for end in re.split(r"\.\.|(?<![eE])[-\u2013]", typed, maxsplit=1))
    return ends[0], ends[-1]


def window(typed: str) -> tuple[float, float]:
    ends = [quantity(end, "s") for end in typed.split("..")]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise WrongCall(f"cannot read {typed!r}: write the start and a later end, like 1..1.01")
    return ends[0], ends[1]


def celsius(typed: str) -> float:
    text = unicodedata.normalize("NFKC", typed).replace(",", ".").replace("\u2212", "-")
    match = re.fullmatch(r"\s*([-+]?\d{1,3}(\.\d*)?)\s*°?\s*[Cc]?\s*", text)
    if not match:
        raise WrongCall(f"cannot read {typed!r}: write degrees Celsius, like 40")
    return float(match[1])


def count(typed: str) -> int:
    if not typed.strip().isdecimal() or not int(typed):
        raise WrongCall(f"{typed!r} must be a whole number from 1")
    return int(typed)


def settings(typed: str, example: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in re.split(r",(?=\s*[A-Za-z])", typed)]
    found = {name.strip().lower(): value.strip() for name, _, value in pairs}
    if len(found) < len(pairs) or not all(found.values()):
        raise WrongCall(f"cannot read {typed!r}: name each once, like {example}")
    return found


def pins(typed: str) -> dict[str, int]:
    found = {}
    for name, value in settings(typed, "cs=2,clock=3").items():
        match = re.fullmatch(r"(?i:GPIO|GP|IO)?(\d+)", value)
        if not match:
            raise WrongCall(f"{name} must be a GPIO number, not {value!r}")
        found[name] = int(match[1])
    return found


def parts(typed: str) -> dict[str, float]:
    return {
        name: ohms(value) if name.startswith("r_") else float(value.replace(",", "."))
        for name, value in settings(typed, "r_ref=7k87").items()
    }
