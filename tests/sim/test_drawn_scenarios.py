"""Features meet in drawn scenarios. `benchmarks/drawn.py` flies thousands."""

import pytest
from invariants import check_drawn


@pytest.mark.parametrize("seed", range(6))
def test_a_drawn_scenario_holds_the_invariants(seed, tmp_path):
    assert len(check_drawn(seed, tmp_path)) < 5
