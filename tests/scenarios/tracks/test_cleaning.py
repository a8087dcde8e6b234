import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import FOOT_M, START_S, assert_is_the_flight, only, read, reports

from skygap.scenarios.geodesy import WGS84
from skygap.scenarios.places.airports import find_airport
from skygap.scenarios.tracks.outliers import longest_chain
from skygap.sim.geometry.trajectories import Trajectories

DENVER = find_airport("KDEN")


def with_fault(rows, **values):
    table = reports(40).astype(object)
    for name, value in values.items():
        table.loc[rows, name] = value
    return table


@pytest.mark.parametrize(
    ("rows", "values", "reason"),
    [
        ([5], {"time": None}, "no_time"),
        ([5], {"lat": "n/a"}, "no_position"),
        ([0, 1, 2], {"lat": 0, "lon": 0}, "no_position"),
        ([5], {"alt_ft": None}, "no_altitude"),
        ([5, 6, 7], {"alt_ft": 0}, "no_altitude"),
        ([5, 6, 7], {"lat": 47.205}, "stale_position"),
        ([0], {"lon": 3.0}, "impossible_jump"),
        ([20, 21, 22, 23], {"lon": 3.0}, "impossible_jump"),
        ([0], {"alt_ft": 38_000}, "altitude_spike"),
        ([39], {"alt_ft": 380}, "altitude_spike"),
        ([9, 10, 11], {"alt_ft": 38_000}, "altitude_spike"),
        ([9], {"alt_ft": 22_500}, "altitude_spike"),
    ],
)
def test_a_fault_costs_only_its_own_rows_and_is_counted(rows, values, reason):
    recording = read(with_fault(rows, **values))
    (track,) = recording.tracks
    assert track.dropped == {reason: len(rows)}
    assert_is_the_flight(track, reports(40).drop(rows))
    assert f"{len(rows)} {reason.replace('_', ' ')}" in recording.notes[0]


def test_repeated_rows_count_once():
    track = only(pd.concat([reports(), reports()]))
    assert track.dropped == {"repeated_time": 12}
    assert_is_the_flight(track)


@given(st.lists(st.integers(0, 9), min_size=1, max_size=12))
def test_the_chain_is_as_long_as_the_obvious_search_finds(heights):
    count, place_m = len(heights), np.array(heights, float).reshape(-1, 1)
    longest = []
    for now in range(count):
        possible = [n for n in range(now) if abs(heights[now] - heights[n]) <= now - n]
        longest.append(1 + max((longest[n] for n in possible), default=0))
    time_s = np.arange(count, dtype=float)
    kept = longest_chain(time_s == 0, time_s, place_m, np.zeros(count), 1.0)
    assert kept.sum() == max(longest)
    assert (np.abs(np.diff(place_m[kept, 0])) <= np.diff(time_s[kept])).all()


def test_a_gap_over_the_antimeridian_is_bridged_along_the_geodesic():
    lon = [-170.0, -170.03, -170.06, 165.06, 165.03, 165.0]
    table = pd.DataFrame({"time_s": [0, 10, 20, 7220, 7230, 7240], "lat": 52, "lon": lon})
    flight = only(table.assign(alt_m=11_000)).flight
    assert flight.bridged.tolist() == [False, False, True, False, False]
    middle = Trajectories([flight]).at(np.array([0]), np.array([3620.0]))
    expected = WGS84.npts(-170.06, 52, 165.06, 52, 1)[0]
    assert (middle.lon_deg[0], middle.lat_deg[0]) == pytest.approx(expected)


def turnaround(stop_s, heard_on_stand):
    """Lands at Denver, where the source writes 0, stands, and leaves the way it came."""
    out_m = np.array([9000, 6000, 3000, 1000, 200, 0])
    alt_ft = np.array([7000, 6500, 5300, 0, 0, 0])
    stand_s = np.arange(180, 150 + stop_s, 30) if heard_on_stand else np.array([])
    time_s = np.concatenate([np.arange(6) * 30, stand_s, 150 + stop_s + np.arange(6) * 30])
    still = np.zeros(len(stand_s))
    return pd.DataFrame(
        {
            "time": START_S + time_s,
            "lat": DENVER.lat_deg + np.concatenate([out_m, still, out_m[::-1]]) / 111e3,
            "lon": DENVER.lon_deg,
            "alt_ft": np.concatenate([alt_ft, still, alt_ft[::-1]]),
            "callsign": "ABC1",
        }
    )


@pytest.mark.parametrize("heard_on_stand", [False, True])
def test_a_long_stop_splits_legs_and_ground_rows_lie_on_the_airport(heard_on_stand):
    arrival, departure = read(turnaround(3600, heard_on_stand)).tracks
    assert (arrival.flight.id, departure.flight.id) == ("ABC1", "ABC1-2")
    assert departure.start_s - arrival.start_s == 3750
    assert arrival.flight.route.endswith("-KDEN")
    assert (arrival.dropped + departure.dropped)["parked"] == 119 * heard_on_stand
    # The third report's pressure altitude is under the airport.
    assert arrival.flight.alt_m[2:] == pytest.approx(DENVER.elevation_m)
    assert arrival.flight.ground_m[2:] == pytest.approx(DENVER.elevation_m, abs=1)
    assert arrival.flight.alt_m[0] == pytest.approx(7000 * FOOT_M)


def test_a_short_stop_splits_nothing_and_is_no_gap():
    flight = only(turnaround(600, False)).flight
    assert (flight.duration_s, flight.bridged.any()) == (900, False)


def test_a_ground_flag_in_mid_air_is_not_believed():
    assert_is_the_flight(only(reports().assign(onground=reports().index == 4)))


def test_an_aircraft_that_comes_back_next_day_is_not_bridged():
    later = reports().assign(time=reports()["time"] + 86_400)
    assert [each.flight.duration_s for each in read(pd.concat([reports(), later])).tracks] == [
        110
    ] * 2


def test_an_aircraft_that_only_stands_is_no_flight():
    standing = turnaround(300, True)[5:12].assign(callsign="TUG")
    recording = read(pd.concat([reports().assign(callsign="ABC1"), standing]))
    assert [track.flight.id for track in recording.tracks] == ["ABC1"]
    assert recording.unowned == {"never_airborne": 7}
