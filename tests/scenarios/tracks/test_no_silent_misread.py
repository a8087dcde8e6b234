"""What a heading, a neighbouring column or a flag says is honoured or refused."""

import json

import made_up
import numpy as np
import pandas as pd
import pytest
from made_up import (
    FOOT_M,
    START_S,
    assert_is_the_flight,
    basestation,
    icartt,
    igc,
    only,
    read,
    reports,
    spelt,
)

from skygap.scenarios import InputError

T = reports()
CLOCK = "%Y-%m-%d %H:%M:%S"


def renamed(table=T, **names):
    return table.rename(columns=names)


def geojson():
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
            "properties": {"timestamp": time, "alt_ft": alt},
        }
        for time, lat, lon, alt in T.to_numpy().tolist()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)


def geojson_line():
    points = T.assign(alt_ft=T["alt_ft"] * FOOT_M)[["lon", "lat", "alt_ft"]].to_numpy().tolist()
    times = spelt(T, "%Y-%m-%dT%H:%M:%SZ").tolist()
    geometry = {"type": "LineString", "coordinates": points}
    return json.dumps(
        {"type": "Feature", "geometry": geometry, "properties": {"coordTimes": times}}
    )


def playback():
    track = [
        {"latitude": lat, "longitude": lon, "altitude": {"feet": alt}, "timestamp": time}
        for time, lat, lon, alt in T.to_numpy().tolist()
    ]
    flight = {"identification": {"callsign": "ABC1"}, "track": track}
    return json.dumps({"result": {"response": {"data": {"flight": flight}}}})


def opensky_track():
    path = [[time, lat, lon, alt * FOOT_M, 0, False] for time, lat, lon, alt in T.to_numpy()]
    return json.dumps({"icao24": "3c6444", "callsign": "ABC1  ", "path": path})


def opensky_states():
    return "\n".join(
        json.dumps({"time": t, "states": [["3c6444", "ABC1", "", t, t, lon, lat, alt * FOOT_M, 0]]})
        for t, lat, lon, alt in T.to_numpy()
    )


SAME_FLIGHT = {
    "hemisphere columns": T.assign(lon=-T["lon"], **{"N/S": "N", "E/W": "W"}),
    "hemispheres under any name": T.assign(lon=-T["lon"], Richtung="West")[
        ["time", "lat", "lon", "Richtung", "alt_ft"]
    ],
    "hemispheres in json": T.assign(lon=-T["lon"], lon_dir="W").to_json(orient="records"),
    "west is positive": renamed(T.assign(lon=-T["lon"]), lon="Longitude (deg W)"),
    "longitude first": T.assign(lon=T["lon"].astype(str) + " " + T["lat"].astype(str))
    .drop(columns="lat")
    .rename(columns={"lon": "Position (lon, lat)"}),
    "radians": renamed(T.assign(lat=np.radians(T["lat"])), lat="Latitude (rad)"),
    "ten-millionths": renamed(T.assign(lat=(T["lat"] * 1e7).round()), lat="latitudeE7"),
    "minutes apart": renamed(T.assign(lat=47, lat_min=(T["lat"] - 47) * 60), lat="lat_deg"),
    "zone": renamed(T.assign(time=spelt(T, CLOCK, 2)), time="Time (UTC+2)"),
    "zone behind": renamed(T.assign(time=spelt(T, CLOCK, -3.5)), time="time_gmt-03:30"),
    "hundreds": renamed(T.assign(alt_ft=T["alt_ft"] / 100), alt_ft="Altitude (100 ft)"),
    "thousands": renamed(T.assign(alt_ft=T["alt_ft"] / 1e3), alt_ft="Alt [x1000 ft]"),
    "centimetres": renamed(T.assign(alt_ft=T["alt_ft"] * 30.48), alt_ft="alt_cm"),
    "unit column": renamed(T.assign(altitude_unit="ft"), alt_ft="altitude"),
    "height over the ground beside it": T.assign(**{"Altitude (ft AGL)": 500}),
    "fraction after the zone": renamed(
        T.assign(time=spelt(T, CLOCK + "Z.000")), time="network_time"
    ),
    **{
        each.__name__: each()
        for each in (geojson, geojson_line, playback, opensky_track, opensky_states)
    },
    "basestation": basestation(),
    "basestation from a spreadsheet": basestation().replace(",", ";").encode("utf-16"),
    "icartt": icartt(),
    "icartt from windows": b"\xef\xbb\xbf" + icartt().replace("\n", "\r\n").encode(),
}


