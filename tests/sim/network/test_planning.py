import itertools

import numpy as np
import pandas as pd
import pytest

from skygap import sim
from skygap.scenarios import load
from skygap.scenarios.geodesy import WGS84, ecef_m
from skygap.sim.geometry.paths import Sites
from skygap.sim.geometry.trajectories import Points


def fly(route, step_s=120, **more):
    settings = {"systems": ["paper-ldacs"], "propagation": "free-space"} | more
    return sim.run(load({"flights": [{"route": route}], "step_s": step_s, **settings}))


def test_land_is_covered_and_open_sea_is_not():
    log = fly(["KBOS", "LPPT"]).log
    assert set(log.loc[log["lon_deg"].between(-45, -36), "state"]) == {"no-coverage"}
    outage = log[log["state"] == "no-coverage"]
    assert (outage["throughput_bps"] == 0).all()
    assert outage[["ber", "per", "ber_uncoded"]].isna().all().all()
    assert set(fly(["KJFK", "KLAX"]).log["state"]) == {"up"}


def test_a_flight_far_from_any_airport_has_no_stations():
    result = fly([[-50, -130], [-50, -128]])
    assert result.ground_stations.empty
    assert result.summary["availability"].item() == 0


def test_cells_heard_together_have_their_own_channels():
    stations = fly(["KJFK", "KLAX"], ground={"channels": "worst"}).ground_stations
    for one, other in itertools.combinations(stations.itertuples(), 2):
        if WGS84.inv(one.lon_deg, one.lat_deg, other.lon_deg, other.lat_deg)[2] < 2 * 440e3:
            assert one.forward_mhz != other.forward_mhz


def test_the_ranking_of_channels_orders_the_interference():
    quietest, median, worst = (
        (
            10 ** (fly(["EDDF", "LIRF"], ground={"channels": rank}).log["interference_dbm"] / 10)
        ).sum()
        for rank in ("quietest", "median", "worst")
    )
    assert quietest < median < worst


@pytest.mark.parametrize("hysteresis_db", [0, 3, 6])
def test_a_handover_waits_for_the_hysteresis(hysteresis_db):
    stations = [
        {"id": f"G{n}", "lat_deg": 0, "lon_deg": 2 * n, "forward_mhz": 990.5 + n} for n in (0, 1)
    ]
    result = fly([[0, 0], [0, 2]], 2, ground={"stations": stations, "hysteresis_db": hysteresis_db})
    (time_s,) = result.events.loc[result.events["event"] == "handover", "time_s"]
    signal_dbm = result.log.set_index("time_s")["signal_dbm"]
    assert signal_dbm[time_s] - signal_dbm[time_s - 2] == pytest.approx(hysteresis_db, abs=0.1)
    assert result.summary["handovers"].item() == 1


def test_the_index_finds_what_a_full_search_finds():
    rng = np.random.default_rng(1)
    sites, aircraft = (
        Points(rng.uniform(78, 90, n), rng.uniform(-180, 180, n), np.full(n, alt_m), np.zeros(n))
        for n, alt_m in ((300, 9.0), (40, 10_000.0))
    )
    paths = Sites(sites, 10_000).paths_from(aircraft)
    apart_m = np.linalg.norm(
        ecef_m(aircraft.lat_deg, aircraft.lon_deg)[:, None] - ecef_m(sites.lat_deg, sites.lon_deg),
        axis=-1,
    )
    expected = np.nonzero(apart_m < 4121.8 * (100 + 3) * (1 - 1.85e-4))
    np.testing.assert_array_equal((paths.point, paths.site), expected)


def test_the_same_seed_gives_the_same_log():
    first, second = (sim.run(load("new-york-chicago", {"step_s": 200})).log for _ in range(2))
    pd.testing.assert_frame_equal(first, second, check_exact=True)
