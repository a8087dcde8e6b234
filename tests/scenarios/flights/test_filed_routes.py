"""Routes as pilots file them, and flights held against common sense."""

import re
import shutil

import numpy as np
import pytest
from made_up import NAVDATA
from ruamel.yaml import YAML

from skygap import sim
from skygap.scenarios import InputError, load, navdata
from skygap.scenarios.geodesy import WGS84

FOOT_M = 0.3048


def scenario(route, top=None, **keys):
    return load({"flights": [{"route": route, **keys}], "dme": {"source": "none"}} | (top or {}))


def flight(route, top=None, **keys):
    return scenario(route, top, **keys).flights[0]


def km(each):
    return WGS84.line_length(each.lon_deg, each.lat_deg) / 1e3


def passes(each, lat_deg, lon_deg):
    return np.hypot(each.lat_deg - lat_deg, each.lon_deg - lon_deg).min() < 1e-4


@pytest.fixture
def no_package(monkeypatch):
    monkeypatch.setattr(navdata, "PACKAGE", "no-such-package")
    navdata._packaged.cache_clear()
    yield
    navdata._packaged.cache_clear()


@pytest.fixture
def own(tmp_path):
    (tmp_path / "X/Custom Data").mkdir(parents=True)
    for name, text in NAVDATA.items():
        (tmp_path / "X/Custom Data" / name).write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    return {"navdata": str(tmp_path / "X")}


@pytest.mark.parametrize(
    "route",
    [
        ["EDDF", "DCT", "DKB", "DCT", "LIRF"],
        "eddf dct dkb ifr lirf",
        "EDDF..DKB..LIRF",
        ["EDDF/1230 DKB6F", "DKB STAR LIRF"],
        "N0450F350 EDDF SID DKB ELKAP2A LIRF",
    ],
)
def test_words_that_are_no_places_change_nothing(no_package, route):
    assert km(flight(route)) == pytest.approx(km(flight(["EDDF", "DKB", "LIRF"])))
    assert km(flight(route)) == pytest.approx(988, abs=1)


def test_what_is_skipped_is_named_and_a_real_sid_is_an_airport():
    assert "Skipped DKB6F" in scenario("EDDF DKB6F DKB LIRF").notes[0]
    assert passes(flight("LPPT SID SBRF"), 16.7414, -22.9494)


def test_an_airway_passes_through_its_points_either_way():
    between = [(49.063611, 8.4475), (48.788611, 8.351944), (48.490833, 8.243611)]
    for route in ("EDDF ANEKI Y163 NATOR", "DCT NATOR Y163 ANEKI DCT", "TRA N850 NATOR Y163 RID"):
        assert all(passes(flight(route), *each) for each in between)
        assert km(flight(route)) < 260


@pytest.mark.parametrize(
    ("route", "words"),
    [
        (
            "ANEKI Y163 GERSA",
            r"route\[1\] is the airway Y163, which does not join ANEKI and GERSA",
        ),
        ("NATOR UN850 LUGUS", "N850 does"),
        ("ANEKI Y999 NATOR", "'Y999', which is no airway"),
        ("DOGAL NATB KJFK", "organised track"),
        ("EDDF DKB/FAST LIRF", "no speed and level"),
        ("EDDF DKB/N0000F350 LIRF", "impossible speed"),
        ("EDDF QQQQQ LIRF", "'QQQQQ', not a known airport"),
        ("EDDF DKB EDMM LIRF", "'EDMM', not a known airport"),
        ("EDDN-EDDM.fms", "which is a file"),
        ("(FPL-TST1-IS -A320/M-S/S -EDDF1200 -N0450F330 DKB)", "lacks one of the fields"),
    ],
)
def test_a_route_that_cannot_be_flown_is_refused_by_name(route, words):
    with pytest.raises(InputError, match=words):
        scenario(route)


def test_without_navdata_the_message_gives_the_cure(no_package):
    for keys in ({"route": "EDDF ANEKI Y163 NATOR"}, {"top": {"dme": {"source": "navdata"}}}):
        with pytest.raises(InputError, match=r"skygap\[navdata\].*navdata: X-Plane"):
            scenario(**{"route": "EDDF LIRF"} | keys)


