"""What to say when the code has left a chip's pin alone, so that nothing there was judged."""

from collections.abc import Iterator

from ._chips.chip import Chip
from ._mcu.mcu import Mcu


def undriven_pins(chip: Chip) -> list[str]:
    return [f"{pin} ({wire.name})" for pin, wire in chip._wires.items() if not wire.was_driven]


def hints(mcu: Mcu, chip: Chip, wiring: str) -> Iterator[str]:
    """`wiring` is where the user names the pins."""
    idle = undriven_pins(chip)
    if not idle:
        return
    driven = [
        pad.wire.name + " (PWM)" * bool(pad.channel)
        for pad in mcu.pads.values()
        if pad.wire.was_driven and (pad.wire.volts is None or pad.number in mcu.facts.dac)
    ]
    instead = f"The script drove {', '.join(driven)}: check {wiring}." if driven else "No pin was."
    yield f"{' and '.join(idle)} {'were' if idle[1:] else 'was'} never driven. {instead}"
    if calls := ", ".join(mcu.inert_light_calls):
        yield f"These went to an inert module, and moved no pin: {calls}."