@pytest.mark.parametrize("name", SAME_FLIGHT)
def test_it_is_the_same_flight(name):
    columns = {"position": "Position (lon, lat)"} if name == "longitude first" else None
    assert_is_the_flight(only(SAME_FLIGHT[name], columns=columns))


@pytest.mark.parametrize(
    ("role", "old", "heading", "words"),
    [
        ("time", "time", "Zeit (EDT)", "names a time zone"),
        ("time", "time", "Zeit Europe/Berlin", "names a time zone"),
        ("altitude", "alt_ft", "Höhe (ft AGL)", "from the ground"),
        ("altitude", "alt_ft", "Height above ground [m]", "from the ground"),
        ("altitude", "alt_ft", "Höhe (m x10)", "may multiply or divide"),
        ("altitude", "alt_ft", "Höhe (hPa)", "is a pressure"),
    ],
)
def test_what_cannot_be_honoured_is_refused(role, old, heading, words):
    table = T.assign(time=spelt(T, CLOCK)).rename(columns={old: heading})
    with pytest.raises(InputError, match=words):
        read(table, columns={role: heading})


def test_a_remark_that_is_not_understood_is_named():
    recording = read(renamed(alt_ft="Höhe (ft QFE)"), columns={"altitude": "Höhe (ft QFE)"})
    assert "'qfe' is not understood" in recording.notes[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (T.assign(altitude_reference="AGL"), "altitude_reference counts heights from the ground"),
        (
            made_up.kml_track()
            .replace("<altitudeMode>absolute</altitudeMode>", "")
            .replace(
                "<gx:Track>",
                "<gx:MultiTrack><altitudeMode>relativeToGround</altitudeMode><gx:Track>",
            )
            .replace("</gx:Track>", "</gx:Track></gx:MultiTrack>"),
            "from the ground",
        ),
        ("$GPGGA,160000,4707.5,N,00830.9,W,1,08,0.9,6096,M,,,,*47\n" * 5, "NMEA"),
        ("<flight-plan><waypoint-table/></flight-plan>", "flight plan.*`route`"),
        ("I\n1100 Version\nCYCLE 2401\nADEP EDDF\n", "X-Plane flight plan"),
        ("(FPL-ABC1-IS\n-A320/M\n-N0450F350 DCT DKB)", "as a flight's `route`"),
        ("*8D4840D6202CC371C32CE0576098;\n" * 3, "raw Mode S"),
        (b"%PDF-1.7\n\xff\xfe", "PDF"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        ("<!DOCTYPE html><html></html>", "web page"),
        (icartt().replace("2024, 05", "May"), "ICARTT header"),
        (playback().replace('"track": [', '"track": [1, '), "playback file is damaged"),
    ],
)
def test_other_formats_are_named_with_no_advice_about_columns(content, words):
    with pytest.raises(InputError, match=words) as caught:
        read(content)
    assert "HEADING" not in str(caught.value)


def test_igc_over_midnight_in_the_south_and_west():
    recording = read(igc())
    (track,) = recording.tracks
    assert (track.flight.id, track.start_s) == (
        "D-1234",
        pd.Timestamp("2024-12-31T23:59:30Z").timestamp(),
    )
    assert track.flight.time_s.tolist() == [0, 60, 120]
    assert (track.flight.lat_deg[0], track.flight.lon_deg[0]) == (-33.5, -70.75)
    assert track.flight.alt_m.tolist() == [1050, 1070, 1090]  # the last by pressure
    assert "1 B record(s)" in recording.notes[0]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("dated", [True, False])
def test_a_clock_that_passes_midnight_without_its_date(order, dated):
    clock_s = (86_350 + 10 * np.arange(12)) % 86_400
    table = renamed(T.assign(time=clock_s + dated * (START_S - 57_600)), time="time_s")
    track = only(table[::order])
    assert track.flight.time_s.tolist() == list(range(0, 120, 10))
    assert track.flight.lat_deg.tolist() == T["lat"].tolist()


def test_yesterdays_and_todays_flight_stay_two():
    day = pd.concat([T[6:].assign(time=T["time"] - 57_660), T[:6].assign(time=T["time"] + 28_740)])
    assert len(read(day).tracks) == 2


def test_a_landing_that_was_not_seen_ends_the_flight():
    departure = pd.DataFrame(
        {
            "time": START_S + 30_000 + 60 * np.arange(6),
            "lat": [48.35, 48.3505, 48.351, 48.352, 48.36, 48.37],
            "lon": [11.78, 11.782, 11.784, 11.81, 11.88, 11.97],
            "alt_ft": [0, 0, 0, 1800, 4000, 6500],
        }
    )
    arrival = T.assign(lon=11.0)
    durations = [each.flight.duration_s for each in read(pd.concat([arrival, departure])).tracks]
    assert durations == [110, 300]


