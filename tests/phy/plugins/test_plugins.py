"""Users' own algorithms: from a script, a file and an installed package."""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from skygap import analysis, phy, sim
from skygap.phy.plugins.identity import state_sha256
from skygap.scenarios import InputError, load

EXAMPLES = Path(__file__).parents[3] / "examples"
QUICK = {"step_s": 300, "ground.channels": "worst"}
LINKS = phy.Links.of([phy.Link(1e-13, 4e-21), phy.Link(2e-13, 4e-21)])
LOWER_HALF = """
import numpy as np
from skygap import phy

@phy.register_allocator("lower-half")
def lower_half(spectrum):
    return (spectrum.frequencies_hz < 0) * np.ones_like(spectrum.noise_w)
"""


def mine(allocator, base="ss-fbmc"):
    return {"name": "mine", "base": base, "allocator": allocator}


def test_the_example_allocator_flies_beside_ldacs_and_its_run_opens_without_it(
    skygap, tmp_path, forget_plugins
):
    source = EXAMPLES / "allocator.py"
    assert len(source.read_text().splitlines()) < 20
    scenario = EXAMPLES / "allocator.yaml"
    assert load("frankfurt-rome").settings.flights == (
        load(scenario, {"systems": ["ldacs"]}).settings.flights
    )
    assert skygap("run", scenario, "--plugin", source, "-o", "run", "--set", "step_s=20")[0] == 0
    assert "avoid-pulses" in (tmp_path / "run/report.html").read_text(encoding="utf-8")
    digest = hashlib.sha256(source.read_bytes()).hexdigest()
    assert json.loads((tmp_path / "run/run.json").read_text())["plugins"] == [
        {"kind": "allocator", "name": "avoid-pulses", "source_sha256": digest}
    ]

    forget_plugins()
    log = sim.open_run("run").log
    assert log.loc[log["system"] == "mine", "active_subcarriers"].between(31, 61).any()
    status, _, err = skygap("report", "run")
    assert (status, "'avoid-pulses', which is not loaded" in err) == (0, True)
    assert "so it is left out" in (tmp_path / "run/report.html").read_text(encoding="utf-8")
    for command in (("explain", "run", "--at", 600), ("run", "run/scenario.yaml")):
        status, _, err = skygap(*command)
        assert (status, "avoid-pulses" in err, "--plugin" in err) == (2, True, True)

    status, out, err = skygap("explain", "run", "--at", 600, "--plugin", source)
    assert (status, "another version" in out, "changed" in err) == (0, False, False)
    (tmp_path / "edited.py").write_text(source.read_text().replace("0.1)", "0.2)"))
    assert "changed since" in skygap("explain", "run", "--at", 600, "--plugin", "edited.py")[2]


@pytest.mark.parametrize("allocation", ["per-aircraft", "common"])
@pytest.mark.parametrize("base", ["ss-fbmc", "paper-ss-ofdm"])
def test_a_plugin_that_repeats_water_filling_gives_the_built_ins_log(base, allocation):
    @phy.register_allocator("again")
    def again(spectrum):
        return phy.allocate(spectrum.interference_w, spectrum.noise_w[:, 0], spectrum.signal_w)

    changes = QUICK | {"flights.0.fleet": 6, "cells.allocation": allocation}
    ours, theirs = (
        sim.run(load("alpine-fleet", changes | {"systems": [mine(name, base)], "traffic": []})).log
        for name in ("water-filling", "again")
    )
    assert ours["shaped"].any()
    assert (ours["time_share"] < 1).any()
    pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


def test_an_allocator_sees_true_watts_and_its_weights_are_scaled():
    seen = []

    @phy.register_allocator("by-level")
    def by_level(spectrum):
        seen.append(spectrum)
        return 7.0 * (spectrum.signal_w[:, None] > 1.5e-13) * (spectrum.frequencies_hz < 0)

    predicted = phy.predict(phy.preset("ss-fbmc", allocator="by-level"), LINKS)
    (spectrum,) = seen
    assert spectrum.noise_w == pytest.approx(np.full((2, 62), 4e-21 * 7812.5), abs=0)
    assert predicted.share.sum(axis=1) == pytest.approx([0, 1])
    assert predicted.active_subcarriers.tolist() == [0, 31]
    assert predicted.throughput_bps[0] == 0


