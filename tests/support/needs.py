"""What some tests need beyond `pip install -e ".[test]"`. Without it they skip, and say why."""

import os
import shutil
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

import pytest

MUST_RUN = bool(os.environ.get("NCP_NO_SKIPS"))  # CI sets this, so that what is missing fails

POSIX = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX links, modes or signals")
LINUX = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's folders and names")


def extra(is_here, reason):
    """Marks a test that `make test` leaves to `make test-extra`."""
    return pytest.mark.extra(is_here=is_here or MUST_RUN, reason=reason)


def package(name, in_extra):
    return extra(bool(find_spec(name)), f'it needs {name}: pip install -e ".[{in_extra}]"')


def copy_of(folder):
    reason = f"it needs the copy of {folder} that `make test-extra` installs"
    return extra(Path(sys.prefix, folder).exists(), reason)


MATPLOTLIB = package("matplotlib", "plot")
MAKE_AND_AN_INDEX = extra(
    "NCP_MAY_INSTALL" in os.environ,
    "it needs make, git and a package index: run `make test-extra`",
)


def need_program(name):
    if not shutil.which(name) and not MUST_RUN:
        pytest.skip(f"it needs {name}: install that with your system's package manager")


def installed_command(name):
    return Path(sysconfig.get_path("scripts"), name)
