"""The edges of the API: what users try that the docs never showed."""

import json
import os
import shutil
import subprocess
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from ruamel.yaml.error import YAMLWarning
from tiles import write_hgt

from skygap import analysis, phy, sim
from skygap.scenarios import InputError, load
from skygap.scenarios.flights import planned
from skygap.scenarios.loading.scenario import load_sweep

SHORT = {"flights": [{"route": "EDDF EDDS"}], "systems": ["ldacs"], "step_s": 120}


def test_a_users_own_file_is_never_taken_for_a_table(skygap, tmp_path):
    (tmp_path / "short.json").write_text(json.dumps(SHORT))
    assert skygap("run", "short.json", "-o", "out", "--no-report")[0] == 0
    for name in ("traffic.csv", "protection.csv", "verdicts.csv", "summary.parquet"):
        (tmp_path / "out" / name).write_text("mine\n1\n")
    assert skygap("run", "short.json", "-o", "out", "--no-report")[0] == 0
    assert skygap("report", "out")[0] == 0
    assert sim.open_run("out").traffic is None
    assert (tmp_path / "out/traffic.csv").read_text() == "mine\n1\n"


def test_numpy_values_are_plain_values():
    loaded = load(
        SHORT | {"flights": ({"route": np.array([[50, 8], [51, 8]])},)},
        {"seed": np.int64(3), "step_s": np.float32(0.1), "outputs.channels": np.True_},
    )
    assert "step_s: 0.1\n" in loaded.to_yaml()
    assert (loaded.settings.seed, loaded.settings.outputs.channels) == (3, True)
    block = {"seed": np.arange(2), "ground.mast_m": np.linspace(10, 30, 3), "step_s": range(1, 3)}
    assert len(load_sweep(SHORT | {"sweep": block}).grid.points()) == 12


def test_run_and_plan_take_what_load_takes():
    assert sim.run(SHORT).log.equals(sim.run(load(SHORT)).log)
    assert sim.plan("frankfurt-rome").settings.ground.stations
    with pytest.warns(UserWarning, match="walking pace"):
        sim.plan({"flights": [{"route": "EHAM EHRD", "speed_kt": 2}]})
    with pytest.raises(InputError, match="and not int"):
        sim.run(3)


def test_predict_takes_one_link():
    link = phy.Link(1e-12, 4e-21)
    one, batch = (phy.predict(phy.preset("ldacs"), x) for x in (link, phy.Links.of([link])))
    assert one.throughput_bps == batch.throughput_bps


def test_too_much_work_is_refused_before_any_flight_is_worked_out(monkeypatch):
    monkeypatch.setattr(planned, "fly_route", None)
    fleet = {"flights": [{"fleet": 100_000, "airports": ["EDDF", "LIRF"]}]}
    with pytest.raises(InputError, match=r"step_s would log .* rows"):
        load(fleet | {"step_s": 0.01})
    chatter = {"traffic": [{"name": "a", "size_bytes": 1, "interval_s": 0.001}]}
    with pytest.raises(InputError, match=r"traffic\[0\].interval_s would make .* messages"):
        load(fleet | chatter | {"step_s": 60})
    monkeypatch.undo()
    assert "expect a long run" in load({"flights": [{"route": "EDDF LIRF"}]} | chatter).notes[0]


def test_without_the_compiler_the_results_are_the_same(tmp_path):
    tile = write_hgt(tmp_path, lambda lat, lon: 900 * (lat - 49), 49, 8)
    low = {"route": [[49.2, 8.5], [49.5, 8.5]], "cruise_agl_ft": 400}
    over_terrain = {"flights": [low], "terrain": str(tile)}
    script = (
        "import numpy as np; from skygap import sim; from skygap.phy.coding import viterbi;"
        "from skygap.scenarios import load;"
        f"print(round(load({over_terrain}).flights[0].alt_m.max()));"
        f"print(sim.run({SHORT | {'step_s': 400}}).log['throughput_bps'].round().tolist());"
        "print(viterbi.decode(np.random.default_rng(1).integers(-99, 99, (2, 300))).tolist())"
    )
    compiled, plain = (
        subprocess.check_output(
            [sys.executable, "-W", "error::RuntimeWarning", "-c", script],
            env=os.environ | {"NUMBA_DISABLE_JIT": flag},
        )
        for flag in "01"
    )
    assert plain == compiled


def test_an_anchor_may_be_used_again(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "seed: &a 1\nstep_s: &a 5\nflights: [{route: EDDF EDDS, speed_kt: *a}]"
    )
    with warnings.catch_warnings(action="error", category=YAMLWarning):
        assert load(tmp_path / "a.yaml").settings.flights[0].speed_kt == 5


def test_a_second_run_into_one_folder_is_refused(tmp_path):
    (tmp_path / "short.json").write_text(json.dumps(SHORT))
    second = []

    def meanwhile(*_):
        command = [sys.executable, "-m", "skygap.cli", "run", "short.json", "-o", "out"]
        second.append(subprocess.run(command, cwd=tmp_path, capture_output=True, text=True))

    sim.run(SHORT | {"seed": 7}, tmp_path / "out", extras=meanwhile)
    assert second[0].returncode == 2
    assert "Another command is writing this folder" in second[0].stderr
    assert sim.open_run(tmp_path / "out").provenance["seed"] == 7
    assert sorted(each.name for each in tmp_path.iterdir()) == ["out", "short.json"]


@pytest.mark.parametrize("change", ["refused", "moved"])
def test_a_stored_run_keeps_its_flights_when_their_file_is_read_otherwise(tmp_path, change):
    folder = shutil.copytree(Path(__file__).parent / "stored/run-format-1", tmp_path / "run")
    (track,) = (folder / "inputs").iterdir()
    header, rest = track.read_text().split("\n", 1)
    said = header + " AGL" if change == "refused" else header.replace("lon", "lon (W)")
    track.write_text(f"{said}\n{rest}")
    result = sim.open_run(folder)
    logged = result.log.query("flight == 'recorded'")
    assert set(result.scenario.flights[1].lon_deg) == set(logged["lon_deg"])
    analysis.write_report(result, tmp_path)


def test_the_version_is_printed(skygap):
    assert skygap("--version")[:2] == (0, f"skygap {version('skygap')}\n")
