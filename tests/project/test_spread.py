import itertools

from ..support.circuits import CIRCUITS, PROFILES
from ..support.spread import spread


def test_a_spread_has_each_circuit_and_each_board_in_the_fewest_cases():
    cases = [{"circuit": a, "profile": b} for a, b in itertools.product(CIRCUITS, PROFILES)]
    chosen = [cases[index] for index in spread(cases, "a test")]
    assert {case["circuit"] for case in chosen} == set(CIRCUITS)
    assert {case["profile"] for case in chosen} == set(PROFILES)
    assert len(chosen) == len(CIRCUITS)


def test_a_table_of_different_rows_keeps_them_all():
    assert len(spread([{"row": row, "error": None} for row in range(50)], "a test")) == 50
