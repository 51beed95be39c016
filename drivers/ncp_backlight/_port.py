"""Picks the runtime, and turns what the caller passed into an output."""

import sys
import time

from ._output import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._types import Port


def find_port() -> "Port":
    if hasattr(time, "sleep_us"):
        name = "_esp32" if sys.platform == "esp32" else "_machine"
    else:
        name = "_blinka" if sys.implementation.name == "cpython" else "_digitalio"
    try:
        port: Port = __import__(name, globals(), None, ["claimed"], 1)
    except ImportError as error:
        raise ImportError("%s: this needs a board, adafruit-blinka or ncp_sim" % error)
    return port


def make_output(port: "Port", name: str, pin: object, idle: int, pwm: bool) -> Output:
    output = pin if isinstance(pin, Output) else port.own_output(pin, idle)
    if output is None:
        from ._borrowed import borrow

        output = borrow(port, name, pin, idle, pwm)
    elif output is not pin:
        output.is_own = True
    output.name, output.given = name, output.pin if output is pin else pin
    return output


def claim(port: "Port", outputs: "list[Output]") -> None:
    """Take the pins, at their idle levels."""
    for output in outputs:
        if output in port.claimed:
            continue
        if not (port.PINS_HAVE_OWNERS and output.is_own):  # as when made again at the REPL
            for other in [other for other in port.claimed if output.displaces(other)]:
                other.on_taken()
                release(port, [other])
        try:
            output.steady(output.idle)
        except ValueError as error:
            raise ValueError("cannot use %s=%r: %s" % (output.name, output.given, error))
        if output.frequency:
            output.tune(output.frequency)
        port.claimed.append(output)


def release(port: "Port", outputs: "list[Output]") -> None:
    for output in outputs:
        output.release()
        if output in port.claimed:
            port.claimed.remove(output)


if sys.implementation.name != "cpython":
    find_port()  # a board loads it now, but a PC may not have chosen its board yet