def test_readsbs_flag_starts_a_leg():
    trace = json.loads(made_up.readsb())
    trace["trace"][5][6] = 3
    assert [each.flight.duration_s for each in read(json.dumps(trace)).tracks] == [40, 60]


@pytest.mark.parametrize("zeros", [slice(10, 20), slice(3, 4), slice(25, 30)])
def test_an_altitude_of_0_lands_no_light_aircraft(zeros):
    step = np.arange(30)  # past Frankfurt at 55 m/s
    table = pd.DataFrame(
        {"time": START_S + 20 * step, "lat": 50 + step / 100, "lon": 8.56, "alt_ft": 4000}
    )
    table.iloc[zeros, 3] = 0
    track = only(table)
    assert track.dropped == {"no_altitude": zeros.stop - zeros.start}
    assert track.flight.alt_m == pytest.approx(4000 * FOOT_M)


def two_at_once():
    other = reports(8).assign(time=lambda x: x["time"] + 3, lon=20.0, callsign="TWO")
    return pd.concat([reports(30).assign(callsign="ONE"), other]).assign(icao24="000001")


def test_two_aircraft_with_one_address():
    table = two_at_once().sort_values("time").reset_index(drop=True)
    table.loc[[4, 5], "callsign"] = ""
    points = {each.flight.id: len(each.flight.time_s) for each in read(table).tracks}
    assert points == {"ONE": 30, "TWO": 8}
    assert "doubtful" in read(two_at_once().drop(columns="callsign")).notes[0]


def test_a_spoofed_stretch_goes_whole():
    table = reports(70, 60)
    turn = np.arange(35)
    table.loc[20:54, ["lat", "lon"]] = np.c_[51 + np.sin(turn) / 100, -4 + np.cos(turn) / 100]
    recording = read(table)
    assert recording.tracks[0].dropped == {"impossible_jump": 35}
    assert set(recording.tracks[0].flight.lon_deg) == {-8.515625}
    assert "doubtful" in recording.notes[0]


@pytest.mark.parametrize(("speed", "kept"), [(0, 70), (None, 70), (85, 20)])
def test_a_hover_is_kept_unless_the_speed_says_that_it_flew_on(speed, kept):
    moved = np.r_[np.arange(10), np.full(50, 9), np.arange(10, 20)]
    table = reports(70, 30).assign(lat=46.5 + moved * 0.012, lon=8.0, alt_ft=9000)
    table = table if speed is None else table.assign(groundspeed=speed)
    tracks = read(table).tracks
    assert sum(len(each.flight.time_s) for each in tracks) == kept
    assert (len(tracks) == 1) == (kept == 70)


def test_the_second_altitude_goes_on_where_the_first_ends():
    table = T.assign(geoaltitude_m=T["alt_ft"] * FOOT_M + 130)
    table.loc[5:, "alt_ft"] = np.nan
    assert_is_the_flight(only(table))


def test_an_ocean_crossed_at_the_height_of_its_shores_is_noted():
    low = T.assign(alt_ft=9000)
    beyond = low.assign(time=T["time"] + 15_000, lon=-55.0)
    assert "under a cruise level" in read(pd.concat([low, beyond])).notes[-1]
    assert "cruise" not in read(pd.concat([low, beyond]).assign(alt_ft=35_000)).notes[-1]


@pytest.mark.parametrize("errors_s", [(0, 1.1, -0.9), (0, 4.1, -3.2, 2.4)])
def test_receivers_whose_clocks_disagree_do_not_lengthen_the_flight(errors_s):
    table = reports(2000, 0.5).assign(alt_ft=30_000)
    true_m = only(table).distance_m
    late_s = np.random.default_rng(1).choice(errors_s, len(table))
    assert only(table.assign(time=table["time"] + late_s)).distance_m == pytest.approx(
        true_m, rel=0.02
    )


def test_taxiing_alone_is_a_flight_on_the_ground_where_a_flag_says_so():
    table = T.assign(lat=50.04, lon=8.55 + np.arange(12) / 1e3, alt_ft=0)
    flight = only(table.assign(on_ground=1)).flight
    assert flight.alt_m == pytest.approx(111, abs=1)
    with pytest.raises(InputError, match="Every altitude is 0"):
        read(table)
