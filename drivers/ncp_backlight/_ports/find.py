"""Picks the port for the runtime that we are on, and loads no other."""

import sys
import time

from .port import Port


def find_port() -> Port:
    is_micropython = hasattr(time, "sleep_us")
    try:
        if is_micropython and sys.platform == "esp32":
            from .esp32 import port
        elif is_micropython:
            from .micropython import port
        elif sys.implementation.name == "cpython":
            from .blinka import port
        else:
            from .circuitpython import port
    except ImportError as error:
        raise ImportError("%s: this needs a board, adafruit-blinka or ncp_sim" % error)
    return port


if sys.implementation.name != "cpython":
    find_port()  # a board loads it now, but a PC may not have chosen its board yet
