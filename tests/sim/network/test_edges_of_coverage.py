"""A link is lost and found at its true times, whatever the step."""

import numpy as np
import pytest
from equator import G0, G1, fly, leg
from hypothesis import given, settings
from hypothesis import strategies as st

from skygap.scenarios.geodesy import WGS84

STEPS_S = 1, 23, 120
BOTH = {"systems": ["ldacs", "ss-fbmc"], "directions": ["forward", "reverse"]}
BOTH |= {"propagation": "smooth-earth"}


def without_link_s(flights, stations, **more):
    """[step, link]"""
    runs = [fly(flights, stations, step_s=each, **BOTH | more) for each in STEPS_S]
    duration_s = runs[0].scenario.flights[0].duration_s
    return np.array([(1 - each.summary["availability"]) * duration_s for each in runs])


@pytest.mark.parametrize("gap_s", [384, 40])
@pytest.mark.parametrize("step_s", STEPS_S)
def test_a_gap_between_two_ranges_lasts_as_long_as_geometry_says(gap_s, step_s):
    """The shorter one falls between two steps of 120 s."""
    speed_m_per_s, range_m = 450 * 1852 / 3600, 50 * 1852
    far_deg = WGS84.fwd(0, 0, 90, 2 * range_m + gap_s * speed_m_per_s)[0]
    stations, ground = [G0, G1 | {"lon_deg": far_deg}], {"max_range_nm": 50}
    result = fly([leg("A", 0, far_deg)], stations, ground=ground, step_s=step_s)
    (outage,) = result.outages.itertuples()
    assert outage.from_s == pytest.approx(range_m / speed_m_per_s, abs=0.3)
    assert outage.outage_s == pytest.approx(gap_s, abs=0.3)
    assert (result.log["time_s"] % step_s == 0).all()


def test_a_cell_that_is_only_grazed_between_two_steps_counts():
    flights, ground = [leg("A", -0.57, 0.57, lat_deg=0.833)], {"max_range_nm": 50}
    down_s = without_link_s(flights, [G0], ground=ground)
    assert np.ptp(down_s, axis=0).max() < 1
    assert 40 < 548 - down_s[0, 0] < 119


def test_both_ends_of_a_flight_lose_their_link_near_the_runway():
    site = {"id": "X", "lat_deg": 49.5, "lon_deg": 8.6, "elevation_m": 100}
    down_s = without_link_s([{"route": "EDDF EDDS", "aircraft": "A320", "departure_s": 17}], [site])
    assert down_s.min() > 100
    assert np.ptp(down_s, axis=0).max() < 1


@settings(max_examples=4)
@given(st.floats(3.6, 4.8), st.sampled_from([{}, {"base": "ldacs", "aircraft_eirp_dbm": 25}]))
def test_a_gap_behind_the_horizon_even_where_only_the_reverse_link_is_lost(far_deg, radio):
    flights, stations = (
        [leg("A", 1, far_deg - 1, cruise_ft=10_000)],
        [G0, G1 | {"lon_deg": far_deg}],
    )
    down_s = without_link_s(flights, stations, radio=radio or "ldacs")
    assert np.ptp(down_s, axis=0).max() < 2


def test_an_outage_has_the_cause_that_lasts_and_not_the_one_that_tips_it():
    hum = {"id": "J", "kind": "noise", "lat_deg": 0, "lon_deg": 2.3, "alt_m": 900, "eirp_dbm": 0}
    hum |= {"centre_mhz": 995.5, "bandwidth_khz": 600}
    result = fly([leg("A", 1.5, 3, cruise_ft=10_000)], emitters=[hum], propagation="smooth-earth")
    assert result.events.query("event == 'outage'")["detail"].iloc[0] == "interfered"
    assert result.outages["cause"].tolist() == ["no-coverage"]
