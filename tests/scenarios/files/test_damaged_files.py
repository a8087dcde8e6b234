"""Whatever is done to a file, a reader gives a valid result or raises our input error."""

import contextlib
import gzip

import made_up
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import assert_valid, file_of, read, reports, spelt

from skygap.scenarios import InputError, load
from skygap.scenarios.channel_plans import DmeChannel
from skygap.scenarios.files.formulas import escape_formulas, unescape_formulas
from skygap.scenarios.files.source import InputFile
from skygap.scenarios.stations.formats import read_stations

TRACKS = {
    "csv": reports().assign(callsign="A", onground=False).to_csv(index=False).encode(),
    "spreadsheet": reports()
    .assign(time=spelt(reports(), "%d.%m.%Y %H:%M:%S"))
    .to_csv(sep=";", decimal=",")
    .encode(),
    "json": reports().to_json(orient="records").encode(),
    "parquet": reports().to_parquet(),
    "gzip": gzip.compress(reports().to_csv().encode(), mtime=0),
    "kml": made_up.kml_track().encode(),
    "gpx": made_up.gpx().encode(),
    "readsb": made_up.readsb().encode(),
    "so6": made_up.so6().encode(),
}
STATIONS = {"x-plane": made_up.EARTH_NAV_810.encode(), "faa": made_up.FAA.encode()}
SCENARIO = b"""flights:
  - {id: A, route: [[50, 8], [51, 9]], cruise_ft: FL350}
dme: {source: none, stations: [{ident: B, lat_deg: 1, lon_deg: 2, channel: 34x}], exclude: B}
ground: {channels: Worst, stations: auto}
systems: [paper-ldacs, {base: paper-ss-fbmc, k: 2}]
"""
PIECES = [b"", b"\n", b"\0", b"\xff", b"1e308", b"-1e308", b"nan", b"null", b"9" * 30, b"\\ud800"]
PIECES += [bytes([each]) for each in b'",;.:- \t[]{}<>&*!%09']


@st.composite
def damaged(draw, data):
    for _ in range(draw(st.integers(1, 4))):
        at, cut = draw(st.integers(0, len(data))), draw(st.sampled_from([0, 1, 1, 3, 9, 60, 10**6]))
        data = data[:at] + draw(st.sampled_from(PIECES) | st.binary(max_size=3)) + data[at + cut :]
    return data


@pytest.mark.parametrize("name", TRACKS)
@settings(max_examples=30)
@given(data=st.data())
def test_damaged_tracks(name, data):
    with contextlib.suppress(InputError):
        for track in read(data.draw(damaged(TRACKS[name]))).tracks:
            assert_valid(track.flight)


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 1, 5, 60, 1500, 1e5]) | st.floats(),
            st.sampled_from([0, 39.8617, 39.8618, 39.9, 90]) | st.floats(-91, 91),
            st.sampled_from([0, -104.6732, 180, -180]),
            st.sampled_from([0, 1655, 1700, 9000]) | st.floats(),
            st.booleans(),
            st.sampled_from(["", "A", "B"]),
        ),
        max_size=12,
    )
)
def test_any_rows_are_all_kept_or_counted(rows):
    table = pd.DataFrame(rows, columns=["time_s", "lat", "lon", "alt_m", "onground", "callsign"])
    with contextlib.suppress(InputError):
        recording = read(table)
        dropped = recording.unowned.total() + sum(t.dropped.total() for t in recording.tracks)
        assert recording.points + dropped == len(rows)
        for track in recording.tracks:
            assert_valid(track.flight)


@pytest.mark.parametrize("name", STATIONS)
@settings(max_examples=40)
@given(data=st.data())
def test_damaged_station_lists(name, data):
    with contextlib.suppress(InputError):
        stations = read_stations(file_of(data.draw(damaged(STATIONS[name])))).stations
        sites = stations[["lat_deg", "lon_deg", "elevation_m"]].to_numpy()
        assert (np.abs(sites) <= [90, 180, 9000]).all()
        assert all(str(DmeChannel.parse(each)) == each for each in stations["channel"])


@given(text=damaged(SCENARIO))
def test_damaged_scenarios(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "damaged.yaml"
    path.write_bytes(text)
    with contextlib.suppress(InputError):
        for flight in load(path).flights:
            assert_valid(flight)


@given(st.text() | st.text("a.-_ /NUL", max_size=90))
def test_a_safe_name_is_plain_and_stays_as_it_is(name):
    safe = InputFile(name, b"").safe_name
    assert safe[0].isalnum()
    assert len(safe.encode()) < 255
    assert not set(safe) & set("/\\<>:\"|?* '")
    assert InputFile(safe, b"").safe_name == safe


@given(st.text("=+-@'\t\r\n a1", max_size=4))
def test_escaped_text_starts_no_formula_and_comes_back(text):
    table = pd.DataFrame({"name": pd.Categorical([text]), "dbm": [-1.5]})
    escaped = escape_formulas(table)
    assert not escaped["name"][0].lstrip().startswith(tuple("=+-@"))
    assert unescape_formulas(escaped).to_numpy().tolist() == [[text, -1.5]]
