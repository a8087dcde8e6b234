"""A planner's own sites: their equipment, their neighbours and their channels."""

import numpy as np
import pandas as pd
import pytest
from equator import G0, G1, beacon, fly, leg

from skygap import analysis, sim
from skygap.scenarios import InputError, load

SECTOR = "az,el,gain_dbi\n0,0,8\n0,90,8\n90,0,-2\n90,90,-2\n180,0,-12\n180,90,-12\n"
SITES = """id,lat_deg,lon_deg,elevation_m,mast_m,eirp_dbm,azimuth_deg,mtbf_h
WAW,52.17,20.97,110,30,47,,20000
WRO,51.10,16.89,123,15,41,90,20000
"""
BOTH = {"directions": ["forward", "reverse"]}
POLAND = {"flights": [{"route": ["EPWR", "EPWA"]}], "step_s": 120, "systems": ["ldacs"]}


def signals_dbm(*stations, **more):
    log = fly([leg("A", 0.2, 1.8)], stations, **BOTH, **more).log
    return log.pivot(index="time_s", columns="direction", values="signal_dbm")


def written(folder, name, text):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text)
    return str(folder / name)


def test_a_sites_power_changes_its_own_forward_signal_alone():
    change_db = signals_dbm(G0 | {"eirp_dbm": 41}) - signals_dbm(G0)
    assert change_db["forward"].to_numpy() == pytest.approx(-6)
    assert change_db["reverse"].to_numpy() == pytest.approx(0)
    assert (signals_dbm(G0 | {"eirp_dbm": 41}, G1) - signals_dbm(G0, G1)).iloc[-1].abs().max() == 0


def test_a_site_with_its_own_power_equals_that_power_for_all_in_masks_and_harm():
    more = {"beacons": [beacon(1.5, "35X")], "protection": {"enforce": True, "limit_dbm": -80}}
    more |= {"systems": ["ss-fbmc-wide"], "step_s": 200}
    own = fly([leg("A", 0.2, 1.8)], [G0 | {"eirp_dbm": 38}], **more)
    for_all = fly([leg("A", 0.2, 1.8)], radio={"ground_eirp_dbm": 38}, **more)
    assert "limit" in set(own.masks["set_by"])
    for table in ("log", "masks", "protection"):
        assert len(getattr(own, table))
        pd.testing.assert_frame_equal(getattr(own, table), getattr(for_all, table))


def test_a_loud_site_interferes_more_with_another_on_its_channel():
    far = G1 | {"lon_deg": 4, "forward_mhz": G0["forward_mhz"]}
    noise_dbm = [
        fly([leg("A", 0.5, 0.9)], [G0, far | own]).log["noise_dbm"].max()
        for own in ({}, {"eirp_dbm": 53})
    ]
    assert 2 < np.diff(noise_dbm).item() < 6


@pytest.mark.parametrize(("azimuth_deg", "change_db"), [(90, 0), (0, -10), (270, -20)])
def test_a_sector_points_where_its_azimuth_says_in_both_directions(
    azimuth_deg, change_db, tmp_path
):
    site = G0 | {"pattern": written(tmp_path, "sector.csv", SECTOR), "azimuth_deg": azimuth_deg}
    assert (signals_dbm(site) - signals_dbm(G0)).to_numpy() == pytest.approx(change_db, abs=0.01)


