"""What a source is said to cost, against a whole run without it."""

import pytest
from accuracy_blame import SCENARIOS, compared
from equator import G0, G1, beacon, fly, leg

from skygap.analysis.blame import find_blame
from skygap.sim.replay import Replay

JAMMER = {"id": "J", "kind": "noise", "lat_deg": 0.1, "lon_deg": 0.6, "alt_m": 900}


def costs_bps(result):
    costs = find_blame(result, Replay(result)).overall
    return costs.set_index(["source", "system", "direction"])["cost_bps"].sort_index()


def gain_bps(result, rerun):
    return (rerun.totals["mean_throughput_bps"] - result.totals["mean_throughput_bps"]).item()


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_worst_dme_our_own_cells_and_an_emitter(name):
    table = compared(name)
    assert len(table) >= 3
    assert table["error"].abs().max() < 0.25


def test_a_jammer_that_drives_the_aircraft_to_a_far_cell_is_charged_for_that():
    jammer = JAMMER | {"eirp_dbm": 60, "centre_mhz": 995.5, "bandwidth_khz": 600}
    flights, more = [leg("A", 0.1, 0.7)], {"step_s": 5}
    jammed = fly(flights, [G0, G1], emitters=[jammer], **more)
    assert set(jammed.log["ground_station"]) == {"G1"}
    expected_bps = gain_bps(jammed, fly(flights, [G0, G1], **more))
    assert costs_bps(jammed)["J"].item() == pytest.approx(expected_bps, rel=0.02)


def test_a_source_outside_the_500_khz_costs_only_a_system_that_is_there():
    jammer = JAMMER | {"eirp_dbm": 40, "centre_mhz": 995.9, "bandwidth_khz": 100}
    result = fly([leg("A", 0.3, 1.2)], emitters=[jammer], systems=["ss-fbmc", "ss-fbmc-wide"])
    costs = costs_bps(result)["J"].droplevel("direction")
    assert costs["ss-fbmc-wide"] > 100e3 > 100 * abs(costs.get("ss-fbmc", 0))


def test_a_source_that_another_hides_costs_nothing():
    strong = JAMMER | {"eirp_dbm": 90, "centre_mhz": 995.5, "bandwidth_khz": 600}
    result = fly([leg("A", 0.3, 0.9)], emitters=[strong, strong | {"id": "K", "eirp_dbm": 88}])
    assert result.summary["availability"].item() == 0
    assert costs_bps(result).empty


def test_without_a_dme_the_aircraft_interrogates_the_next():
    """The near station's replies lie beside the reverse carrier, and so do the interrogations of
    the far one. So less is gained without the first.
    """
    beacons = [beacon(0.05, "97Y", "NEAR"), beacon(1.5, "35X", "FAR")]
    more = {
        "beacons": beacons,
        "directions": ["reverse"],
        "interrogators": {"per_aircraft": 1, "rate_per_s": 3000},
    }
    more |= {"systems": [{"base": "ldacs", "weighting": False, "blanking": "off"}]}
    failures = {"failures": [{"dme": "NEAR"}]}
    result, rerun = (fly([leg("A", 0.3, 0.9)], **more, **each) for each in ({}, failures))
    alone = fly([leg("A", 0.3, 0.9)], **more | {"beacons": []})
    assert gain_bps(result, rerun) < gain_bps(result, alone) - 5e3
    assert costs_bps(result)["NEAR"].item() == pytest.approx(gain_bps(result, rerun), abs=100)


def test_each_route_has_its_own_costs():
    jammer = JAMMER | {"eirp_dbm": 35, "centre_mhz": 995.5, "bandwidth_khz": 600}
    flights = [leg("A", 0.4, 0.8), leg("B", -2.4, -1.2)]
    result, quiet = fly(flights, emitters=[jammer]), fly(flights)
    by_route = find_blame(result, Replay(result)).by_route.set_index("route")["cost_bps"]
    gains_bps = quiet.routes["mean_throughput_bps"] - result.routes["mean_throughput_bps"]
    assert list(by_route[result.routes["route"]]) == pytest.approx(list(gains_bps), rel=0.02)
