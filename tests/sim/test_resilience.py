"""Losing each station, against whole runs, a simulation of failures, and P.528's percentiles."""

import json

import numpy as np
import pandas as pd
import pytest
from equator import G0, G1, leg
from scipy.special import ndtr

from skygap import analysis, sim
from skygap.scenarios import InputError, load
from skygap.sim.geometry.paths import radio_horizon_m

LINK = ["route", "system", "direction"]
BASE = {"systems": ["ldacs"], "step_s": 30, "dme": {"source": "none"}}
G2 = {"id": "G2", "lat_deg": 0.5, "lon_deg": 5}


def scenario(flights, stations, ground=None, **more):
    return BASE | {"flights": flights, "ground": {"stations": stations, **(ground or {})}} | more


def test_each_row_equals_a_run_with_that_station_lost(skygap, tmp_path):
    flights = [leg("A", 0.2, 5.5), leg("B", 3, 0.1, 0.2), leg("C", 0.2, 1, cruise_ft=3000)]
    needs = {"availability": 0.99, "longest_outage_s": 10, "throughput_bps": 300e3}
    out_of_range = {"id": "FAR", "lat_deg": 30, "lon_deg": 0}
    data = scenario(flights, [G0, G1, G2, out_of_range], requirements=needs)
    data |= {"directions": ["forward", "reverse"], "failures": [{"ground": "G1", "until_s": 50}]}
    (tmp_path / "s.json").write_text(json.dumps(data))
    status, out, _ = skygap("resilience", "s.json", "-o", "lost")
    assert status == 0
    assert "does not survive the loss of" in " ".join(out.split())
    rows = pd.read_csv("lost/resilience.csv")
    assert rows.columns[:7].tolist() == [
        "station",
        *LINK,
        "availability",
        "longest_outage_s",
        "verdict",
    ]
    assert set(rows["station"]) == {"G0", "G1", "G2"}
    assert set(rows["verdict"]) == {"met", "fails"}
    for station, found in rows.groupby("station"):
        run = sim.run(load(data, {"failures": [*data["failures"], {"ground": station}]}))
        expected = run.routes.set_index(LINK)
        found = found.set_index(LINK)
        for column in ("availability", "longest_outage_s"):
            pd.testing.assert_series_equal(found[column], expected[column], atol=1e-8)
        fails = (run.verdicts["verdict"] == "fails").groupby([run.verdicts[x] for x in LINK]).any()
        assert (found["verdict"] == "fails").to_dict() == fails.to_dict()


def test_a_route_that_one_site_serves_is_as_available_as_that_site():
    data = scenario([leg("A", 0.2, 0.6)], [G0 | {"mtbf_h": 2000, "mttr_h": 3}])
    found = analysis.resilience(data | {"requirements": {"availability": 0.999}})
    figures = found.availability[["availability", "with_fading", "shared_with_fading"]]
    assert figures.iloc[0].tolist() == pytest.approx([2000 / 2003] * 3, abs=1e-9)
    assert found.availability["verdict"].item() == "fails"
    assert found.intact["verdict"].item() == "met"
    assert found.by_phase["phase"].tolist() == ["all", "en-route"]


def test_two_sites_that_both_serve_fail_only_together():
    data = scenario([leg("A", 0.6, 1.4)], [G0 | {"mttr_h": 10}, G1], {"mtbf_h": 990, "mttr_h": 110})
    found = analysis.resilience(data | {"requirements": {"availability": 0.99}})
    assert found.availability["availability"].item() == pytest.approx(1 - 0.01 * 0.1, abs=1e-9)
    assert "meets the requirements on every route through the loss of any" in found.answers()[0]