def test_a_table_gives_the_powers_and_what_has_no_effect_is_named(tmp_path):
    scenario = load(POLAND | {"ground": {"stations": written(tmp_path, "sites.csv", SITES)}})
    assert [note[:32] for note in scenario.notes] == ["azimuth_deg has no effect at WRO"]
    equal = load(
        POLAND | {"ground": {"stations": written(tmp_path, "b.csv", SITES.replace("41", "47"))}}
    )
    weak, usual = (sim.run(each).log.iloc[0] for each in (scenario, equal))
    assert weak["ground_station"] == "WRO"
    assert weak["signal_dbm"] == pytest.approx(usual["signal_dbm"] - 6)


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("EIRP (W)", 50, "eirp_dbm", 46.99),
        ("EIRP [dBW]", 17, "eirp_dbm", 47),
        ("MTBF (days)", 100, "mtbf_h", 2400),
        ("MTBF (years)", 2, "mtbf_h", 17_532),
        ("MTTR (min)", 30, "mttr_h", 0.5),
        ("EIRP", 47, "eirp_dbm", None),
        ("MTBF", 900, "mtbf_h", None),
        ("Pattern", "omni", "pattern", None),
    ],
)
def test_a_column_is_read_in_its_unit_or_else_named(heading, cell, key, value, tmp_path):
    path = written(
        tmp_path, "s.csv", f"id,lat_deg,lon_deg,elevation_m,{heading}\nA,51,17,1,{cell}\n"
    )
    scenario = load(POLAND | {"ground": {"stations": path}})
    assert getattr(scenario.settings.ground.stations[0], key) == pytest.approx(value, abs=0.01)
    assert value or any(heading in note for note in scenario.notes)


def test_a_run_keeps_the_sites_with_their_patterns_and_neighbours(tmp_path):
    written(tmp_path, "net/sector.csv", SECTOR)
    table = (
        SITES.replace("mtbf_h", "pattern").replace(",,20000", ",,").replace("20000", "sector.csv")
    )
    stations = [written(tmp_path, "net/sites.csv", table), "europe", "auto"]
    first = sim.run(load(POLAND | {"ground": {"stations": stations}}), tmp_path / "run")
    for each in (tmp_path / "net").iterdir():
        each.unlink()
    assert len((tmp_path / "run/scenario.yaml").read_text().splitlines()) < 300
    pd.testing.assert_frame_equal(sim.run(load(tmp_path / "run")).log, first.log)
    explained = analysis.explain(sim.open_run(tmp_path / "run"), 120)
    assert not explained.notes
    assert explained.links[0].throughput_bps == pytest.approx(first.log["throughput_bps"][1])


def test_own_sites_replace_those_of_a_network_and_avoid_its_channels(tmp_path):
    ground = {"stations": [written(tmp_path, "s.csv", SITES), "europe"], "band": "ldacs-2019"}
    scenario = load(POLAND | {"ground": ground})
    assert any("take the place of" in note and "EPWA" in note for note in scenario.notes)
    carrier_mhz = sim.run(scenario).ground_stations.set_index("id")["forward_mhz"]
    assert "EPWA" not in carrier_mhz
    assert carrier_mhz["WAW"] not in carrier_mhz[["EPKK", "EPGD", "WRO"]].tolist()
    assert set(sim.channel_plan(scenario)["station"]) == {"WAW", "WRO"}


def test_auto_fills_the_gaps_of_own_sites_and_no_more(tmp_path):
    def flown(stations):
        return sim.run(
            load(POLAND | {"flights": [{"route": ["EPWA", "EDDF"]}]}, {"ground.stations": stations})
        )

    path = written(tmp_path, "s.csv", SITES)
    alone, filled = flown(path), flown([path, "auto"])
    assert alone.totals["availability"].item() < 0.9
    assert filled.totals["availability"].item() == 1
    added = filled.ground_stations.set_index("id").drop(["WAW", "WRO"])
    assert 0 < len(added) < len(flown(["auto"]).ground_stations)
    assert (added["lon_deg"] < 16).all()


def test_auto_fills_what_a_weak_site_leaves():
    site = {"id": "OWN", "lat_deg": 50.03, "lon_deg": 8.57, "elevation_m": 111}
    scenario = POLAND | {"flights": [{"route": [[50.1, 8.6], [51.5, 8.6]], "cruise_ft": 30_000}]}
    counts = [
        len(
            sim.plan(
                load(scenario, {"ground.stations": [site | own, "auto"]})
            ).settings.ground.stations
        )
        for own in ({}, {"eirp_dbm": 30})
    ]
    assert counts == [1, 2]


def channels(stations=({"id": "A", "lat_deg": 0, "lon_deg": 0},), beacons=(), **ground):
    scenario = {"flights": [leg("F", 0.2, 0.6)], "interrogators": {"per_aircraft": 0}}
    scenario |= {"dme": {"source": "none", "stations": list(beacons)}}
    ground = {"stations": list(stations), "first_mhz": 994.5, "last_mhz": 997.5} | ground
    return load(scenario | {"ground": ground})


