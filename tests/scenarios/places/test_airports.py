"""Airports against their own runways, and the networks that stand on them."""

import numpy as np
import pytest
from accuracy_world import PAIRS, runways, trip

from skygap import sim
from skygap.scenarios import load
from skygap.scenarios.documents.document import parse_yaml
from skygap.scenarios.geodesy import WGS84
from skygap.scenarios.places.airports import airports, find_airport
from skygap.scenarios.places.networks import bundled_networks
from skygap.scenarios.places.runways import runways_of


@pytest.mark.parametrize(
    ("icao", "lat_deg", "lon_deg"),
    [("EBBR", 50.901, 4.484), ("ELLX", 49.623, 6.204), ("ZPPP", 25.102, 102.929)],
)
def test_a_misplaced_airport_is_mended(icao, lat_deg, lon_deg):
    airport = find_airport(icao)
    assert WGS84.inv(lon_deg, lat_deg, airport.lon_deg, airport.lat_deg)[2] < 2000


@pytest.mark.parametrize(
    ("icao", "elevation_m"),
    [("MMSM", 2246), ("ZLXN", 2170), ("LSMI", 577), ("AGAT", 0)],
    ids=["Santa Lucia", "Xining", "Interlaken, from its neighbours", "Atoifi, by the sea"],
)
def test_an_unknown_elevation_is_not_taken_for_sea_level(icao, elevation_m):
    assert find_airport(icao).elevation_m == pytest.approx(elevation_m, abs=50)


def test_every_large_airport_lies_among_its_runways():
    far = []
    for airport in map(find_airport, airports().query("size == 'large'").index):
        middles = [each.along(each.length_m / 2) for each in runways_of(airport)]
        apart_m = [WGS84.inv(x[1], x[0], airport.lon_deg, airport.lat_deg)[2] for x in middles]
        far += [airport.name] * (min(apart_m, default=0) > 3000)
    assert far == []


def test_the_bundled_stations_stand_on_their_airports():
    rows = [row for each in bundled_networks().values() for row in each]
    rows = [row for row in rows if row["id"] in airports().index]
    theirs = airports().loc[[row["id"] for row in rows]]
    ours = np.array([(row["lon_deg"], row["lat_deg"]) for row in rows], float).T
    assert WGS84.inv(*ours, theirs["lon_deg"], theirs["lat_deg"])[2].max() < 100
    assert np.allclose([float(row["elevation_m"]) for row in rows], theirs["elevation_m"], atol=1)


def test_on_the_world_network_large_airports_have_a_link_on_their_runways():
    assert runways("ldacs-2009").mean() >= 0.98


@pytest.mark.parametrize("pair", [PAIRS[n] for n in (0, 6, 11, 14, 16, 19)])
def test_a_trip_on_each_continent_keeps_its_link(pair):
    assert trip(pair)[1] > 0.999


@pytest.mark.parametrize(
    "scenario",
    [
        {"flights": [{"route": "EGLL EDDF"}], "ground": {"stations": "europe"}},
        {"flights": [{"route": "KBOS KDCA"}]},
        {"flights": [{"route": "KBOS KDCA", "aircraft": "B738"}], "directions": ["reverse"]},
    ],
)
def test_a_network_reaches_the_runways(scenario):
    assert sim.run(load(scenario | {"systems": ["ldacs"], "step_s": 10})).outages.empty


def test_where_no_station_can_stand_a_note_says_why():
    (note,) = load({"flights": [{"route": [[89.2, 3], [89.1, 36]]}]}).notes
    assert "from any airport for 100% of its time, and has no link there" in note


def test_a_run_keeps_its_copy_of_a_bundled_network(tmp_path):
    given = {"flights": [{"route": "EDDF EDDS"}], "step_s": 300, "systems": ["ldacs"]}
    scenario = load(given | {"ground": {"stations": ["europe", "world"]}})
    assert load(parse_yaml(scenario.to_yaml(), "again").data).settings == scenario.settings
    sim.run(scenario, tmp_path / "run")
    again = load(tmp_path / "run")
    assert (again.settings.ground, again.notes) == (scenario.settings.ground, scenario.notes)
