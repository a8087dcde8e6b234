"""The sweep block, before anything is flown."""

import subprocess
import sys

import pytest

from skygap.scenarios import InputError, load
from skygap.scenarios.loading.scenario import load_sweep

HEAD = "flights:\n  - {id: A, route: [EDDF, EDDK]}\nsweep:\n  seed: [1, 2]\n"


def settings_at_points(block, overrides=None):
    loaded = load_sweep({"flights": [{"route": ["EDDF", "EDDK"]}], "sweep": block}, overrides)
    return [loaded.at(point).settings for point in loaded.grid.points()]


def test_keys_reach_into_defaults_and_presets():
    block = {
        "systems.ss-fbmc.subcarriers": [64, "auto"],
        "radio.ground_eirp_dbm": [40],
        "ground.band": ["ldacs-2019"],
        "seed": [3, 4],
    }
    points = settings_at_points(block)
    found = [(each.systems[0].subcarriers, each.seed) for each in points]
    assert found == [(64, 3), (64, 4), ("auto", 3), ("auto", 4)]
    assert {(each.radio.ground_eirp_dbm, each.ground.band) for each in points} == {
        (40, "ldacs-2019")
    }
    assert not any(each.sweep for each in points)


def test_a_swept_block_does_not_undo_its_parts():
    block = {"radio.ground_eirp_dbm": [40], "radio": ["paper", {"dme_gain_dbi": 5}]}
    radios = [each.radio for each in settings_at_points(block, {"radio.dme_loss_db": 7})]
    found = [(each.ground_eirp_dbm, each.dme_loss_db, each.dme_gain_dbi) for each in radios]
    assert found == [(40, 7, 0), (40, 7, 5)]


def test_overrides_pin_and_add_swept_keys():
    overrides = {"flights[0].speed_kt": 300, "sweep.ground.mast_m": [10, 20]}
    points = settings_at_points({"flights.0.speed_kt": [400, 500]}, overrides)
    found = [(each.flights[0].speed_kt, each.ground.mast_m) for each in points]
    assert found == [(300, 10), (300, 20)]


@pytest.mark.parametrize(
    ("entry", "line", "words"),
    [
        ("ground.bnad: [ldacs-2009]", 5, "Did you mean band?"),
        ("ground.channels:\n    - worst\n    - medain", 7, "Did you mean median?"),
        ("step_s: 5", 5, "must be a list"),
        ("step_s: []", 5, "a list of 1 or more"),
        ("step_s: [5, 5.0]", 5, "repeats 5.0"),
        ("systems.ss-fmbc.k: [1]", 5, "has no entry ss-fmbc"),
        ("flights.A.route: [[EDDF, EDDK], [EDDF, QQQQQ]]", 5, "QQQQQ"),
        ("dme.source: [builtin, lost.csv]", 5, "no such file"),
        ("flights.A.speed_kt: [1]\n  flights.0.speed_kt: [2]", 6, "same as flights.A.speed_kt"),
        ("sweep.seed: [[1]]", 5, "Remove it"),
        (f"step_s: {list(range(1, 2502))}", 3, "5,002 points, over 5,000"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_loading_names_the_line_of_a_bad_entry(tmp_path, entry, line, words):
    (tmp_path / "trip.yaml").write_text(f"{HEAD}  {entry}\n")
    with pytest.raises(InputError) as error:
        load(tmp_path / "trip.yaml")
    assert str(error.value).startswith(f"{tmp_path / 'trip.yaml'}:{line}: ")
    assert words in str(error.value)


def test_a_fault_elsewhere_is_traced_to_its_entry(skygap, tmp_path):
    station = "{id: G, lat_deg: 50, lon_deg: 8, forward_mhz: 995.5}"
    entries = "  ground.band: [ldacs-2009, ldacs-2019]\n  step_s: [5]\n"
    (tmp_path / "trip.yaml").write_text(f"{HEAD}{entries}ground: {{stations: [{station}]}}\n")
    status, _, errors = skygap("check", "trip.yaml")
    assert status == 2
    assert errors.startswith("trip.yaml:5: The point seed=1, ground.band=ldacs-2019, step_s=5")
    assert "trip.yaml:7: ground.stations[0].forward_mhz" in errors


def test_one_bad_combination_stops_the_sweep_before_it_starts(skygap, tmp_path):
    entries = "  propagation: [two-ray, free-space]\n  surface: [land, sea]\n"
    (tmp_path / "trip.yaml").write_text(HEAD + entries)
    status, _, errors = skygap("sweep", "trip.yaml")
    assert (status, errors[:20]) == (2, "trip.yaml:6: surface")
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["frankfurt-rome"], "no sweep block"),
        (["ten-routes", "--workers", 0], "at least 1"),
        (["ten-routes", "--scheduler", "tpc://127.0.0.1:1"], "No scheduler answers"),
        (["ten-routes", "--workers", 1, "--scheduler", "tcp://127.0.0.1:1"], "Give one"),
    ],
)
def test_bad_arguments(skygap, arguments, words):
    status, _, errors = skygap("sweep", *arguments)
    assert status == 2
    assert words in errors


def test_help_does_not_import_dask():
    command = [sys.executable, "-X", "importtime", "-m", "skygap.cli", "sweep", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "skygap.cli.sweep" in done.stderr
    assert "dask" not in done.stderr
