"""A program written against a release keeps working.

Every public name, argument, attribute, command and flag is used here as such a program would use
it. Add to this file as the public surface grows; never change what it has.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from skygap import analysis, cli, phy, scenarios, sim

STORED = Path(__file__).parent / "stored"
SCENARIO = {
    "step_s": 120,
    "flights": [{"id": "A", "route": [[0, 0.3], [0, 1.5]]}],
    "systems": ["ss-fbmc", "ldacs"],
    "directions": ["forward", "reverse"],
    "dme": {
        "source": "none",
        "stations": [{"ident": "D", "lat_deg": 0.3, "lon_deg": 1, "channel": "34X"}],
    },
    "ground": {"stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0, "forward_mhz": 995.5}]},
    "traffic": [{"name": "m", "size_bytes": 50, "interval_s": 30}],
    "protection": {"enabled": True},
    "outputs": {"channels": True},
    "region": {"south_deg": -1, "north_deg": 1, "west_deg": -1, "east_deg": 1, "points": 9},
}
LINK = {
    "signal_dbm": -100,
    "noise_dbm_per_hz": -174,
    "interferers": [
        {"pulse": "dme", "offset_khz": 500, "peak_dbm": -70, "rate_per_s": 2700, "spacing_us": 12},
        {"pulse": "rect", "offset_khz": 900, "peak_dbm": -110, "width_us": 5},
    ],
    "systems": ["ldacs"],
    "fading": "none",
    "seed": 2,
}
# Each system key of the first release, with a value other than its default.
SYSTEM_KEYS = {
    "name": "mine",
    "waveform": "ofdm",
    "subcarriers": 64,
    "overlap": 3,
    "prefix_us": 8.0,
    "allocator": "equal-sinr",
    "k": 3.0,
    "scheme": "16qam-1/2",
    "target_per": 0.1,
    "link_lost_per": 0.5,
    "receive_filter": "fixed",
    "filter_transition_khz": 50.0,
    "blanking": "clip",
    "blanking_threshold_db": 12.0,
    "weighting": False,
    "skirts": False,
    "fading": False,
    "channel_estimation": "ideal",
    "data_pdus": 24,
    "data_tiles": 120,
    "burst_ms": 30.0,
    "feedback_bits": 64,
    "estimate_period_s": 1.0,
    "estimate_delay_s": 0.5,
    "estimate_error_db": 1.0,
}
FLAGS = {
    "track": "--altitude-unit --column --date-order --from-utc --json --select --until-utc",
    "stations": "--elevation-unit --json",
    "sweep": "--output --scheduler --set --workers",
    "paper": "--output --quick",
}


@pytest.fixture(scope="module")
def result():
    return sim.run(scenarios.load(SCENARIO))


def test_scenarios(tmp_path):
    loaded = scenarios.load(source="frankfurt-rome", overrides={"flights.0.cruise_ft": 37_000})
    assert isinstance(loaded, scenarios.LoadedScenario)
    assert loaded.settings.flights[0].cruise_ft == 37_000
    assert loaded.settings.propagation == "smooth-earth"
    (flight,) = loaded.flights
    assert (flight.id, flight.route) == ("DLH230", "EDDF-LIRF")
    assert flight.duration_s > 3600
    assert {"ident", "lat_deg", "lon_deg", "channel"} <= set(loaded.dme_stations)
    assert all(isinstance(note, str) for note in loaded.notes)
    (tmp_path / "again.yaml").write_text(loaded.to_yaml(), encoding="utf-8")
    assert scenarios.load(tmp_path / "again.yaml").settings == loaded.settings
    assert scenarios.bundled()["ten-routes"].is_file()
    region = scenarios.load(SCENARIO).settings.region
    assert (region.south_deg, region.east_deg, region.altitude_ft) == (-1, 1, 35_000)
    with pytest.raises(scenarios.InputError) as refused:
        scenarios.load({"flights": []})
    assert isinstance(refused.value, ValueError)

    (tmp_path / "link.json").write_text(json.dumps(LINK))
    file = scenarios.load_link(path=tmp_path / "link.json")
    assert [system.name for system in file.systems] == ["ldacs"]
    assert file.link().signal_w == pytest.approx(1e-13)


def test_sim(result, tmp_path):
    told = []
    saved = sim.run(
        scenario=result.scenario,
        output=tmp_path / "run",
        progress=lambda done, total: told.append((done, total)),
        extras=lambda made, folder: (folder / "mine.txt").write_text(str(len(made.log))),
    )
    assert told[-1][0] == told[-1][1]
    assert (tmp_path / "run/mine.txt").read_text() == str(len(result.log))
    opened = sim.open_run(folder=tmp_path / "run")
    assert isinstance(opened, sim.Result)
    assert opened.provenance["seed"] == saved.provenance["seed"] == 1
    first = sim.open_run(STORED / "run-format-1")
    for name in (
        *("log", "summary", "routes", "totals", "events", "ground_stations"),
        *("channels", "messages", "traffic", "protection"),
    ):
        assert set(getattr(opened, name)) >= set(getattr(first, name)), name
    part = opened.read_log(columns=["time_s", "per"], system="ldacs", direction=["reverse"])
    assert part.shape == (len(result.log) // 4, 2)
    assert sim.plan(scenario=result.scenario).settings.ground.stations[0].id == "G"


def test_analysis(result, tmp_path):
    analysis.write_report(result=result, folder=tmp_path, flight="A")
    assert (tmp_path / "report.html").is_file()
    figures = analysis.figures(result=result, flight="A")
    assert {"map", "flight-forward", "flight-reverse", "waterfalls", "causes"} <= set(figures)

    found = analysis.explain(result=result, time_s=240, flight="A")
    assert isinstance(found, analysis.Explanation)
    assert (found.flight, found.time_s, len(found.log)) == ("A", 240, 4)
    link = found.links[0]
    assert (link.system.name, link.state) == ("ss-fbmc", "up")
    assert link.throughput_bps == pytest.approx(link.prediction.throughput_bps[0])
    assert link.links[0].signal_w > 0
    assert list(link.budget) == ["term", "value", "unit"]
    assert link.interferers["source"].tolist() == ["D"]
    assert {"channel", "distance_km", "offset_khz", "peak_dbm", "mean_dbm"} < set(link.interferers)
    assert {"offset_khz", "over_noise_db", "power_share"} <= set(link.spectrum)

    assert analysis.compare(runs={"a": result, "b": result})["change"].eq(0).all()
    mapped = analysis.coverage(scenario=result.scenario, output=tmp_path / "map", altitude_ft=3e4)
    assert isinstance(mapped, analysis.Coverage)
    assert {"tile", "system", "lat_deg", "throughput_bps", "state"} < set(mapped.tiles)
    assert mapped.ground_stations["id"].tolist() == ["G"]
    assert isinstance(mapped.figure(), Figure)
    features = mapped.geojson()["features"]
    assert len(features) == mapped.tiles["tile"].nunique()
    assert features[0]["properties"]["ldacs_forward_bps"] > 0

    swept = analysis.sweep(
        scenario=SCENARIO | {"sweep": {"seed": [1, 2]}},
        folder=tmp_path / "sweep",
        overrides={"step_s": 240},
        workers=1,
        scheduler=None,
        progress=lambda done, total: None,
    )
    assert isinstance(swept, analysis.SweepResult)
    assert swept.folder.is_dir()
    assert swept.notes
    assert swept.points["status"].tolist() == ["flown"] * 2
    for table in (swept.results, swept.totals, swept.differences, swept.headline):
        assert isinstance(table, pd.DataFrame)
        assert len(table)


def test_phy():
    pair, single = phy.Pulse(500e3, 30e-6), phy.Pulse.rectangular(offset_hz=9e5, width_s=5e-6)
    assert phy.Pulse(offset_hz=500e3, spacing_s=30e-6) == pair
    sources = phy.Interferer(pair, 1e-10, 2700), phy.Interferer(single, peak_w=1e-14, rate_per_s=9)
    link = phy.Link(signal_w=1e-13, noise_w_per_hz=4e-21, interferers=sources, phase="en-route")
    links = phy.Links.of([link, phy.Link(1e-13, 4e-21)])
    assert (len(links), links[0]) == (2, link)

    system = phy.preset(base="ss-fbmc", **SYSTEM_KEYS)
    assert isinstance(system, phy.System)
    assert {key: getattr(system, key) for key in SYSTEM_KEYS} == SYSTEM_KEYS
    fading = {"k_db": 9.0, "doppler_hz": 100.0, "delay_us": 2.0, "echoes": "two"}
    other = phy.preset("ss-fbmc").changed(en_route=fading, terminal={"k_db": 3}, airport=fading)
    assert (other.en_route.doppler_hz, other.terminal.k_db) == (100, 3)
    assert phy.predict(other.towards("reverse"), links).throughput_bps.all()

    predicted = phy.predict(system=system, links=links, estimate=links, share=None)
    assert isinstance(predicted, phy.Prediction)
    for name in (
        *("active_subcarriers", "scheme", "capacity_bps", "ber_uncoded", "ber", "per"),
        *("extrapolated", "throughput_bps", "shaped", "share"),
    ):
        assert len(getattr(predicted, name)) == 2
    again = phy.predict(system, links, None, predicted.share)
    assert again.throughput_bps == pytest.approx(predicted.throughput_bps, rel=1e-3)

    choice = predicted.choice(system=system, links=links, row=1)
    assert (choice.system.name, choice.scheme.name) == ("mine", "16qam-1/2")
    assert phy.Choice(choice.system, choice.scheme, choice.share).share.sum() == pytest.approx(1)
    stop = phy.Stop(bits=2e4, errors=10, relative_width=0.5, of="packets")
    counted = phy.measure(
        choice=phy.Choice.flat(system),
        link=link,
        rng=np.random.default_rng(1),
        stop=stop,
        sample_rate_hz=2.5e6,
        progress=lambda done, total: None,
    )
    assert isinstance(counted, phy.Measurement)
    for tally in (counted.channel_bits, counted.bits, counted.packets):
        low, high = tally.interval(confidence=0.9)
        assert low <= tally.rate == tally.errors / tally.trials <= high

    interference_w = phy.integrate_psd(
        frequency_hz=[-3e5, 3e5], psd_w_per_hz=[0, 1e-5], subcarriers=16
    )
    for policy in ("water-filling", "equal-sinr", "equal-power"):
        power_w = phy.allocate(interference_w, noise_w=1, total_w=2, k=0.4, policy=policy)
        assert power_w.sum() == pytest.approx(2)
        assert (power_w > 0).tolist() == (interference_w < 0.4).tolist()


def test_commands(skygap, tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(SCENARIO))
    (tmp_path / "l.json").write_text(json.dumps(LINK))
    for line in (
        "list",
        "new starter",
        "check starter.yaml --set step_s=9",
        "run s.json -o a --no-report --set seed=2",
        "run s.json --output b --no-report",
        "report a --flight A --csv",
        "compare a b",
        "explain a --at 4min --flight A --waveform --bits 1000",
        "plan s.json -o planned.yaml --set seed=3",
        "coverage s.json -o map --level 300 --set seed=3",
        f"track {STORED / 'run-format-1/inputs/recorded.csv'}",
    ):
        status, _, err = skygap(*line.split())
        assert status == 0, (line, err)
    printed = json.loads(skygap("link", "l.json", "--waveform", "--bits", 1000, "--json")[1])
    assert set(printed["ldacs"]) >= {
        *("active_subcarriers", "capacity_bps", "scheme", "blanking", "ber_uncoded", "ber", "per"),
        *("extrapolated", "throughput_bps", "measured"),
    }
    assert set(printed["ldacs"]["measured"]) >= {
        *("bits", "bit_errors", "ber_uncoded", "ber_uncoded_interval"),
        *("decoded_bits", "decoded_bit_errors", "ber", "ber_interval"),
        *("packets", "packet_errors", "per", "per_interval"),
    }
    explained = json.loads(skygap("explain", "a", "--at", 240, "--json")[1])
    assert {"budget", "interferers", "spectrum", "state"} < set(explained["forward"]["ldacs"])
    for command, flags in FLAGS.items():
        assert all(flag in skygap(command, "--help")[1] for flag in flags.split()), command
    with pytest.raises(SystemExit) as stop:
        cli.main(arguments=["run", "no-such-scenario"])
    assert stop.value.code == 2


def test_steady_sources_and_bursts():
    band = phy.Steady.band(offset_hz=1e5, width_hz=1e5)
    measured = phy.Steady.sampled(frequency_hz=np.array([-1e5, 0.0]), psd=np.ones(2))
    burst = phy.Pulse.burst(offset_hz=0, width_s=4e-4, bandwidth_hz=1e6)
    steady = tuple(phy.SteadyInterferer(spectrum=each, power_w=1e-14) for each in (band, measured))
    link = phy.Link(1e-13, 4e-21, (phy.Interferer(burst, 1e-12, 5),), steady=steady)
    predicted = phy.predict(phy.preset("ldacs"), link)
    assert predicted.throughput_bps[0] > 0
    assert not predicted.trusted[0]  # under these bands the modems need 0.6 dB less
    assert phy.predict(phy.preset("ldacs"), phy.Link(1e-13, 4e-21, link.interferers)).trusted[0]


def test_wide_systems_and_their_studies(tmp_path):
    wide = {"systems": ["ss-fbmc-wide", "ss-ofdm-wide", "ldacs-bonded"], "directions": ["forward"]}
    wide |= {"radio": {"backoff_db": 8}, "protection": {"enforce": True}, "traffic": []}
    flown = sim.run(SCENARIO | wide, workers=1, scheduler=None)
    assert {"ground_station", "dme_mhz", "allowed_dbc", "set_by", "victim"} < set(flown.masks)
    assert {"low_khz", "high_khz", "usable_khz"} < set(flown.widths)
    assert phy.preset("ss-fbmc", max_bandwidth_khz=700, allocator="widest-flat", backoff_db=9)
    found = analysis.trace(
        flown, flight="A", system="ldacs-bonded", direction="forward", shared=True
    )
    assert list(found) == ["from_s", "until_s", "throughput_bps", "per", "delay_s"]

    mapped = analysis.coverage(flown.scenario, difference=("ss-fbmc-wide", "ldacs-bonded"))
    assert "difference_bps" in mapped.difference(system="ss-ofdm-wide", baseline="ldacs-bonded")
    assert isinstance(mapped.difference_figure(system=None, baseline=None), Figure)
    assert all(len(each) for each in (mapped.masks, mapped.widths, mapped.service_volumes))

    unsure = {"uncertain": {"radio.ground_eirp_dbm": [40, 50]}, "directions": ["forward"]}
    study = analysis.sensitivity(
        scenario=SCENARIO | unsure,
        folder=tmp_path,
        samples=6,
        overrides={"traffic": []},
        workers=1,
        scheduler=None,
        progress=None,
    )
    assert isinstance(study, analysis.Sensitivity)
    assert {"nominal", "p05", "median", "p95", "explained"} < set(study.spread)
    assert {"assumption", "share", "swing"} < set(study.effects)
    assert (study.folder, len(study.points)) == (tmp_path, 7)
    assert len(study.totals)
    assert study.notes


def test_curves(tmp_path):
    file = scenarios.load_link(path="three-tacans", overrides={"systems": ["ldacs"]})
    arguments = {"waveform": False, "bits": 1e5, "workers": 1, "progress": None}
    curves = analysis.curve(link=file, output=tmp_path, snr_db=[6, 9], ebn0_db=None, **arguments)
    assert isinstance(curves, analysis.Curves)
    assert {"system", "snr_db", "ebn0_db", "ber", "per"} < set(curves.table)
    assert len(curves.thresholds)
    assert isinstance(curves.figure(), Figure)


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("run", "--workers --scheduler --plugin"),
        ("link", "--set --iq --iq-ms"),
        ("explain", "--iq --iq-ms"),
        ("curve", "--snr --ebn0 --waveform --bits --workers --set --output"),
        ("trace", "--format --flight --system --direction --shared --delay-ms --output"),
        ("coverage", "--difference"),
        ("sensitivity", "--samples --workers --scheduler --set --output"),
    ],
)
def test_later_flags(skygap, command, flags):
    told = skygap(command, "--help")[1]
    assert [flag for flag in flags.split() if flag not in told] == []


def test_flights_by_type_and_the_report_by_route(skygap, tmp_path):
    (tmp_path / "t.csv").write_text("origin,destination,departure\nEDDM,LSZH,06:00\n")
    typed = {"route": ["EDDM/26R", "LOWW"], "aircraft": "B738", "final_nm": 6, "glide_deg": 3.2}
    timetable = {"schedule": str(tmp_path / "t.csv"), "times": "local", "airports": ["EDDM"]}
    flights = [typed, timetable, {"fleet": 1, "aircraft": ["E190"], "max_km": 300}]
    flights += [{"route": [[48.1, 11.0], [48.1, 11.3]], "cruise_agl_ft": 400}]
    given = {"flights": flights, "step_s": 300, "ground": {"stations": "world"}}
    flown = sim.run(scenarios.load(given | {"protection": {"enabled": True}}), tmp_path / "run")
    assert {"receivers", "verdict", "transmitter", "direction", "victim"} < set(flown.harm)
    chosen = {"flight": "EDDM-LOWW", "size_in": (4, 5), "systems": ["ldacs"]}
    analysis.write_report(flown, tmp_path, **chosen)
    assert list(pd.read_csv(tmp_path / "interferers.csv")) == [
        *("system", "direction", "kind", "source", "cost_bps")
    ]
    assert {"route", "source", "cost_bps"} < set(pd.read_csv(tmp_path / "route_interferers.csv"))
    assert analysis.figures(flown, **chosen)["map"].get_figwidth() == 4
    analysis.export(result=flown, path=tmp_path / "flights.kml")
    told = skygap("report", "--help")[1]
    assert all(each in told for each in ("--xlsx", "--geojson", "--kml", "--size", "--system"))


def test_plug_ins_with_parameters_and_memory():
    @phy.register_allocator(name="mine", remembers=True)
    def mine(spectrum, floor):
        assert len(spectrum.time_s) == len(spectrum.flight)
        return spectrum.previous_share + floor

    @sim.register_scheduler(name="mine", remembers=True)
    def fair(load: sim.CellLoad, floor):
        assert len(load.cell) == len(load.time_s) == len(load.flight)
        return load.rate_bps / (load.recent_bps + floor)

    system = {"base": "ss-fbmc", "allocator": "mine", "allocator_parameters": {"floor": 1}}
    cells = {"scheduler": "mine", "scheduler_parameters": {"floor": 1}}
    changes = {"systems": [system], "cells": cells, "outputs": {"allocations": True}}
    columns = ["time_s", "flight", "system", "direction", "offset_khz", "share"]
    assert list(sim.run(SCENARIO | changes).allocations) == columns