def test_coordinates_in_every_spelling():
    flown = flight("55N020W 5230N03015W 513015N0400000W 5050N")
    for point in [(55, -20), (52.5, -30.25), (51.504167, -40), (50, -50)]:
        assert passes(flown, *point)


def test_speed_and_level_change_at_their_points():
    flown = flight("K0900F300 00N000E 00N004E/N0360F340 00N008E/M080S0900 00N012E")
    leg_m = WGS84.a * np.radians(4)
    mach_m_per_s = 0.8 * 303.8  # the standard atmosphere at 9 km
    passed_s = np.cumsum([leg_m / 250, leg_m / 185.2, leg_m / mach_m_per_s])
    assert flown.duration_s == pytest.approx(passed_s[2], rel=1e-4)
    times_s = [passed_s[0], passed_s[0] + 60, passed_s[1], passed_s[2]]
    expected_m = [30_000 * FOOT_M, 32_000 * FOOT_M, 34_000 * FOOT_M, 9000]
    assert np.interp(times_s, flown.time_s, flown.alt_m) == pytest.approx(expected_m, abs=0.1)
    with pytest.raises(InputError, match="cruise_ft would have no effect"):
        flight("N0450F300 EDDF LIRF", cruise_ft=20_000)


def test_a_late_step_climb_still_lands():
    flown = flight("N0450F200 EDDF 4230N01200E/N0450F410 LIRF")
    assert flown.alt_m[-1] < 10
    assert (np.diff(flown.alt_m) / np.diff(flown.time_s)).min() == pytest.approx(-30 * FOOT_M)


def test_the_users_own_folder_is_read_and_kept_with_the_run(no_package, own, tmp_path):
    top = own | {"dme": {"source": "navdata"}, "systems": ["ldacs"], "step_s": 300}
    loaded = scenario("AAAAA Q1 DDDDD", top)
    assert passes(loaded.flights[0], 2, 2)
    assert passes(loaded.flights[0], 2, 3)
    assert loaded.dme_stations["ident"].tolist() == ["CCC"]
    sim.run(loaded, tmp_path / "run")
    shutil.rmtree(tmp_path / "X")
    assert km(load(tmp_path / "run").flights[0]) == km(loaded.flights[0])
    with pytest.raises(InputError, match=r"navdata has no earth_fix\.dat"):
        scenario("EDDF LIRF", own)


def test_a_run_opens_where_its_navdata_are_missing(tmp_path, request, skygap):
    top = {"dme": {"source": "navdata"}, "systems": ["ldacs"], "step_s": 60}
    flown = sim.run(scenario("EDDF ANEKI Y163 NATOR", top), tmp_path / "run")
    assert flown.provenance["data"]["bluesky-navdata"]
    request.getfixturevalue("no_package")
    assert sim.open_run(tmp_path / "run").log.equals(flown.log)
    status, _, err = skygap("report", tmp_path / "run")
    assert status == 0
    assert "DME stations cannot be read here" in err


def test_the_package_brings_the_ils_dmes():
    def beside_our_band(source):
        stations = load("frankfurt-rome", {"dme.source": source}).dme_stations
        return stations["reply_mhz"].between(985, 1009).sum()

    assert beside_our_band("builtin") == 455
    assert beside_our_band(["navdata", "builtin"]) == 1488


@pytest.mark.parametrize(
    ("route", "keys", "words"),
    [
        ("EDDF KJFK EDDM", {}, "KJFK at .* detour of 12,402 km"),
        ([[50, 8], [8, 50], [49, 9]], {}, "detour"),
        ("EGLL 55N020W 46N078W 55N021W KORD", {}, "detour"),
        ("EHAM EGLL", {"cruise_ft": 350}, "Did you mean FL350"),
        ("EHAM EHRD", {"speed_kt": 3}, "walking pace"),
        ([[39, -105], [40, -104]], {"cruise_ft": 3000, "speed_kt": 100}, "under the ground"),
        (
            "EHAM EHRD",
            {
                "top": {
                    "ground": {
                        "stations": [{"id": "G", "lat_deg": 52, "lon_deg": 5, "elevation_m": 3000}]
                    }
                }
            },
            "under the site of its nearest station, G",
        ),
    ],
)
def test_what_is_against_common_sense_gets_a_note(route, keys, words):
    (note,) = (each for each in scenario(route, **keys).notes if "from any airport" not in each)
    assert re.search(words, note)


