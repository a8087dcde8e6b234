"""Stations, tracks and regions in forms that a reader could take for something else."""

import json
from datetime import datetime, timedelta

import pytest

from skygap import sim
from skygap.scenarios import InputError, load

FLIGHT = {"flights": [{"route": ["EDDN", "EDDM"]}], "step_s": 300, "systems": ["ldacs"]}
SITE = "Name,Latitude,Longitude,Elevation (m),{}\nA,48.3,11.7,453,{}\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return str(tmp_path / name)

    return save


@pytest.mark.parametrize(
    ("headings", "cells", "mast_m", "mhz", "told"),
    [
        ("Antenna height (m AMSL)", "473", 20, None, "less the sites' elevations"),
        ("Antenna height above sea level (m)", "488", 35, None, "less the sites' elevations"),
        ("Height AGL (m),Channel (MHz)", "40,995.5", 40, 995.5, None),
        ("mast_m,Channel,Owner", "40,7,DFS", 40, None, "Not used: the column(s) Channel, Owner."),
        ("mast_m,Frequency", "40,995.5", 40, 995.5, "taken as MHz"),
    ],
)
def test_a_stations_mast_and_carrier(saved, headings, cells, mast_m, mhz, told):
    loaded = load(FLIGHT | {"ground": {"stations": saved(SITE.format(headings, cells))}})
    (station,) = loaded.settings.ground.stations
    assert (station.elevation_m, station.mast_m, station.forward_mhz) == (453, mast_m, mhz)
    assert f"masts of {mast_m}.0 m" in loaded.understood[0]
    own = [each for each in loaded.notes if "file.csv" in each]
    assert [told in each for each in own] == [True] * bool(told)


def test_a_misspelt_heading_is_refused_with_the_right_spelling(saved):
    path = saved(SITE.format("mats_m,foward_mhz", "40,995.5"))
    with pytest.raises(InputError, match=r"mats_m of 'mast', and foward_mhz of 'forward'"):
        load(FLIGHT | {"ground": {"stations": path}})


def test_a_run_that_was_flown_with_one_still_opens(saved, tmp_path):
    path = saved(SITE.format("unknown", "40"))
    sim.run(load(FLIGHT | {"ground": {"stations": path}}), tmp_path / "run")
    saved(SITE.format("mats_m", "40"), "run/inputs/file.csv")
    assert len(sim.open_run(tmp_path / "run").log) > 0


def track(head, *flights, rows=30):
    """Each of `flights` gives a row's leading cells from its seconds."""
    lines = [
        f"{cells(10 * n)},50,{8 + 0.03 * n:.2f},35000" for cells in flights for n in range(rows)
    ]
    return "\n".join([f"{head},lat,lon,alt_ft", *lines, ""])


def clock(name, hour, minute=0):
    start = datetime(2000, 1, 1, hour, minute)
    return lambda s: f"{name},{start + timedelta(seconds=s):%H:%M:%S}"


def stamp(name, hour, offset):
    return lambda s: f"{name},2024-05-01 {hour}:{s // 60:02}:{s % 60:02},{offset}"


@pytest.mark.parametrize(
    ("content", "starts_s"),
    [
        (track("elapsed (mm:ss)", lambda s: f"{s // 60:02}:{s % 60:02}"), [0]),
        (track("time", lambda s: f"{s // 60 + 23}:{s % 60:02}"), [0]),
        (track("callsign,time,utc_offset_min", stamp("A", 12, 0), stamp("B", 14, 120)), [0, 0]),
        (
            track(
                "callsign,date,time_s",
                lambda s: f"A,2024-05-01,{36000 + s}",
                lambda s: f"B,2024-05-02,{36000 + s}",
            ),
            [0, 86_400],
        ),
        (
            track("callsign,time", *map(clock, "ABCD", (6, 13, 20, 6))),
            [0, 7 * 3600, 14 * 3600, 0],
        ),
        (track("callsign,time", clock("A", 23, 58), clock("B", 0, 10)), [0, 720]),
    ],
    ids=["mm:ss", "over 24", "offset in minutes", "date and seconds", "clocks", "midnight"],
)
def test_a_tracks_times(saved, content, starts_s):
    flights = load({"flights": [{"track": saved(content)}]}).flights
    assert [each.time_s[0] for each in flights] == starts_s
    assert {each.duration_s for each in flights} == {290}


def test_a_pressure_altitude_and_what_else_an_engine_log_has(saved):
    rows = [f"10:{n:02}:00,{50 + n / 20},8.0,{8003 + 7 * n},2500" for n in range(20)]
    loaded = load({"flights": [{"track": saved("\n".join(["TIME,LAT,LON,PALT,RPM", *rows, ""]))}]})
    assert "180 kt on average, and up to 8,136 ft" in loaded.understood[0]
    assert ["as feet" in loaded.notes[0], "column(s) RPM" in loaded.notes[1]] == [True, True]


def test_basestation_behind_a_loggers_stamp(saved):
    line = "2025-03-01T10:00:{0:02}Z,MSG,3,1,1,ABC123,1{1}{1},,30000,,,{2},8.0,,,0,0,0,0\n"
    lines = [line.format(s, f",2025/03/01,11:00:{s:02}.000", 50 + s / 500) for s in range(0, 60, 5)]
    (flight,) = load({"flights": [{"track": saved("".join(lines))}]}).flights
    assert (flight.id, flight.duration_s) == ("ABC123", 55)


def ring(west, south, side):
    corners = (0, 0), (1, 0), (1, 1), (0, 1), (0, 0)
    return [[west + side * x, south + side * y] for x, y in corners]


def polygon(*rings):
    return json.dumps({"type": "Polygon", "coordinates": rings})


@pytest.mark.parametrize(
    ("content", "area", "is_odd"),
    [
        (polygon(ring(10, 48, 2), ring(10.5, 48.5, 1)), 3, False),
        (polygon(ring(10, 48, 1), ring(13, 48, 2)), 5, True),
        (polygon(ring(10.5, 48.5, 1), ring(10, 48, 2)), 3, True),
        (polygon(ring(10, 46, 4), ring(10.5, 46.5, 3), ring(11, 47, 2)), 11, True),
        (f"{polygon(ring(10, 48, 2))}\n{polygon(ring(13, 48, 2))}\n", 8, False),
        (f"\x1e{polygon(ring(10, 48, 2))}\n\x1e{polygon(ring(13, 48, 2))}\n", 8, False),
    ],
)
def test_a_regions_rings_are_taken_as_drawn(saved, content, area, is_odd):
    loaded = load(FLIGHT | {"region": saved(content, "region.geojson")})
    assert loaded.territory.outline.area == area
    assert any("as drawn" in each for each in loaded.notes) == is_odd


def test_sites_named_north_and_south_keep_their_names_and_their_hemisphere(saved):
    sites = saved("lon,lat,name,elevation_m\n11.1,49.4,North,300\n11.7,48.3,South,450\n")
    stations = load(FLIGHT | {"ground": {"stations": sites}}).settings.ground.stations
    assert [(each.id, each.lat_deg) for each in stations] == [("North", 49.4), ("South", 48.3)]


def test_altitudes_that_may_have_thousands_among_decimal_commas_get_a_note(saved):
    track = saved("time_s;lat;lon;alt_ft\n0;47,1;8,5;20,000\n600;47,9;8,5;21,000\n")
    notes = load(FLIGHT | {"flights": [{"track": track}]}).notes
    assert any("20,000 is read with a decimal comma" in each for each in notes)
