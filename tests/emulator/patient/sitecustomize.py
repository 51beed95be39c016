"""Stops mpremote's clock, for a PC program that has this folder on its PYTHONPATH.

mpremote gives a board 10 s to answer. Closing a file can take a Pico a quarter of a second, and
emulating that takes about as long as the limit. Pico.serve() has a limit of its own.
"""

import sys
import time

if "mpremote" in sys.orig_argv:
    time.monotonic = lambda: 0.0
