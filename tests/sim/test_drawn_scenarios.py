"""Features meet in drawn scenarios. `benchmarks/drawn.py` flies thousands."""

import pytest
from equator import fly, leg
from invariants import check_drawn


@pytest.mark.parametrize("seed", range(6))
def test_a_drawn_scenario_holds_the_invariants(seed, tmp_path):
    assert len(check_drawn(seed, tmp_path)) < 5


def test_a_far_flight_does_not_change_the_errors_in_the_estimates():
    pulses = {"kind": "pulses", "centre_mhz": 995.6, "width_us": 4, "rate_per_s": 9000}
    radar = pulses | {"id": "R", "lat_deg": 0.1, "lon_deg": 0.5, "alt_m": 500, "eirp_dbm": 45}
    more = {"systems": [{"base": "ldacs", "estimate_error_db": 10}], "emitters": [radar]}
    alone = fly([leg("B", 0.2, 1.2)], **more).log
    both = fly([leg("A", 90, 91), leg("B", 0.2, 1.2)], **more).read_log(flight="B")
    assert both["scheme"].tolist() == alone["scheme"].tolist()