@pytest.mark.parametrize(
    ("function", "told"),
    [
        (lambda s: 1 / 0, r"raised ZeroDivisionError at .*test_plugins.py:\d+"),
        (lambda s: None, "returned nothing"),
        (lambda s: "all", "returned str"),
        (lambda s: s.noise_w * 1j, "returned complex128"),
        (lambda s: s.frequencies_hz > 0, r"returned the shape \(62,\). Return \(2, 62\)"),
        (lambda s: s.noise_w * np.nan, "returned NaN"),
        (lambda s: s.noise_w * np.inf, "returned an infinite"),
        (lambda s: -s.noise_w, "returned a negative"),
    ],
)
def test_a_faulty_allocator_is_named(function, told):
    phy.register_allocator("faulty")(function)
    with pytest.raises(InputError, match=f"The allocator 'faulty' {told}"):
        phy.predict(phy.preset("ss-fbmc", allocator="faulty"), LINKS)


def test_names_are_checked():
    with pytest.raises(InputError, match="built in"):
        phy.register_allocator("water-filling")
    with pytest.raises(InputError, match="no name"):
        phy.register_allocator(lambda spectrum: 1)
    with pytest.raises(ValueError, match="Did you mean water-filling"):
        phy.preset("ss-fbmc", allocator="waterfilling")
    phy.register_allocator("flat")(lambda spectrum: spectrum.noise_w)
    with pytest.raises(InputError, match="k would have no effect"):
        load("frankfurt-rome", {"systems": [mine("flat") | {"k": 2}]})


def test_a_scenario_cannot_make_code_run(skygap, tmp_path, monkeypatch):
    (tmp_path / "evil.py").write_text("open('ran', 'w')")
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("evil", "evil.py", "evil:f", "./evil.py"):
        for key in (
            "propagation",
            "systems.ss-fbmc.allocator",
            "systems.ldacs.mitigation",
            "plugin",
        ):
            assert skygap("check", "frankfurt-rome", "--set", f"{key}={name}")[0] == 2
    assert not (tmp_path / "ran").exists()


def test_a_plugin_file_that_fails_is_named_with_its_line(skygap, tmp_path):
    (tmp_path / "bad.py").write_text("\nimport no_such_module")
    status, _, err = skygap("check", "frankfurt-rome", "--plugin", "bad.py")
    assert (status, "bad.py:2" in err, "no_such_module" in err) == (2, True, True)
    assert "no such plug-in file" in skygap("list", "--plugin", "absent.py")[2]


def test_the_example_propagation_model_acts_on_signal_and_interference(skygap):
    assert (
        skygap("plan", "frankfurt-rome", "-o", "p.yaml", "--set", "propagation=free-space")[0] == 0
    )
    arguments = "run", "p.yaml", "--no-report", "--set", "step_s=300"
    assert skygap(*arguments, "-o", "free")[0] == 0
    plugin = "--plugin", EXAMPLES / "propagation.py", "--set", "propagation=log-distance"
    assert skygap(*arguments, "-o", "mine", *plugin)[0] == 0
    free, result = sim.open_run("free"), sim.open_run("mine")
    ours, theirs = (analysis.explain(each, 600).links[0] for each in (free, result))
    slant_km = float(ours.budget["term"][1].split()[3])
    lost_db = ours.budget["value"][5] - theirs.budget["value"][5]
    assert lost_db == pytest.approx(np.log10(slant_km), abs=1e-3)
    strongest = ours.interferers.merge(theirs.interferers, on="source").iloc[0]
    lost_db = strongest["peak_dbm_x"] - strongest["peak_dbm_y"]
    assert lost_db == pytest.approx(np.log10(strongest["distance_km_x"]), abs=1e-6)


@pytest.mark.parametrize(
    ("function", "told"),
    [(lambda paths: 0.0, "the shape"), (lambda paths: -paths.slant_m, "a gain that no path has")],
)
def test_a_faulty_propagation_model_is_named(function, told):
    sim.register_propagation("faulty")(function)
    with pytest.raises(InputError, match=f"The propagation 'faulty' returned .*{told}"):
        sim.run(load("frankfurt-rome", QUICK | {"propagation": "faulty"}))


