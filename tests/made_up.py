"""A small made-up flight, and ways to write it down and read it back."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd

from skygap.scenarios.files.source import InputFile
from skygap.scenarios.settings.flights import TrackPlan
from skygap.scenarios.tracks import read_tracks

START_S = datetime(2024, 5, 30, 16, tzinfo=UTC).timestamp()
FOOT_M = 0.3048


def reports(count=12, step_s=10):
    """Northwards at 222 m/s, climbing from 20,000 ft."""
    elapsed_s = np.arange(count) * step_s
    return pd.DataFrame(
        {
            "time": int(START_S) + elapsed_s,
            "lat": (47.125 + 0.002 * elapsed_s).round(6),
            "lon": -8.515625,
            "alt_ft": 20_000 + 100 * np.minimum(np.arange(count), 50),
        }
    )


def spelt(table, pattern, hours=0):
    """The times of `table` as text, in a zone `hours` ahead of UTC."""
    return pd.to_datetime(table["time"] + hours * 3600, unit="s").dt.strftime(pattern)


def file_of(content, name="flight.dat"):
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    return InputFile(name, content.encode() if isinstance(content, str) else content)


def read(content, **keys):
    return read_tracks(file_of(content), TrackPlan(track="flight.dat", **keys))


def only(content, **keys):
    (track,) = read(content, **keys).tracks
    return track


def assert_is_the_flight(track, table=None):
    table = reports() if table is None else table
    assert track.start_s == table["time"].iloc[0]
    np.testing.assert_allclose(track.flight.time_s, table["time"] - track.start_s, atol=2e-3)
    np.testing.assert_allclose(track.flight.lat_deg, table["lat"], atol=1e-6)
    np.testing.assert_allclose(track.flight.lon_deg, table["lon"], atol=1e-6)
    np.testing.assert_allclose(track.flight.alt_m, table["alt_ft"] * FOOT_M, atol=0.01)


def assert_valid(flight):
    points = (flight.time_s, flight.lat_deg, flight.lon_deg, flight.alt_m, flight.ground_m)
    assert np.isfinite(points).all()
    assert flight.id
    assert len(flight.bridged) == len(flight.time_s) - 1 >= 1
    assert (np.diff(flight.time_s) > 0).all()
    assert (np.abs(flight.lat_deg) <= 90).all()
    assert (np.abs(flight.lon_deg) <= 180).all()
    assert (flight.ground_m <= flight.alt_m).all()
    assert flight.alt_m.max() <= 25_000


def _points():
    table = reports()
    when = spelt(table, "%Y-%m-%dT%H:%M:%SZ")
    return list(zip(when, table["lat"], table["lon"], table["alt_ft"] * FOOT_M, strict=True))


def kml_track(name="ABC1"):
    whens = "".join(f"<when>{when}</when>" for when, *_ in _points())
    coords = "".join(f"<gx:coord>{lon} {lat} {alt}</gx:coord>" for _, lat, lon, alt in _points())
    return (
        '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">'
        "<Placemark><name>Airport</name><Point><coordinates>1,2,0</coordinates></Point></Placemark>"
        f"<Placemark><name>{name}</name><gx:Track><altitudeMode>absolute</altitudeMode>"
        f"{whens}{coords}</gx:Track></Placemark></kml>"
    )


def kml_points():
    marks = "".join(
        f"<Placemark><name>{when}</name><TimeStamp><when>{when}</when></TimeStamp>"
        f"<Point><coordinates>{lon},{lat},{alt}</coordinates></Point></Placemark>"
        for when, lat, lon, alt in _points()
    )
    return f"<kml><Document><name>ABC1</name><Folder>{marks}</Folder></Document></kml>"


def gpx():
    points = "\n".join(
        f'<trkpt lat="{lat}" lon="{lon}"><ele>{alt}</ele><time>{when}</time></trkpt>'
        for when, lat, lon, alt in _points()
    )
    return (
        '<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">'
        f"<trk><name>ABC1</name><trkseg>{points}</trkseg></trk></gpx>"
    )


def readsb():
    entries = ",".join(
        f'[{time - START_S},{lat},{lon},{alt},430,0,0,0,{{"flight":"ABC1  "}}]'
        for time, lat, lon, alt in reports().to_numpy()
    )
    return f'{{"icao":"3c6444","timestamp":{START_S},"trace":[{entries}]}}'


def so6():
    table = reports()
    clock, level = spelt(table, "%H%M%S"), table["alt_ft"] // 100
    place = [f"{lat * 60} {lon * 60}" for lat, lon in zip(table["lat"], table["lon"], strict=True)]
    return "".join(
        f"A_B LPPT EIDW A320 {clock[n]} {clock[n + 1]} {level[n]} {level[n + 1]} 0 ABC1 "
        f"240530 240530 {place[n]} {place[n + 1]} 77 {n + 1} 1.2 0\n"
        for n in range(len(table) - 1)
    )


def basestation():
    when = spelt(reports(), "%Y/%m/%d,%H:%M:%S.000")
    lines = [f"MSG,1,1,1,3C6444,1,{when[0]},{when[0]},ABC1,,,,,,,,,,,0"]
    for n, (_, lat, lon, alt) in enumerate(reports().to_numpy()):
        lines.append(f"MSG,3,1,1,3C6444,1,{when[n]},{when[n]},,{alt:.0f},,,{lat},{lon},,,0,0,0,0")
        lines.append(f"MSG,4,1,1,3C6444,1,{when[n]},{when[n]},,,430,0,,,0,,,,,0")
    return "\n".join(lines) + "\n"


def icartt():
    header = (
        "18, 1001\nA, B\nPlace\nNavigation\nTRIAL\n1, 1\n2024, 05, 30, 2024, 06, 01\n0\n"
        "Time_Start, seconds\n3\n1, 1, 0.001\n-9999, -9999, -9999\n"
        "G_LAT, degree_N\nG_LONG, degree_E\nGPS_ALT, km\n0\n1\nTime_Start, G_LAT, G_LONG, GPS_ALT\n"
    )
    rows = [
        f"{t % 86400}, {lat}, {lon}, {alt * FOOT_M}\n" for t, lat, lon, alt in reports().to_numpy()
    ]
    return header + "".join(rows) + "57800, 48, -8.5, -9999\n"


def igc():
    return (
        "AXYZ123\r\nHFDTEDATE:311224,01\r\nHFGIDGLIDERID:D-1234\r\n"
        "B2359303330000S07045000WA0100001050\r\nB0000303331000S07045000WA0102001070\r\n"
        "B0001303332000S07045000WV0104000000\r\nB00023033\r\n"
    )


EARTH_NAV_810 = """I
810 Version - made up

