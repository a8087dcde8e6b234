import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from made_up import gpx, reports, spelt

from skygap.scenarios import InputError, load, load_link
from skygap.scenarios.documents.document import MAX_BYTES


@pytest.fixture
def fly(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    later = reports().assign(time=reports()["time"] + 600, icao24="bbb222", callsign="TWO")
    pd.concat([reports().assign(icao24="aaa111", callsign="ONE"), later]).to_csv("both.csv")
    reports().assign(time=reports()["time"] + 3653 * 86_400).to_csv("decade.csv")
    reports().assign(time=spelt(reports(), "%H:%M:%S")).to_csv("undated.csv")
    (tmp_path / "abc.gpx").write_text(gpx())
    return lambda *entries: load({"flights": list(entries), "dme": {"source": "none"}})


def starts(scenario):
    return {flight.id: flight.time_s[0] for flight in scenario.flights}


def test_tracks_keep_their_timing_unless_given_a_departure(fly):
    entries = [{"track": name} for name in ("decade.csv", "both.csv", "undated.csv")]
    scenario = fly(*entries)
    assert starts(scenario) == {"ONE": 0, "TWO": 600, "decade": 3653 * 86_400, "undated": 0}
    assert "3,653 days apart" in scenario.notes[-1]
    moved = fly({"track": "decade.csv"}, {"track": "both.csv", "departure_s": 30})
    assert starts(moved) == {"ONE": 30, "TWO": 630, "decade": 0}


def test_the_order_of_entries_changes_nothing(fly):
    entries = [
        {"track": "both.csv"},
        {"track": "both.csv", "until_utc": "2024-05-30T16:01:00Z"},
        {"route": [[47, 8], [48, 8]], "id": "TWO"},
    ]
    one, other = fly(*entries), fly(*entries[::-1])
    assert list(starts(one)) == ["ONE", "ONE-2", "TWO", "TWO-2"]
    assert pickle.dumps([f.time_s.tolist() for f in one.flights]) == pickle.dumps(
        [f.time_s.tolist() for f in other.flights]
    )
    assert one.flights[2].route == "47N8E-48N8E"


def test_selection_by_address_and_by_window(fly):
    window = {"from_utc": "2024-05-30 18:10:15+02:00", "until_utc": "2024-05-30T16:10:45Z"}
    (flight,) = fly({"track": "both.csv", "select": "BBB222", "id": "mine", **window}).flights
    assert (flight.id, flight.time_s.tolist()) == ("mine", [0, 5, 15, 25, 30])
    np.testing.assert_allclose(flight.lat_deg[[0, -1]], [47.155, 47.215], atol=1e-6)
    assert flight.bridged.tolist() == [False] * 4


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"track": "both.csv", "cruise_ft": 100}, "cruise_ft would have no effect on a track"),
        ({"route": ["EDDF", "LIRF"], "select": "A"}, "select would have no effect on a route"),
        ({"route": ["EDDF", "LIRF"], "track": "both.csv"}, "track would have no effect"),
        ({"track": "abc.gpx", "altitude_unit": "m"}, "no effect on this GPX file"),
        ({"track": "both.csv", "date_order": "day-first"}, "date_order would have no effect"),
        ({"track": "undated.csv", "from_utc": "2024-05-30"}, "has no dates"),
        ({"track": "both.csv", "from_utc": "2025-01-01"}, "between 2024-05-30T16:00:00Z and"),
        ({"track": "both.csv", "select": ["ONE", "TWOO"]}, "Did you mean TWO"),
        ({"track": "both.csv", "id": "A"}, "Choose one with `select`"),
        ({"track": "both.csv", "altitude_units": "m"}, "Did you mean altitude_unit"),
        ({"track": "both.csv", "columns": {"altitud": "x"}}, "Did you mean altitude"),
        ({"track": "both.csv", "columns": {"altitude": "alt_fet"}}, "Did you mean alt_ft"),
        ({"track": "lost.csv"}, r"flights\[0\].track cannot be read"),
        ({"track": "."}, "a folder"),
        ({"tracks": "both.csv"}, "Did you mean track"),
        ({"id": "A"}, "has no route or track"),
    ],
)
def test_entries_that_are_idle_or_wrong_are_refused(fly, entry, words):
    with pytest.raises(InputError, match=words):
        fly(entry)


def test_a_loaded_scenario_needs_no_disk(fly, tmp_path):
    content = (tmp_path / "both.csv").read_bytes()
    packed = pickle.dumps(fly({"track": "both.csv"}))
    (tmp_path / "both.csv").unlink()
    assert pickle.loads(packed).inputs["both.csv"].data == content


def test_routes_alone_import_no_track_reader():
    check = (
        "import sys; from skygap.scenarios import load; load('frankfurt-rome');"
        "print({'skygap.scenarios.tracks', 'openpyxl', 'defusedxml'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"


CLEAN = """name: Zürich
flights: [{id: Ab, route: [EDDF, LIRF], cruise_ft: 35000}]
systems: [paper-ldacs, {base: paper-ss-fbmc, name: K3, scheme: qpsk}]
dme: {source: none, stations: [{ident: a, lat_deg: 1, lon_deg: 2, channel: 34X}]}
ground: {band: ldacs-2019, stations: auto}
radio: paper
"""
TYPED = """Name: Zürich\t
Flights: [{ID: Ab, Route: [eddf, ' lirf'], Cruise_FT: fl350}]
SYSTEMS: [Paper-LDACS, {Base: PAPER-SS-FBMC, name: K3, Scheme: QPSK}]
DME:\N{NO-BREAK SPACE}{Source: None, stations: [{ident: a, Lat Deg: 1, lon-deg: 2, channel: 34x}]}
ground: {band: LDACS-2019, stations: Auto}
radio: Paper
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_scenarios_as_people_type_and_save_them(tmp_path, encoding):
    (tmp_path / "clean.yaml").write_text(CLEAN, "utf-8")
    (tmp_path / "typed.yaml").write_text(TYPED, encoding, newline="\r\n")
    assert load(tmp_path / "typed.yaml").settings == load(tmp_path / "clean.yaml").settings


def test_link_files_as_people_type_them(tmp_path):
    text = "Signal_dBm: -90\nNoise_dBm_per_Hz: -174\nSystems: [Paper-Ldacs]\n"
    (tmp_path / "link.yaml").write_text(text, "utf-16")
    link = load_link(tmp_path / "link.yaml")
    assert (link.signal_dbm, link.systems[0].name) == (-90, "paper-ldacs")


LAUGHS = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LAUGHS, "aliases"),
        ("flights: " + "[" * 100_000, "Nested over"),
        ("#" * (MAX_BYTES + 1), "over 8 MB"),
        ("Seed: 1\nseed: 2", "repeated from line 1"),
        (
            "flights: [{route: [EDDF, KSFO], speed_kt: 1}]\nstep_s: 0.01\nsystems:"
            + "".join(f"\n- {{base: paper-ldacs, name: s{n}}}" for n in range(2)),
            "would log",
        ),
    ],
    ids=["aliases", "nesting", "size", "case", "rows"],
)
def test_limits_of_a_scenario(tmp_path, text, words):
    (tmp_path / "big.yaml").write_text(text)
    with pytest.raises(InputError, match=words):
        load(tmp_path / "big.yaml")
