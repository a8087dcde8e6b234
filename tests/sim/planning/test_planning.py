import itertools

import numpy as np
import pandas as pd
import pytest

from skygap import sim
from skygap.scenarios import InputError, load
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
    signal_dbm, time_s = result.log.set_index("time_s")["signal_dbm"], 2 * np.ceil(time_s / 2)
    assert signal_dbm[time_s] - signal_dbm[time_s - 2] == pytest.approx(hysteresis_db, abs=0.1)
    assert result.summary["handovers"].item() == 1


def test_the_index_finds_what_a_full_search_finds():
    rng = np.random.default_rng(1)
    sites, aircraft = (
        Points(rng.uniform(78, 90, n), rng.uniform(-180, 180, n), np.full(n, alt_m), np.zeros(n))
        for n, alt_m in ((300, 9.0), (40, 10_000.0))
    )
    paths = Sites(sites).paths_from(aircraft)
    apart_m = np.linalg.norm(
        ecef_m(aircraft.lat_deg, aircraft.lon_deg)[:, None] - ecef_m(sites.lat_deg, sites.lon_deg),
        axis=-1,
    )
    expected = np.nonzero(apart_m < 4121.8 * (100 + 3) * (1 - 1.85e-4))
    np.testing.assert_array_equal((paths.point, paths.site), expected)


def test_the_same_seed_gives_the_same_log():
    first, second = (sim.run(load("new-york-chicago", {"step_s": 200})).log for _ in range(2))
    pd.testing.assert_frame_equal(first, second, check_exact=True)


REGION = {"south_deg": 46, "north_deg": 52, "west_deg": 3, "east_deg": 15, "points": 400}


def planned(route, **more):
    scenario = {"flights": [{"id": "F", "route": route, "cruise_ft": 60_000}], "region": REGION}
    return sim.plan(load(scenario | more)).settings.ground.stations


def test_a_regions_plan_does_not_depend_on_the_flights():
    aboard = {"id": "L", "kind": "link16", "flight": "F", "duty_percent": 50}
    more = {"protection": {"enforce": True}, "directions": ["forward", "reverse"]}
    first = planned(["EDDF", "EDDM"], **more)
    assert len(first) > 4
    assert planned(["LEMD", "ESSA"], emitters=[aboard], **more) == first


def test_a_plan_under_masks_leaves_more_room():
    def usable_khz(enforce):
        stations = planned(
            ["EDDF", "EDDM"], protection={"enforce": enforce}, ground={"band": "ldacs-2019"}
        )
        ground = {"band": "ldacs-2019", "stations": [each.model_dump() for each in stations]}
        more = {"systems": ["ss-fbmc-wide"], "protection": {"enforce": True, "enabled": False}}
        return fly(["EDDF", "EDDM"], 3000, ground=ground, **more).widths["usable_khz"].mean()

    assert usable_khz(True) > usable_khz(False)


@pytest.mark.parametrize("band", ["ldacs-2009", "LDACS-2019"])
def test_the_bundled_european_network_serves_any_route_in_cruise(band):
    result = fly(
        ["LPPT", "EFHK"], 300, ground={"band": band, "stations": "Europe"}, systems=["ldacs"]
    )
    assert set(result.log.loc[result.log["alt_m"] > 6000, "state"]) == {"up"}
    assert len(result.ground_stations) > 100


def test_an_unknown_network_is_refused_with_the_known_ones():
    for stations in ("eurpoe", ["europe", "mars"]):
        with pytest.raises(InputError, match="europe, north-america"):
            load("frankfurt-rome", {"ground.stations": stations})