@pytest.mark.parametrize("route", ["LOWI LOWS", "EDDF DKB EDDF", "LSZH LIMC", "KDEN KASE"])
def test_ordinary_flights_get_none(route):
    notes = scenario(route, cruise_ft=14_000, speed_kt=150).notes
    assert [each for each in notes if "Set `terrain`" not in each] == []


@pytest.mark.parametrize(("route", "warns"), [("LOWI LOWZ", True), ("EDDF EDDK", False)])
def test_a_low_flight_is_warned_among_mountains_and_not_among_hills(route, warns):
    notes = scenario(route, cruise_ft=6000, speed_kt=110).notes
    assert any("Set `terrain`" in each for each in notes) == warns


@pytest.mark.parametrize(
    ("filed", "flown", "told"),
    [
        (
            "EDDF ANEKI Y163 NATOR Q9999 QQQQQ DCT LSZH",
            "EDDF ANEKI Y163 NATOR LSZH",
            "Q9999, QQQQQ",
        ),
        ("EDDF ANEKI Y163 QQQQQ Y163 NATOR LSZH", "EDDF ANEKI Y163 NATOR LSZH", "past QQQQQ,"),
        ("EDDF ANEKI Y163 GERSA", "EDDF ANEKI GERSA", "past Y163"),
        ("EGLL DOGAL NATB KJFK", "EGLL DOGAL KJFK", "past NATB"),
        ("EGLL GPS EGLC", "EGLL EGLC", "Left out GPS"),
        ("EDDB OKC EYVI", "EDDB EYVI", "Left out OKC"),
    ],
)
def test_what_is_unknown_or_across_the_world_is_flown_past(filed, flown, told):
    assert km(flight(filed)) == pytest.approx(km(flight(flown)))
    assert told in scenario(filed).notes[0]


def test_a_flight_with_no_type_uses_the_runways_that_it_names():
    found = flight("EDDF/25C ANEKI1L/25C ANEKI Y163 NATOR LSZH/14")
    courses_deg = WGS84.inv(
        found.lon_deg[:-1], found.lat_deg[:-1], found.lon_deg[1:], found.lat_deg[1:]
    )[0]
    assert courses_deg[[0, -1]] % 360 == pytest.approx([249.6, 137.2], abs=1)
    assert "no runway 01 at EDDF" in scenario("EDDF/01 LIRF").notes[0]


MESSAGE = """FF EDDFZPZX
(FPL-TST{}-IS
-A320/M-SDE2FGIRWY/LB1
-EDDF{}
-N0450F330 ANEKI Y163 NATOR
-LSZH0045 LFSB
-PBN/B1D1 DOF/{} REG/DABCD)"""


def test_whole_messages_keep_their_names_types_and_times():
    plans = [MESSAGE.format(1, "2350", "250301"), MESSAGE.format(2, "0020", "250302")]
    loaded = load({"flights": [{"route": each} for each in plans]})
    first, second = loaded.flights
    assert (first.id, first.route, first.flown_as[:4]) == ("TST1", "EDDF-LSZH", "A320")
    assert (first.time_s[0], second.time_s[0]) == (0, 1800)
    again = load(YAML(typ="safe").load(loaded.to_yaml()))
    assert [each.time_s[0] for each in again.flights] == [0, 1800]


def test_a_plans_own_keys_win_over_its_message():
    plan = {"route": MESSAGE.format(1, "1200", "250301"), "aircraft": "B738", "departure_s": 60}
    (found,) = load({"flights": [plan]}).flights
    assert (found.flown_as[:4], found.time_s[0]) == ("B738", 60)
