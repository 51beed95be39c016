"""The fakes do what official firmware was recorded to do, but for the known differences."""

import sys
from collections import Counter

import pytest

from ..record.known import read_known
from ..record.observing import is_the_same, result
from ..record.on_the_fakes import on_the_fakes
from ..record.snippets import BY_SOURCE, read_record, read_rows
from ..support.circuits import ROOT

ROWS, RECORD, KNOWN = read_rows(), read_record(), read_known()


def group_of(row):
    return f"{row.image} {row.name.partition('.')[0]}"


def on_a_board(row):
    if row.image != BY_SOURCE:
        return RECORD[row.key]
    printed, error, pin = (each.strip() for each in row.note("source").split("|"))
    return result(printed, error, pins=(pin, ""))


@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
@pytest.mark.parametrize("group", dict.fromkeys(map(group_of, ROWS)))
def test_only_the_known_rows_differ_or_get_a_warning(group, tmp_path):
    surprises = []
    for row in (row for row in ROWS if group_of(row) == group):
        real, (fake, warnings) = on_a_board(row), on_the_fakes(row, tmp_path)
        found = "warned" if warnings else "same" if is_the_same(real, fake) else "different"
        kind, _ = KNOWN.get((row.image, row.name), ("same", ""))
        if row.name == "pwm.with" and sys.version_info < (3, 11):
            kind = "same"  # that Python's `with` raises AttributeError, as a board's does
        is_loud = bool(fake["error"]) or kind != "refused"
        if found != (kind if kind in ("same", "warned") else "different") or not is_loud:
            surprises.append(f"{row.name} is {found}, not {kind}:\n  {real}\n  {fake} {warnings}")
    assert not surprises, "\n".join(surprises)


def test_the_record_and_the_list_name_only_snippets_that_exist():
    names = {(row.image, row.name) for row in ROWS}
    assert len(names) == len(ROWS) and set(KNOWN) <= names
    assert set(RECORD) == {row.key for row in ROWS if row.image != BY_SOURCE}, "make record"


def test_the_manual_gives_the_counts():
    counts = Counter(kind for kind, _ in KNOWN.values()) + Counter(same=len(ROWS) - len(KNOWN))
    page = (ROOT / "docs/verification.md").read_text()
    for count in len(ROWS), *counts.values():
        assert f"| {count:,} |" in page, counts
