"""What a report or a test is told of a run, beside the light and the broken rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from warnings import warn

from ._chips.chip import Chip, Record
from ._loading.finished import was_swallowed
from ._mcu.mcu import Crash, Mcu
from ._runtimes.catalogue import how_to_skip
from ._runtimes.circuitpython.pin_owners import Displays

SECONDS_TO_REACT = 1


class SimulatorWarning(UserWarning):
    """Something happened that could make a passing test misleading."""


def give_warning(line: str) -> None:
    warn(SimulatorWarning(line), stacklevel=1)


@dataclass(frozen=True)
class Outcome:
    ending: str  # what the script was doing when the run ended
    crashes: list[Crash]
    remarks: list[str]
    warnings: list[str]  # a line for each thing that could make a pass misleading
    can_go_on: bool  # whether any code would run if more time passed
    is_at_rest: bool  # whether only an input could make any code run


def count_of(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def warnings_of_the_program(mcu: Mcu) -> Iterator[str]:
    for why, count in mcu.restarts.items():
        yield f"The board restarted {count_of(count, 'time')}, because of {why}."
    for name, error in mcu.refusals.items():
        if was_swallowed(error):
            yield (
                f"{name} is not simulated, and the program caught that error, so a board may do"
                f" something else. To go on, {how_to_skip(name)}."
            )
    for counter, pin in mcu.duties_with_no_frequency.items():
        if not counter.period:
            yield (
                f"The PWM on {pin} was given a duty but no frequency, so it never started. Pass"
                " freq= to PWM(), or call freq()."
            )
    yield from mcu.warnings


def unanswered_i2c(mcu: Mcu) -> Iterator[str]:
    if mcu.empty_i2c_reads:
        addresses = [f"{address:#04x}" for address in mcu.empty_i2c_reads]
        yield (
            f"The program read zeros from I2C address {' and '.join(addresses)}, where no device is"
            f" simulated. If that is why it failed, run it in a test, and give it a device with"
            f" ncp_board.attach_i2c({addresses[0]}, ...)."
        )


def floating_inputs(mcu: Mcu, chips: list[Chip]) -> Iterator[str]:
    """For a light that ends dark."""
    if any(chip.light == 0 for chip in chips):
        for pad in mcu.floating_reads:
            yield (
                f"The light is dark, and {pad.wire.name} read low while nothing drove or pulled it."
                " If it is a button that should rest high, give it a pull-up."
            )


def undriven_pins(mcu: Mcu, chip: Record, wiring: str) -> Iterator[str]:
    """`wiring` is where the user names the pins."""
    if not chip.undriven:
        return
    line = f"{' and '.join(chip.undriven)} {'were' if chip.undriven[1:] else 'was'} never driven."
    driven = [
        f"{pad.wire.name} (PWM)" if pad.channel else pad.wire.name
        for pad in mcu.pads.values()
        if pad.wire.was_driven and (pad.wire.volts is None or pad.number in mcu.facts.dac)
    ]
    if mcu.inert_light_calls:
        calls = ", ".join(mcu.inert_light_calls)
        yield f"{line} These went to an inert module, and moved no pin: {calls}."
    elif driven:
        yield f"{line} The script drove {', '.join(driven)}: check {wiring}."
    else:
        yield f"{line} No pin was."


def unheeded_presses(presses: list[tuple[int | str, float]], chips: list[Chip]) -> Iterator[str]:
    """For presses on pins with no pull, which may have been meant to go high."""
    changes = [when for chip in chips for when, _ in chip.history]
    told = set()
    for gpio, seconds in presses:
        if gpio not in told and not any(0 < when - seconds < SECONDS_TO_REACT for when in changes):
            told.add(gpio)
            yield (
                f"The light did not change after --press {gpio}@{seconds:.9g}. That pin has no"
                " pull, so it rested high and went low. For an input that goes high, such as a"
                f" touch module's, use --press {gpio}=1@{seconds:.9g}"
            )


def released_pins(mcu: Mcu, chip: Record) -> Iterator[str]:
    """For a CircuitPython script that has ended. Only a display keeps its pins then."""
    kept = {pad.wire for owner in mcu.statics.of(Displays).pins for pad in owner._pads}
    if chip.when_released and not chip.undriven and not kept & set(chip.wires.values()):
        yield (
            "The script has ended. CircuitPython then releases its pins, so on a real board the"
            f" light {chip.when_released}. To keep the level, end the script with a loop."
        )
