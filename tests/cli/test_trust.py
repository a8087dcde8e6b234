"""Where the model is out of its range, or the modems disagree with it, the product says so."""

import json

import numpy as np
import pandas as pd
import pytest

from skygap import analysis, phy, sim
from skygap.analysis.static_link import disagreements
from skygap.scenarios import bundled, load


@pytest.fixture
def link(skygap, tmp_path):
    def call(interferer, systems, *flags):
        (tmp_path / "link.yaml").write_text(
            "signal_dbm: -95\nnoise_dbm_per_hz: -174\n"
            f"interferers: [{interferer}]\nsystems: {systems}"
        )
        status, out, err = skygap("link", "link.yaml", *flags)
        assert status == 0, err
        return json.loads(out) if "--json" in flags else " ".join(out.split())

    return call


def test_high_duty_pulses_are_not_trusted(link):
    pulses = "{pulse: rect, offset_khz: 100, peak_dbm: -95, width_us: 100, rate_per_s: 10000}"
    assert [each["trusted"] for each in link(pulses, "[ldacs, ss-fbmc]", "--json").values()] == [
        False
    ] * 2
    assert "not trusted: its pulses have so high a duty cycle" in link(pulses, "[ldacs]")


def test_a_weak_dme_on_our_channel_is_predicted(link):
    pulses = "{offset_khz: 0, peak_dbm: -90, rate_per_s: 2700}"
    (found,) = link(pulses, "[ss-fbmc]", "--json", "--waveform").values()
    assert (found["trusted"], found["notes"]) == (True, [])
    assert found["measured"]["per_interval"][0] < max(2 * found["per"], 1e-3)


def test_an_overload_is_warned_of_and_costs_once_the_front_end_saturates(link):
    pulses = "{offset_khz: 0, peak_dbm: 30, rate_per_s: 2700}"
    told = link(pulses, "[ldacs]")
    assert "+30 dBm, which no real receiver takes" in told
    assert "Throughput exceeds the capacity" in told
    found = link(pulses, "[ldacs, {name: real, base: ldacs, saturation_dbm: -25}]", "--json")
    assert found["real"]["throughput_bps"] < 0.8 * found["ldacs"]["throughput_bps"]
    assert not found["real"]["trusted"]


@pytest.mark.parametrize(
    ("per", "interval", "ber", "told"),
    [
        (0.01, [0.015, 0.03], 0.012, []),
        (1e-9, [5e-4, 3e-3], 0.01, []),
        (0.01, [0.025, 0.05], 0.01, ["more than the predicted 1.0e-02"]),
        (0.01, [0, 0.004], 0.02, ["less than", "is 1.0e-02, not 2.0e-02"]),
    ],
)
def test_a_disagreement_is_put_into_words(per, interval, ber, told):
    measured = {"per": sum(interval) / 2, "per_interval_99": interval, "bits": 10**6}
    measured |= {"bit_errors": 10**4, "ber_uncoded": 0.01, "ber_uncoded_interval": [0.009, 0.011]}
    sentences = disagreements({"per": per, "ber_uncoded": ber}, measured).values()
    assert all(words in each for words, each in zip(told, sentences, strict=True))


OWN_DME = {
    "step_s": 60,
    "flights": [{"route": [[0, 0.8], [0, 1.2]]}],
    "systems": ["ldacs"],
    "ground": {
        "band": "ldacs-2019",
        "stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0, "forward_mhz": 1120}],
    },
    # Its interrogations are at 1,124 MHz.
    "dme": {
        "source": "none",
        "stations": [{"ident": "D", "lat_deg": 1, "lon_deg": 1, "channel": "100X"}],
    },
}


def test_a_run_flags_its_rows_in_the_log_the_terminal_and_the_report(skygap, tmp_path):
    fast = {phase: {"doppler_hz": 3000} for phase in ("en_route", "terminal", "airport")}
    systems = ["ldacs", {"name": "fast", "base": "ldacs"} | fast]
    (tmp_path / "s.json").write_text(json.dumps(OWN_DME | {"systems": systems}))
    out = " ".join(skygap("run", "s.json", "-o", "run")[1].split())
    for text in (out, (tmp_path / "run/report.html").read_text(encoding="utf-8")):
        assert "error model was checked: up to 100.0 % for fast" in text
        assert "which no real receiver takes unharmed" in text
    log = sim.open_run("run").log
    assert list(log["trusted"]) == list(log["system"] == "ldacs")
    assert log["peak_dbm"].tolist() == pytest.approx([14.77] * len(log), abs=0.01)
    assert "fading is slower, faster" in " ".join(skygap("explain", "run", "--at", 0)[1].split())


def test_the_suppression_bus_deafens_the_aircraft_and_keeps_its_own_pulses_out():
    both = OWN_DME | {"directions": ["forward", "reverse"]}
    without, with_bus = (
        sim.run(load(both, {"suppression.enabled": each})) for each in (False, True)
    )
    heard = analysis.explain(with_bus, 0).links[0].interferers.groupby("source")["rate_per_s"].sum()
    assert heard.to_dict() == {"own DME sets": 30, "own transponder": 105.6}
    assert with_bus.log["trusted"].all()
    forward = without.log["direction"] == "forward"
    assert (with_bus.log["ber_uncoded"] > without.log["ber_uncoded"])[forward].all()
    pd.testing.assert_frame_equal(with_bus.log[~forward], without.log[~forward])


def test_verify_prints_logged_against_measured(skygap, tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(OWN_DME | {"directions": ["forward", "reverse"]}))
    skygap("run", "s.json", "-o", "run", "--no-report")
    found = json.loads(skygap("verify", "run", "--rows", 2, "--json")[1])
    assert [each["direction"] for each in found["groups"]] == ["forward", "reverse"]
    assert "Of 1 rows, 0 lose" in skygap("verify", "run", "--rows", 1)[1]

    log = pd.read_parquet("run/log.parquet")
    log.assign(scheme="64qam-3/4", per=1e-8, ber_uncoded=0.5).to_parquet("run/log.parquet")
    printed = " ".join(skygap("verify", "run", "--rows", 2)[1].split())
    assert ": PER 1.0e-08 logged" in printed
    assert ": uncoded BER " in printed
    assert skygap("verify", "run", "--rows", 0)[0] == 2


# The rivals have reverse links near an error floor, and the approach has LDACS under a jammer.
LEAST_TRUSTED = {"fair-rivals": 0.98, "fair-rivals-dense": 0.97, "jammed-approach": 0.8}
LEAST_TRUSTED |= {"dublin-brussels": 0.9}


@pytest.mark.parametrize("name", bundled())
def test_the_bundled_scenarios_are_trusted(name):
    changes = {"step_s": 60, "traffic": [], "protection.enabled": False}
    changes |= {"flights.0.fleet": 40} if name == "europe-hour" else {}
    assert sim.run(load(name, changes)).log["trusted"].mean() >= LEAST_TRUSTED.get(name, 0.99)


def test_a_few_subcarriers_apart_from_the_others_are_not_trusted_in_fading():
    system, place = phy.preset("ss-fbmc-wide"), np.arange(120)
    on = np.array([place >= 30, (place >= 30) | (place < 10), (place >= 40) | (place < 30)])
    links = phy.Links.of([phy.Link(1e-11, 4e-21, phase="terminal")] * 3)
    assert phy.predict(system, links, share=on / 120).trusted.tolist() == [True, False, True]
