import errno
import json

import pandas as pd
import pytest

from skygap import analysis
from skygap.scenarios import bundled

QUICK = ["run", "frankfurt-rome", "--set", "step_s=120"]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_runs_own_scenario_reproduces_it(skygap, tmp_path):
    status, out, _ = skygap(*QUICK, "-o", "first")
    assert status == 0
    assert "median" in out
    written = {"log.parquet", "events.csv", "summary.csv", "routes.csv", "report.html"}
    assert written < set(json.loads((tmp_path / "first/run.json").read_text())["files"])
    assert skygap("run", "first/scenario.yaml", "-o", "second", "--no-report")[0] == 0
    pd.testing.assert_frame_equal(
        pd.read_parquet("first/log.parquet"),
        pd.read_parquet("second/log.parquet"),
        check_exact=True,
    )


@pytest.mark.parametrize("name", bundled())
def test_bundled_scenarios_are_listed_and_valid(skygap, name):
    assert name in skygap("list")[1]
    assert skygap("check", name)[0] == 0


def test_the_starter_is_valid_and_never_overwrites(skygap, tmp_path):
    assert skygap("new", "trip")[0] == 0
    assert skygap("check", "trip.yaml")[0] == 0
    (tmp_path / "trip.yaml").write_text("mine")
    assert skygap("new", "trip")[0] == 2
    assert (tmp_path / "trip.yaml").read_text() == "mine"


def test_without_a_folder_each_run_gets_a_new_one(skygap, tmp_path):
    for _ in range(2):
        skygap(*QUICK, "--no-report")
    assert sorted(path.name for path in (tmp_path / "runs").iterdir()) == [
        "frankfurt-rome",
        "frankfurt-rome-2",
    ]


def test_a_foreign_folder_is_left_alone(skygap, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/run.json").write_text('{"format_version": 1}')
    before = contents(tmp_path)
    assert skygap(*QUICK, "-o", "mine")[0] == 2
    assert contents(tmp_path) == before


def test_a_rerun_replaces_our_files_and_keeps_the_users(skygap, tmp_path):
    skygap(*QUICK, "-o", "out", "--no-report", "--set", "outputs.channels=true")
    (tmp_path / "out/notes.txt").write_text("mine")
    assert skygap(*QUICK, "-o", "out", "--no-report")[0] == 0
    assert (tmp_path / "out/notes.txt").read_text() == "mine"
    assert not (tmp_path / "out/channels.parquet").exists()


IN_A_COMPILED_LOOP = SystemError()
IN_A_COMPILED_LOOP.__cause__ = KeyboardInterrupt()


@pytest.mark.parametrize(
    "trouble", [KeyboardInterrupt(), IN_A_COMPILED_LOOP, OSError(errno.ENOSPC, "No space left")]
)
def test_a_failed_run_leaves_the_earlier_one_whole(skygap, tmp_path, monkeypatch, trouble):
    skygap(*QUICK, "-o", "out", "--no-report")
    before = contents(tmp_path)

    def fail(*_, **__):
        raise trouble

    monkeypatch.setattr(analysis, "write_report", fail)
    assert skygap(*QUICK, "-o", "out", "--set", "step_s=200")[0] not in (0, 2)
    assert contents(tmp_path) == before
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_two_airports_need_no_file(skygap, tmp_path):
    status, out, _ = skygap("run", "fra", "EDDS/25", "--set", "step_s=60")
    assert status == 0
    assert "A320 from runway 25L to runway 25" in out
    assert "more than ldacs" in " ".join(out.split())
    assert (tmp_path / "runs/EDDF-EDDS/report.html").is_file()

    edited = (tmp_path / "EDDF-EDDS.yaml").read_text().replace("A320", "E190")
    (tmp_path / "EDDF-EDDS.yaml").write_text(edited)
    assert "E190" in skygap("check", "EDDF-EDDS.yaml")[1]
    assert "EDDF-EDDS-2.yaml" in skygap("run", "EDDF", "EDDS", "--no-report")[1]
    assert (tmp_path / "EDDF-EDDS.yaml").read_text() == edited


@pytest.mark.parametrize(
    ("ends", "message"),
    [("Zurich LFPG", "Did you mean LSZH"), ("FRA EDDF", "two different"), ("LHR/18 FRA", "09L")],
)
def test_a_trip_that_cannot_be_flown_leaves_no_file(skygap, tmp_path, ends, message):
    status, _, err = skygap("run", *ends.split())
    assert (status, message in err, list(tmp_path.iterdir())) == (2, True, [])


def test_the_terminal_has_the_routes_first_within_80_columns_and_cuts_no_name(skygap, tmp_path):
    route, system = "The morning shuttle from Munich to Milan", "a-system-with-a-very-long-name" * 2
    flights = [{"id": route, "route": "EDDM LIMC"}, {"fleet": 2, "airports": ["EDDM", "LSZH"]}]
    changes = {"flights": flights, "step_s": 120, "systems.0.name": system}
    changes["requirements"] = {"availability": 0.99}
    sets = [
        word for key, value in changes.items() for word in ("--set", f"{key}={json.dumps(value)}")
    ]
    status, out, _ = skygap("run", "alpine-fleet", "--no-report", *sets)
    assert status == 0
    assert max(map(len, out.splitlines())) <= 80
    assert out.index(route) < out.index("All flights") < out.index("Messages")
    assert all(system in line for line in out.splitlines() if "a-system" in line or "name" in line)


def test_a_report_exports_and_follows_a_route(skygap, tmp_path):
    skygap(*QUICK, "--no-report", "-o", "a")
    flags = "--xlsx --geojson --kml --flight eddf-lirf --size 3.5x6 --system ldacs"
    assert skygap("report", "a", *flags.split())[0] == 0
    written = {"routes.xlsx", "flights.geojson", "flights.kml", "interferers.csv"}
    assert written < set(json.loads((tmp_path / "a/run.json").read_text())["files"])
    assert skygap("report", "a", "--size", "wide")[0] == 2
