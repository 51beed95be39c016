"""Every feature at once, judged by the reference model."""

import pytest

from . import mixed_calls


@pytest.mark.parametrize("seed", range(60))
def test_any_mix_of_calls_follows_the_documented_rule(seed):
    assert mixed_calls.run(seed)