def test_with_two_sites_it_agrees_with_a_long_simulation_of_failures():
    """A flight leaves every hour, among stations that fail and are mended at random times."""
    hours = {"G0": (8, 2), "G1": (6, 3)}
    stations = [x | dict(zip(("mtbf_h", "mttr_h"), hours[x["id"]], strict=True)) for x in (G0, G1)]
    flight = leg("A", -1.5, 1.5, cruise_ft=12_000, speed_kt=450)
    data = scenario([flight], stations, step_s=120, propagation="free-space")
    calculated = analysis.resilience(data).availability["availability"].item()

    rng, count = np.random.default_rng(0), 1000
    failures = []
    for name, (mtbf_h, mttr_h) in hours.items():
        # Scaled to their means, since 100 repairs would leave the time down 10 % off.
        spells_h = rng.exponential(size=(count // (mtbf_h + mttr_h), 2))
        edges_s = 3600 * (spells_h / spells_h.mean(axis=0) * [mtbf_h, mttr_h]).cumsum().reshape(
            -1, 2
        )
        failures += [{"ground": name, "from_s": x, "until_s": y} for x, y in edges_s.tolist()]
    flights = [flight | {"id": f"A{n}", "departure_s": 3600 * n} for n in range(count)]
    simulated = sim.run(load(data | {"flights": flights, "failures": failures}))
    assert 1 - calculated > 1.5 * 0.2 / 3  # a part of the route has one station alone
    assert simulated.totals["availability"].item() == pytest.approx(calculated, abs=0.012)


@pytest.mark.parametrize("system", ["ldacs", {"base": "ldacs", "fading": False}])
def test_over_fading_it_is_the_mean_of_runs_at_each_percentile(system):
    flight = leg("A", 1.2, 2.6, cruise_ft=12_000)
    data = scenario([flight], [G0], systems=[system], step_s=10)
    found = analysis.resilience(data).availability.iloc[0]
    percents = np.arange(2.5, 100, 5)
    runs = [sim.run(load(data, {"time_percent": each})).totals["availability"] for each in percents]
    assert np.ptp(runs) > 0.1
    assert found["with_fading"] == pytest.approx(np.mean(runs), abs=0.004)
    assert found["with_fading"] != pytest.approx(found["availability"], abs=0.004)


def test_a_rare_fade_costs_nines_that_the_median_does_not_show():
    data = scenario([leg("A", 1.7, 1.71, cruise_ft=12_000)], [G0], step_s=1)
    found = analysis.resilience(data | {"requirements": {"availability": 0.999999}})
    assert found.availability["availability"].item() == 1
    assert ndtr(2.3) < found.availability["with_fading"].item() < 0.999999
    assert found.availability["verdict"].item() == "fails"


def test_the_answer_names_what_fails_and_says_so_without_requirements():
    data = scenario([leg("A", 0.2, 5.5), leg("B", 0.6, 1.4)], [G0, G1, G2])
    plain = analysis.resilience(data)
    assert (
        "further outages on 1 of 2 route(s): 0N0.2E-0N5.5E, with the loss of G2"
        in plain.answers()[0]
    )
    assert plain.loss_table()[1]["Lost"].tolist() == ["G2"]
    judged = analysis.resilience(data | {"requirements": {"en_route": {"longest_outage_s": 5}}})
    assert judged.loss_table()[1][["Lost", "Required"]].to_numpy().tolist() == [["G2", "5 s"]]


def test_flights_that_no_station_reaches_are_refused():
    with pytest.raises(InputError, match="No ground station is in range"):
        analysis.resilience(scenario([leg("A", 20, 21)], [G0]))


def test_the_map_shows_where_two_sites_serve_and_the_lowest_height_covered(tmp_path):
    region = {"south_deg": -0.1, "north_deg": 0.1, "west_deg": 0, "east_deg": 6, "points": 120}
    data = scenario([leg("A", 0, 1)], [G0, G1], propagation="free-space")
    found = analysis.coverage(data | {"region": region | {"altitude_ft": 10_000}}, tmp_path / "map")
    tiles = found.redundancy
    apart_m = 111_319.5 * np.hypot(
        tiles["lon_deg"].to_numpy()[:, None] - [0, 2], tiles[["lat_deg"]].to_numpy()
    )

    def reach_m(height_ft):
        return np.minimum(radio_horizon_m(0.3048 * height_ft) + radio_horizon_m(15.0), 370_400)

    assert tiles["sites"].tolist() == (apart_m < reach_m(10_000)).sum(axis=1).tolist()
    assert set(tiles["sites"]) == {0, 1, 2}
    nearest_m, lowest_ft = apart_m.min(axis=1), tiles["lowest_ft"]
    assert (lowest_ft.isna() == (nearest_m > 370_400)).all()
    assert not (reach_m(lowest_ft) < nearest_m).any()
    assert not ((reach_m(lowest_ft * 0.39) > nearest_m) & (lowest_ft > 100)).any()
    assert (tmp_path / "map/redundancy.png").exists()
