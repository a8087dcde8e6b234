"""Flights by type, against OpenAP's own reader, the runways' coordinates and recorded flights."""

import warnings

import numpy as np
import pandas as pd
import pytest
from accuracy_aircraft import medians, table_of
from hypothesis import given, settings
from hypothesis import strategies as st
from tiles import write_hgt

from skygap import sim
from skygap.scenarios import InputError, load
from skygap.scenarios.aircraft.designators import CLASSES, OTHER_CODES
from skygap.scenarios.aircraft.performance import openap_types
from skygap.scenarios.aircraft.types import find_type
from skygap.scenarios.geodesy import WGS84
from skygap.scenarios.places.airports import airports

FT, KT = 0.3048, 1852 / 3600


def flown(route="EGPH LEAL", **keys):
    (flight,) = load({"flights": [{"route": route, **keys}]}).flights
    return flight


def steps(flight):
    """What the aircraft does from each point to the next."""
    length_m, time_s = np.array(WGS84.line_lengths(flight.lon_deg, flight.lat_deg)), flight.time_s
    height_m = flight.alt_m - flight.ground_m
    return pd.DataFrame(
        {
            "length_m": length_m,
            "speed": length_m / np.diff(time_s),
            "rate": np.diff(flight.alt_m) / np.diff(time_s),
            "alt_m": flight.alt_m[1:],
            "height_m": np.maximum(height_m[1:], height_m[:-1]),
        }
    )


@pytest.mark.parametrize("code", ["B738", "A388", "E190"])
def test_a_type_flies_by_openaps_figures(code):
    with warnings.catch_warnings():
        from openap import WRAP
    wrap, flight = WRAP(code), flown("EGLL LEMD", aircraft=code)
    each = steps(flight)
    roll = each[: (each["height_m"] > 0.01).argmax()]
    liftoff, acceleration = wrap.takeoff_speed()["default"], wrap.takeoff_acceleration()["default"]
    assert roll["length_m"].sum() == pytest.approx(liftoff**2 / 2 / acceleration, rel=0.01)
    assert roll["speed"].iloc[0] < 5
    assert each["rate"][len(roll)] == pytest.approx(wrap.initclimb_vs()["default"], rel=0.01)
    cruise = each.loc[each["length_m"].idxmax()]
    assert cruise["speed"] / 295.1 == pytest.approx(wrap.cruise_mach()["default"], abs=0.01)
    assert cruise["alt_m"] == pytest.approx(wrap.cruise_alt()["default"] * 1e3, abs=1500 * FT)
    assert each["speed"].iloc[-1] < 5
    assert each.loc[each["alt_m"] < 9000 * FT, "speed"].max() < 295 * KT  # 250 kt, calibrated


def test_it_rolls_along_the_named_runways_and_comes_down_at_three_degrees():
    flight = flown(["EGLL/27R", "LEMD/32L"], aircraft="A320")
    # The eastern end of Heathrow's northern runway, and the heading of Madrid's 32L.
    assert WGS84.inv(flight.lon_deg[0], flight.lat_deg[0], -0.4332, 51.4777)[2] < 60
    final = flight.at(flight.time_s[-1] - np.array([240.0, 100.0]))
    heading_deg, _, length_m = WGS84.inv(*np.ravel([final.lon_deg, final.lat_deg], "F"))
    assert heading_deg % 360 == pytest.approx(322, abs=1)
    assert np.degrees(np.arctan(-np.diff(final.alt_m)[0] / length_m)) == pytest.approx(3, abs=0.01)
    assert flight.flown_as == "A320 from runway 27R to runway 32L"


def test_with_no_runway_named_an_airport_faces_its_prevailing_wind():
    assert "from runway 27" in flown("EGLL EDDF", aircraft="A320").flown_as
    assert "from runway 10" in flown("SBGR SCEL", aircraft="A320").flown_as.replace("09", "10")


