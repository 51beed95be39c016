"""Runs a function in a copy of this process, so that it can use a board and leave it unused."""

import os
import pickle
import sys

import pytest

CAN_FORK = hasattr(os, "fork")


def run_in_a_copy(function):
    """Fails as the function does. Only a copy that says that it passed has passed."""
    read_end, write_end = os.pipe()
    child = os.fork()
    if not child:
        try:
            with open(write_end, "wb") as pipe:
                pickle.dump(_outcome_of(function), pipe)
            sys.stdout.flush()
        finally:
            os._exit(0)
    os.close(write_end)
    with open(read_end, "rb") as pipe:
        answer = pipe.read()
    _, status = os.waitpid(child, 0)
    outcome, text = pickle.loads(answer) if answer else ("failed", f"it died: status {status}")
    if outcome == "skipped":
        pytest.skip(text)
    if outcome != "passed":
        pytest.fail(text, pytrace=False)


def _outcome_of(function):
    try:
        function()
    except pytest.skip.Exception as skip:
        return "skipped", str(skip)
    except BaseException:
        return "failed", str(pytest.ExceptionInfo.from_current().getrepr(style="short"))
    return "passed", ""
