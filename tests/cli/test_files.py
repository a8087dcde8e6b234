import hashlib
import json

import pandas as pd
import pytest
from made_up import FAA, kml_track, reports

from skygap.scenarios.files.formulas import unescape_formulas


def test_track_prints_json_alone_and_its_notes_apart(skygap, tmp_path):
    table = pd.concat([reports(), reports()[:1]]).rename(columns={"alt_ft": "Hoehe"})
    table.to_csv(tmp_path / "trip.csv")
    status, _, err = skygap("track", "trip.csv")
    assert (status, "--column altitude=HEADING" in err) == (2, True)
    options = ("--column", "altitude=hoehe", "--altitude-unit", "FT", "--json")
    status, out, err = skygap("track", "trip.csv", *options)
    (flight,) = json.loads(out)
    assert (status, flight["id"], flight["points"], flight["duration_s"]) == (0, "trip", 12, 110)
    assert (flight["max_alt_m"], flight["dropped"]) == (6431.3, {"repeated_time": 1})
    assert flight["distance_km"] == pytest.approx(0.22 * 111.17, abs=0.01)
    assert "1 repeated time" in err


def test_names_cannot_steer_the_terminal(skygap, tmp_path):
    reports().assign(callsign="\x1b[2J[red]").to_csv(tmp_path / "trip.csv")
    assert "\\x1b[2J[red]" in skygap("track", "trip.csv")[1]


def test_stations_of_a_file_and_the_limits_of_the_builtin_list(skygap, tmp_path):
    (tmp_path / "nav.csv").write_text(FAA)
    _, out, err = skygap("stations", "nav.csv", "--json")
    assert [
        (each["reply_mhz"], each["peak_w"], each["rate_per_s"]) for each in json.loads(out)
    ] == [
        (1176, 1000, 2700),
        (1041, 1000, 3600),
        (980, 100, 2700),
    ]
    assert "1 row(s) out of service" in err
    assert "no ILS DMEs" in skygap("stations")[2]


def test_a_moved_run_folder_reproduces_itself_from_its_copies(skygap, tmp_path):
    files = {
        "a/my <trip>.csv": reports().to_csv(),
        "b/my <trip>.csv": reports().assign(lon=-8.25).to_csv(),
        "evil.kml": kml_track("=1+1"),
        "nav.csv": "ident,lat,lon,elevation_m,channel\n@A,47.2,-8.4,0,34X\n",
        "sites.csv": "id,lat,lon,elevation_m,forward_mhz\n-G,47,-8,0,995.5\n",
        "trip.yaml": "flights: [{track: a/my <trip>.csv}, {track: b\\my <trip>.csv}, "
        "{track: evil.kml}]\nstep_s: 20\nsystems: [paper-ldacs]\n"
        "dme: {source: [builtin, nav.csv]}\nground: {stations: sites.csv}\n",
    }
    for name, text in files.items():
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_text(text)
    assert skygap("run", "in/trip.yaml", "-o", "first", "--no-report")[0] == 0
    (tmp_path / "in").rename(tmp_path / "gone")
    moved = (tmp_path / "first").rename(tmp_path / "moved")

    assert skygap("run", "moved/scenario.yaml", "-o", "second", "--no-report")[0] == 0
    first, second = (pd.read_parquet(f"{name}/log.parquet") for name in ("moved", "second"))
    pd.testing.assert_frame_equal(first, second, check_exact=True)
    hashes = json.loads((moved / "run.json").read_text())["input_sha256"]
    assert len(hashes) == len(files)
    for name in hashes.keys() - {"trip.yaml"}:
        assert hashlib.sha256((moved / name).read_bytes()).hexdigest() == hashes[name]
        assert name in (moved / "scenario.yaml").read_text()
    summary = pd.read_csv(moved / "summary.csv")
    assert summary["flight"].tolist() == ["'=1+1", "my_trip_", "my_trip_-2"]
    assert set(unescape_formulas(summary)["flight"]) == set(first["flight"])
