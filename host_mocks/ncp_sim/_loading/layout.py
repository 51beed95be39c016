"""Which of the package's files need the simulator's help. No other file here names one.

The flat names are those of version 0.5, which a project may still have in its lib folder.
"""

from .._runtimes.catalogue import ONE_FILE_DRIVERS

PORTS = "_ports.micropython", "_ports.esp32", "_ports.circuitpython", "_ports.blinka"
FLAT_PORTS = "_machine", "_esp32", "_digitalio", "_blinka"
USERS_OF_THE_HOST = "_ports.find", "_helpers.memory", "_helpers.stores"
FLAT_USERS_OF_THE_HOST = "_port", "_memory", "_stores"

BOUND_TO_A_RUNTIME = (*ONE_FILE_DRIVERS, *(f"ncp_backlight.{part}" for part in PORTS + FLAT_PORTS))
"""These import a board's modules and keep its pins, so they load again after each reset."""

NEED_THE_BOARDS_MODULES = [
    f"ncp_backlight.{part}" for part in USERS_OF_THE_HOST + FLAT_USERS_OF_THE_HOST
]
"""These may load before any board, with the PC's time, sys, os and open()."""