3  50.00000000  008.50000000   1000 11420 130    0.0 AAA  ALPHA VOR-DME
12 50.00000000  008.50000000   1000 11420 130    0.0 AAA  ALPHA VOR-DME
13 -10.25000000 -020.50000000   100 11335 130    0.0 BBB  BRAVO TACAN
12 51.00000000  009.00000000    200 10820  18    0.0 ICC  EDXX 07 DME-ILS
99
"""
FAA = """NAV_ID,NAV_TYPE,NAV_STATUS,LAT_DEG,LAT_HEMIS,LAT_DECIMAL,LONG_DEG,LONG_DECIMAL,\
TACAN_DME_LAT_DEG,TACAN_DME_LAT_DECIMAL,TACAN_DME_LONG_DECIMAL,ELEV,CHAN,FREQ,DME_SSV
AAA,VOR/DME,OPERATIONAL IFR,49,N,49.99,8,8.49,50,50.0,8.5,1000,89X,114.2,L
BBB,TACAN,OPERATIONAL IFR,10,S,-10.25,20,-20.5,,,,100,80Y,,H
ICC,DME,OPERATIONAL IFR,51,N,51.0,9,9.0,,,,200,19X,108.2,T
NDB,NDB,OPERATIONAL IFR,40,N,40.5,9,9.0,,,,200,,365,
VOR,VOR,OPERATIONAL IFR,41,N,41.5,9,9.0,,,,200,,115.0,
OFF,DME,SHUTDOWN,42,N,42.5,9,9.0,,,,200,20X,,H
"""
NAVDATA = {
    "earth_fix.dat": "I\n1101 Version - data cycle 2401\n\n"
    " 1.0 1.0 AAAAA ENRT GG 2105430\n 2.0 2.0 BBBBB ENRT GG 2105430\n"
    " 40.0 2.0 BBBBB ENRT LE 2105430\n 1.0 4.0 DDDDD ENRT GG 2105430\nodd\n99\n",
    "earth_nav.dat": "I\n1150 Version\n\n"
    "3 2.0 3.0 100 11420 130 0.0 CCC ENRT GG CHARLIE VOR/DME\n"
    "12 2.0 3.0 100 11420 130 0.0 CCC ENRT GG CHARLIE VOR/DME\n99\n",
    "earth_awy.dat": "I\n1100 Version\n\nAAAAA GG 11 BBBBB GG 11 N 1 50 245 Q1-Q2\n"
    "CCC GG 3 BBBBB GG 11 N 1 50 245 Q1\nCCC GG 3 DDDDD GG 11 F 1 50 245 Q1\n99\n",
}
