"""The step of `make mpy` that joins files. The tests on real MicroPython run what it makes."""

import pytest

from tools.join import end_to_end

FIRST = "import sys\nSIZE = 1\n\n\ndef double(x):\n    return 2 * x\n"


def test_the_parts_run_as_one_module_and_a_shared_statement_is_kept_once():
    second = "import sys\nfrom ._joined import SIZE, double\nresult = double(SIZE)\n"
    text, names = end_to_end({"first": FIRST, "second": second}), {}
    exec(text, names)
    assert (names["result"], text.count("import")) == (2, 1)


@pytest.mark.parametrize(
    "second",
    [
        "SIZE = 2",
        "WIDTH, SIZE = 1, 1",
        "def SIZE(): pass",
        "class SIZE: pass",
        "from math import pi as SIZE",
        "if sys.platform:\n    SIZE = 1",
    ],
)
def test_two_different_things_of_one_name_are_refused(second):
    with pytest.raises(SystemExit, match="first and second both define SIZE"):
        end_to_end({"first": FIRST, "second": second})


@pytest.mark.parametrize("names", ["double as twice", "defined_later"])
def test_so_is_an_import_that_the_joined_module_could_not_do_without(names):
    with pytest.raises(SystemExit, match="second renames .* or is joined before it"):
        end_to_end({"first": FIRST, "second": f"from ._joined import {names}"})
