"""The `check` command."""

import inspect
from argparse import Namespace
from collections.abc import Iterator

from .._captures import open_capture
from .._captures.capture import Capture, Channel, Unreadable
from .._captures.judge import judge
from .._chips import CIRCUITS
from .._chips.chip import Chip
from .._chips.rules import show
from .._clock import SECOND, Clock
from .._wire import Wire
from . import export
from .progress import status_line
from .report import report
from .text import printable
from .values import UsageError

MOST_LISTED = 40


def listing(channels: list[Channel]) -> str:
    names = [each.name for each in channels]
    shown = [
        f"{each.scope}.{each.name}" if each.scope and names.count(each.name) > 1 else each.name
        for each in channels[:MOST_LISTED]
    ]
    more = f" and {len(names) - MOST_LISTED} more" if len(names) > MOST_LISTED else ""
    return (", ".join(shown) or "none") + more


def choose_channels(args: Namespace, capture: Capture, model: type[Chip]) -> dict[str, Channel]:
    has = f"The channels of {args.file.name} are: {listing(capture.channels)}"
    needed = [pin for pin in model._PINS if pin not in model._OPTIONAL]
    if not set(needed) <= set(args.pins) <= set(model._PINS):
        wanted = ",".join(f"{pin}=CHANNEL" for pin in needed)
        optional = "".join(f", and perhaps {pin}=CHANNEL" for pin in model._OPTIONAL)
        raise UsageError(f"{args.chip} takes --pins {wanted}{optional}. {has}")
    chosen = {}
    for pin, typed in args.pins.items():
        found = capture.find(typed)
        if not found:
            raise UsageError(f"{pin}={typed} is no channel. {has}")
        if len(found) > 1:
            raise UsageError(
                f"{pin}={typed} could be any of {listing(found)}: give its whole name, or else its"
                " place among the channels, from 0"
            )
        chosen[pin] = found[0]
    if len(set(chosen.values())) < len(chosen):
        raise UsageError(f"each pin needs a channel of its own. {has}")
    return chosen


def choose_model(args: Namespace) -> type[Chip]:
    model = CIRCUITS[args.chip]
    if "dac" in model._PINS:
        local = args.chip.replace("dac", "local")
        raise UsageError(f"a DAC's voltage is not judged: check its CS pin with --chip {local}")
    known = list(inspect.signature(model).parameters)[2:]
    if set(args.parts) - set(known):
        raise UsageError(f"{args.chip} has the parts {', '.join(known)}")
    try:  # before a long read
        clock = Clock()
        model(clock, {pin: Wire(clock, pin) for pin in model._PINS}, **args.parts)
    except ValueError as error:
        raise UsageError(str(error)) from None
    return model


def remarks(capture: Capture) -> Iterator[str]:
    yield from capture.remarks
    if abs(capture.start) >= 1:
        yield f"Times count from the first sample, at {capture.start / SECOND:.9g} s in the file."
    if not capture.rate:
        yield "The sample rate is a guess from the times of the edges. --rate overrides it."


def run(args: Namespace) -> int:
    model, figure = choose_model(args), export.prepare(args, args.file, "capture")
    name = printable(args.file.name)
    try:
        capture = open_capture(args.file)
        capture.rate, capture.threshold = args.rate or capture.rate, args.threshold
        channels = choose_channels(args, capture, model)
        with status_line(lambda: f"Reading {name}: {capture.share_read:.0%}"):
            verdict = judge(capture, model, channels, args.parts)
    except OSError as error:
        raise UsageError(f"cannot read {args.file}: {error.strerror}") from None
    except (Unreadable, UnicodeError) as error:
        raise UsageError(f"cannot read {args.file}: {error}") from None
    chip, rate, seconds = verdict
    title = f"{model.__name__}, modelled from {name}"
    print(f"{title}: {capture.kind}, {show(seconds, 's')} at {show(rate, 'Hz')}")
    print(report(chip, seconds, "capture", remarks(capture), rate))
    export.write_files(args, figure, chip, seconds, title, "capture")
    return int(bool(chip.violations))