def test_the_plan_names_the_dme_that_limits_and_the_runners_up_in_order():
    beacons = [beacon(0.5, "33X", "NEAR"), beacon(3, "37X", "FAR")]  # at 994 and 998 MHz
    table = sim.channel_plan(channels(beacons=beacons))
    assert table["forward_mhz"].tolist()[2] == 997.5
    assert table["limited_by"].tolist()[2] == "FAR"
    assert table["margin_db"].is_monotonic_decreasing
    assert (table["reverse_mhz"] - table["forward_mhz"] == 63).all()
    barred = sim.channel_plan(
        channels(beacons=beacons, exclude_mhz=table["forward_mhz"].tolist()[0])
    )
    assert barred["forward_mhz"].tolist() == [*table["forward_mhz"][1:], 994.5]
    assert barred["limited_by"].tolist()[2] == "NEAR"


def test_the_reverse_margin_is_that_which_a_run_logs():
    scenario = channels([G0], [beacon(0.1, "34Y")])  # it replies at 1121 MHz
    changes = {"ground.duplex_mhz": 125, "directions": ["reverse"], "step_s": 100}
    scenario = load(
        scenario.settings.model_dump(exclude_none=True),
        changes | {"systems": ["ldacs"]},
    )
    planned = sim.channel_plan(scenario).iloc[0]
    logged = sim.run(scenario).log.iloc[0]
    assert planned["reverse_limited_by"] == logged["dominant_interferer"] == "D"
    margin_db = logged["noise_dbm"] - logged["interference_dbm"]
    assert planned["reverse_margin_db"] == pytest.approx(margin_db, abs=0.1)


def test_ranking_both_ways_avoids_a_loud_reverse_carrier():
    beacons = [beacon(0.02, "34Y"), beacon(4, "35X", "FAR")]
    keys = {"beacons": beacons, "first_mhz": 993.5, "last_mhz": 996.5, "duplex_mhz": 127}
    forward, both = (
        sim.channel_plan(channels(channels=each, **keys)).iloc[0]
        for each in ("quietest", "quietest-both-ways")
    )
    assert forward["reverse_margin_db"] < 0 < both["reverse_margin_db"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"exclude_mhz": [1058.5]}, "no forward carrier"),
        ({"exclude_mhz": [994.5, 995.5, 996.5, 997.5]}, "leaves no channel"),
        ({"exclude_mhz": [995.5], "stations": [G0]}, "which exclude_mhz bars"),
        ({"stations": [G0, "mars"]}, "europe, north-america"),
    ],
)
def test_what_cannot_be_planned_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        channels(**keys)


def test_a_networks_stations_leave_a_barred_channel():
    ground = {"stations": "australia", "exclude_mhz": [985.5]}
    scenario = {"flights": [{"route": ["YSSY", "YMML"]}], "ground": ground}
    assert 985.5 in [
        x.forward_mhz for x in load(scenario, {"ground.exclude_mhz": []}).settings.ground.stations
    ]
    assert 985.5 not in [each.forward_mhz for each in sim.plan(scenario).settings.ground.stations]


def test_near_sites_on_one_channel_get_a_warning(skygap, tmp_path):
    same = {"forward_mhz": G0["forward_mhz"]}
    assert "G0 and G1 are 223 km apart and share 995.5 MHz" in channels([G0, G1 | same]).notes[0]
    assert not channels([G0, G1 | same | {"lon_deg": 5}]).notes
    assert not load(POLAND | {"ground": {"stations": "world"}}).notes
    assert "share" in load(POLAND | {"ground": {"stations": ["europe", "world"]}}).notes[0]
    assigned = channels([G0, G1 | {"forward_mhz": None}], first_mhz=995.5, last_mhz=995.5)
    written(tmp_path, "s.yaml", assigned.to_yaml())
    assert "share 995.5 MHz" in " ".join(skygap("plan", "s.yaml", "-o", "p.yaml")[1].split())
    assert pd.read_csv("p-channels.csv")["station"].tolist() == ["G0", "G1"]