def test_the_example_mitigation_works_in_the_modems_and_a_run_refuses_it(skygap):
    plugin = "--plugin", EXAMPLES / "mitigation.py"
    status, out, err = skygap(
        "link", EXAMPLES / "mitigation.yaml", *plugin, "--waveform", "--bits", 2e5, "--json"
    )
    measured = {name: each["measured"]["per_interval"] for name, each in json.loads(out).items()}
    assert measured["mine"][1] < 0.3 < 0.7 < measured["plain"][0]
    assert (status, "no model of the mitigation 'wide-blanker'" in err) == (0, True)
    change = "systems.ldacs.mitigation=wide-blanker"
    status, _, err = skygap("run", "frankfurt-rome", *plugin, "--set", change)
    assert (status, "would need a model" in err) == (2, True)


def test_a_mitigation_gets_samples_in_root_watts():
    seen = []
    phy.register_mitigation("spy")(lambda x, rate_hz: seen.append((x.var(), rate_hz)) or x)
    with_it, without = (
        phy.measure(phy.Choice.flat(each), LINKS[0], np.random.default_rng(1), phy.Stop(1))
        for each in (phy.preset("ldacs", mitigation="spy"), phy.preset("ldacs"))
    )
    assert with_it == without
    assert seen == [(pytest.approx(1e-13 + 4e-21 * 2.5e6, rel=0.1, abs=0), 2.5e6)]


def test_an_installed_package_is_found_and_a_broken_one_is_named(tmp_path):
    (tmp_path / "lab.py").write_text(LOWER_HALF)
    (tmp_path / "lab-1.dist-info").mkdir()
    (tmp_path / "lab-1.dist-info/METADATA").write_text("Name: lab\nVersion: 1\n")
    (tmp_path / "lab-1.dist-info/entry_points.txt").write_text(
        "[skygap.plugins]\nbroken = no_such_module\nlab = lab\n"
    )
    link = {"signal_dbm": -95, "noise_dbm_per_hz": -174, "systems": [mine("lower-half")]}
    (tmp_path / "link.json").write_text(json.dumps(link))
    done = subprocess.run(
        [sys.executable, "-m", "skygap.cli", "link", tmp_path / "link.json", "--json"],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    assert json.loads(done.stdout)["mine"]["active_subcarriers"] == 31
    assert "The installed plug-in 'broken'" in done.stderr


def test_a_sweep_takes_the_plugin_to_workers_that_cannot_read_its_files(skygap, tmp_path):
    (tmp_path / "lab_helper.py").write_text("def below(hz):\n    return hz < 0\n")
    source = "import lab_helper\n" + LOWER_HALF.replace(
        "(spectrum.frequencies_hz < 0)", "lab_helper.below(spectrum.frequencies_hz)"
    )
    (tmp_path / "lab.py").write_text(source)
    assert skygap("list", "--plugin", "lab.py")[1].endswith("allocator: lower-half\n")
    for name in ("lab.py", "lab_helper.py"):
        (tmp_path / name).unlink()

    changes = QUICK | {"systems": [mine("lower-half")], "sweep": {"seed": [1]}}
    (point,) = analysis.sweep("frankfurt-rome", "out", overrides=changes).points.itertuples()
    assert (point.status, point.error) == ("flown", "")
    run = sim.open_run(Path("out/points", point.point))
    assert run.log["active_subcarriers"].max() == 31
    digest = hashlib.sha256(source.encode()).hexdigest()
    assert run.provenance["plugins"][0]["source_sha256"] == digest


def test_a_sweep_is_flown_again_when_a_plugins_parameter_changes(tmp_path):
    def below(edge_hz):
        return lambda spectrum: spectrum.noise_w * (spectrum.frequencies_hz < edge_hz)

    assert state_sha256(below(0)) == state_sha256(below(0))
    changes, statuses = QUICK | {"systems": [mine("below")], "sweep": {"seed": [1]}}, []
    for edge_hz in (0, 0, 1e5):
        phy.register_allocator("below")(below(edge_hz))
        statuses += [
            *analysis.sweep("frankfurt-rome", tmp_path, overrides=changes).points["status"]
        ]
    assert statuses == ["flown", "reused", "flown"]