def test_the_level_suits_the_distance_and_the_direction():
    routes = "EDDF EDDS", "EGLL LFPG", "EGLL EDDF", "EDDF EGLL", "EGLL LIRF"
    levels = [round(flown(each, aircraft="A320").alt_m.max() / FT / 1000) for each in routes]
    assert levels[0] < 16 < levels[1] < 28 < levels[2] <= levels[4]
    assert (levels[2] % 2, levels[3] % 2) == (1, 0)


def test_the_users_keys_win():
    keys = {"cruise_ft": "FL250", "speed_kt": 300, "climb_ft_per_min": 1000}
    each = steps(flown(aircraft="B738", descent_ft_per_min=900, glide_deg=5.5, final_nm=4, **keys))
    assert each["alt_m"].max() == pytest.approx(25_000 * FT)
    assert each["speed"].max() == pytest.approx(300 * KT, rel=1e-3)
    assert each["rate"].max() == pytest.approx(1000 * FT / 60, rel=0.05)
    down = each[each["rate"] < -0.01]
    is_final = np.isclose(np.degrees(np.arctan(-down["rate"] / down["speed"])), 5.5, atol=0.01)
    assert down["length_m"][is_final].sum() == pytest.approx(4 * 1852, rel=1e-3)
    assert down["rate"][~is_final].median() == pytest.approx(-900 * FT / 60, rel=0.01)


def test_a_filed_route_changes_its_level_at_its_waypoint():
    flight = flown("EDDF N0420F250 48N009E/N0440F350 LIRF", aircraft="A321")
    alt_ft = np.interp([48.1, 45.0], flight.lat_deg[::-1][40:-40], flight.alt_m[::-1][40:-40]) / FT
    assert alt_ft == pytest.approx([25_000, 35_000])


def test_a_turboprop_is_no_jet_and_says_that_it_is_a_stand_in():
    scenario = load({"flights": [{"route": "EDDH EDDM", "aircraft": "AT72"}]})
    each = steps(scenario.flights[0])
    assert each["speed"].max() < 320 * KT
    assert each["alt_m"].max() <= 25_000 * FT
    assert any("AT72" in note and "stand-in regional turboprop" in note for note in scenario.notes)


def test_every_listed_code_leads_to_a_type():
    codes = [*OTHER_CODES, *" ".join([*OTHER_CODES.values(), *CLASSES.values()]).split()]
    assert [each for each in codes if find_type(each) is None] == []


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"route": "EDDF LIRF", "aircraft": "B783"}, "not a known type. The nearest are B78"),
        ({"fleet": 2, "aircraft": ["A320", "A32O"]}, r"aircraft\[1\] is 'A32O'.*A320"),
        ({"route": "EDDF LIRF", "aircraft": "EC35"}, "helicopter.*cruise_agl_ft"),
        ({"route": "EGLL/18 LIRF", "aircraft": "A320"}, "EGLL does not have. It has 09L"),
        ({"route": "EDDF LIRF", "glide_deg": 4}, "would have no effect"),
        ({"route": "EDDF LIRF", "cruise_ft": 900, "cruise_agl_ft": 400}, "Remove one"),
        ({"route": "EDDF N0100F050 EDDS", "cruise_agl_ft": 400}, "gives speeds or levels"),
        ({"route": "EDDF EDDF", "aircraft": "A320"}, "goes nowhere"),
        ({"route": "LSZL LSZS", "aircraft": "C172", "climb_ft_per_min": 50}, "too short.*climb"),
        ({"route": "LSZS LSZL", "aircraft": "C172", "descent_ft_per_min": 50}, "short.*descend"),
    ],
)
def test_what_cannot_be_flown_is_refused(entry, message):
    with pytest.raises(InputError, match=message):
        load({"flights": [entry]})


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"route": "EGLL EGKK", "cruise_ft": 35_000}, "too short to reach the cruise level"),
        ({"route": "EGLL LEMD", "cruise_ft": 60_000}, "beyond the type's"),
        ({"route": "EGLL LEMD", "speed_kt": 50}, "beyond the type's"),
        ({"route": "EGLL YSSY"}, "longer than the type flies"),
        ({"route": "EGLL EGLK", "aircraft": "A388"}, "runway is too short for A388 at EGLK"),
    ],
)
def test_what_the_type_cannot_do_gets_a_note(entry, words):
    assert any(words in note for note in load({"flights": [{"aircraft": "A320"} | entry]}).notes)


