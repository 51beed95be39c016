"""A line on the terminal that tells how far a long job has got."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def status_line(text: Callable[[], str], after: float = 1.0) -> Iterator[None]:
    done = threading.Event()

    def show() -> None:
        line = ""
        while not done.wait(0.25 if line else after):
            line = text().ljust(len(line))
            print(line, end="\r", file=sys.stderr, flush=True)
        if line:
            print(" " * len(line), end="\r", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show if sys.stderr.isatty() else None, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
