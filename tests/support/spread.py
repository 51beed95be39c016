"""Chooses the cases that `make test` runs, from a test that has very many."""

import random

FEW = 12  # a test with no more cases than this runs them all
ONE_SEED_IN = 4


def spread(cases, name):
    """Of these dicts of parameters, the indexes of a few that have every value of each parameter.

    So each circuit and each board is run, but not each pair. Seeds are only thinned out.
    """
    if len(cases) <= FEW:
        return set(range(len(cases)))
    if list(cases[0]) == ["seed"]:
        return set(range(0, len(cases), ONE_SEED_IN))
    values = [{(key, repr(value)) for key, value in case.items()} for case in cases]
    order = random.Random(name).sample(range(len(cases)), len(cases))  # other pairs for each test
    missing, chosen = set().union(*values), set()
    while missing:
        best = max(order, key=lambda index: len(values[index] & missing))
        chosen.add(best)
        missing -= values[best]
    return chosen