def test_an_ordinary_flight_gets_no_note():
    entry = {"route": "KJFK KLAX", "aircraft": "A321", "cruise_ft": 36_000, "speed_kt": 460}
    assert load({"flights": [entry]}).notes == ()


LARGE = airports().query("size == 'large'").index.tolist()


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from(LARGE), min_size=2, max_size=3, unique=True),
    st.sampled_from([*sorted(set(openap_types().values())), "DH8D", "C172"]),
)
def test_any_type_between_any_airports_moves_smoothly_from_runway_to_runway(route, code):
    flight = flown(route, aircraft=code)
    each = steps(flight)
    assert (np.diff(flight.time_s) > 0).all()
    assert each["speed"].max() < 290
    assert each["rate"].abs().max() < 20
    assert (flight.alt_m >= flight.ground_m).all()
    ends_m = airports().loc[[route[0], route[-1]], "elevation_m"]
    assert flight.alt_m[[0, -1]] == pytest.approx(ends_m)


def test_a_fleet_draws_its_types_and_by_default_its_airports():
    scenario = {"flights": [{"fleet": 40, "aircraft": ["A320", "b738", "E190"]}]}
    flights = load(scenario | {"ground": {"stations": "india"}}).flights
    assert {each.flown_as[:4] for each in flights} == {"A320", "B738", "E190"}
    assert {each.route[0] for each in flights} <= set("VO")
    alone = flown(flights[0].route.split("-"), aircraft=flights[0].flown_as[:4])
    assert flights[0].duration_s == pytest.approx(alone.duration_s)


def test_a_flight_with_no_type_is_as_it_was_released():
    flight = flown("EDDF LIRF")
    assert steps(flight)["speed"].to_numpy() == pytest.approx(450 * KT)
    assert (len(flight.time_s), flight.alt_m.max()) == (4, 35_000 * FT)


SURVEY = {"route": [[48.1, 11.0], [48.1, 11.3]], "cruise_agl_ft": 400}


def test_a_height_above_the_ground_follows_the_airports_where_there_are_no_tiles():
    scenario = load({"flights": [SURVEY], "step_s": 30, "systems": ["ldacs"]})
    (flight,) = scenario.flights
    assert flight.alt_m - flight.ground_m == pytest.approx(400 * FT)
    assert flight.ground_m == pytest.approx(570, abs=70)  # west of Munich
    assert steps(flight)["speed"].to_numpy() == pytest.approx(100 * KT, rel=1e-3)
    assert [note[:24] for note in scenario.notes] == ["The ground under 48.1N11"]
    assert sim.run(scenario).summary["availability"].item() == 1


def test_a_height_above_the_ground_follows_the_tiles(tmp_path):
    def ridge_m(_, lon_deg):
        return 600 + 900 * np.exp(-(((lon_deg - 11.15) / 0.02) ** 2))

    write_hgt(tmp_path, ridge_m, 48, 11, side=1201)
    (flight,) = load({"flights": [SURVEY], "terrain": str(tmp_path)}).flights
    expected_m = ridge_m(0, flight.lon_deg) + 400 * FT
    assert flight.alt_m == pytest.approx(expected_m, abs=1)
    assert flight.alt_m.max() > 1600


@pytest.mark.parametrize("more", [{}, {"aircraft": "C172"}])
def test_a_low_flight_between_airports_starts_and_ends_on_them(more):
    flight = flown("EDDS EDDM", cruise_agl_ft=500, **more)
    assert flight.alt_m[[0, -1]] == pytest.approx(airports().loc[["EDDS", "EDDM"], "elevation_m"])
    assert (flight.alt_m - flight.ground_m).max() == pytest.approx(500 * FT)


def test_times_are_near_those_of_recorded_flights(outside):
    table = table_of(outside("samples/tracks/multi_europe_20180101_m3.so6"))
    assert len(table) > 50
    assert (medians(table)["median of size"] < [0.1, 0.3]).all()
