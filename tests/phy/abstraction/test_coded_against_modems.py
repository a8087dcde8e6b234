"""The coded abstraction and the choices that rest on it, against the modems."""

from dataclasses import replace

import numpy as np
import pytest
from accuracy_uncoded import compare
from coded_links import random_link
from hypothesis import given
from hypothesis import strategies as st
from thresholds import at_level, predicted_db

from skygap.phy import Choice, Interferer, Link, Links, Pulse, Stop, measure, predict, preset
from skygap.phy.abstraction.coded.awgn_curves import curve
from skygap.phy.air_interface.schemes import FORWARD, REVERSE
from skygap.phy.channel.fading import Fading
from skygap.phy.measurement import predict_choice
from skygap.phy.presets import PRESETS


def link(snr_db, *peaks_db, phase="static", offset_hz=5e5):
    """Levels are over the noise in 500 kHz; the pulses alternate between the sides."""
    sources = (
        Interferer(Pulse(offset_hz * (-1) ** n), 10 ** (db / 10), 2700)
        for n, db in enumerate(peaks_db)
    )
    return Link(10 ** (snr_db / 10), 1 / 500e3, tuple(sources), phase)


@pytest.mark.parametrize("seed", range(12))
def test_uncoded_predictions_on_random_links(seed):
    row = compare(seed, bits=1.5e6)
    assert row["ber_agrees"]
    assert row["per_agrees"]


@pytest.mark.parametrize(
    ("links", "seed"), [("static", n) for n in range(9)] + [("reverse", n) for n in range(3)]
)
def test_ten_percent_is_reached_within_half_a_db_on_random_links(links, seed):
    choice, case = random_link(links, seed)
    level_db, rng = predicted_db(choice, case, 0.1), np.random.default_rng(seed)
    stop = Stop(400 * choice.scheme.packet_symbols * choice.scheme.bits)
    below, above = (
        measure(choice, at_level(case, min(level_db, 30) + side), rng, stop).packets
        for side in (-0.5, 0.5)
    )
    assert below.interval(0.99)[1] > 0.1
    assert above.interval(0.99)[0] < 0.1 or np.isinf(level_db)


@pytest.mark.parametrize(
    "scheme", FORWARD + REVERSE, ids=lambda each: f"{each.name}-{each.packet_bits}"
)
def test_the_shipped_tables_are_what_the_modems_give(scheme):
    assert np.diff(curve(scheme).snr_db).max() <= 0.25
    system = preset(
        "ss-ofdm", scheme=scheme.name, receive_filter="none", blanking="off", weighting=False
    )
    choice = Choice.flat(system.towards("forward" if scheme in FORWARD else "reverse"))
    case = Link(10 ** (curve(scheme).required_snr_db(0.2) / 10) * 62 * 7812.5, 1)
    counted = measure(choice, case, np.random.default_rng(1), Stop(1e9, 150, of="packets"), 1e6)
    low, high = counted.packets.interval(0.999)
    assert low < predict_choice(choice, case).per[0] < high


def test_adaptation_takes_the_fastest_scheme_that_meets_the_target():
    links = Links.of([link(snr_db, 55, 45) for snr_db in np.arange(4, 24, 0.5)])
    adaptive = predict(preset("ldacs"), links)
    fixed = [predict(preset("ldacs", scheme=each.name), links) for each in FORWARD]
    best, surely = (
        np.max([each.throughput_bps * (each.per <= limit) for each in fixed], axis=0)
        for limit in (0.01, 0.001)
    )
    # Its margin for pulses that are weighted wrongly may cost a scheme that only just passes.
    assert (surely * 0.999 <= adaptive.throughput_bps).all()
    assert (adaptive.throughput_bps <= best * 1.001).all()
    assert np.isclose(adaptive.throughput_bps, best).mean() > 0.9
    assert len(set(adaptive.scheme)) >= 7


@pytest.mark.parametrize("base", ["ss-fbmc", "ss-ofdm"])
def test_best_rate_beats_every_k(base):
    rng = np.random.default_rng(1)
    links = Links.of(
        [link(rng.uniform(5, 25), *rng.uniform(35, 75, 2), phase="en-route") for _ in range(60)]
    )
    best = predict(preset(base), links)
    for k in (0.3, 1, 3, 10, 100, 1e4):
        fixed = predict(preset(base, allocator="water-filling", k=k), links)
        assert best.throughput_bps.mean() >= fixed.throughput_bps.mean()


def test_auto_blanking_blanks_only_where_it_helps():
    links = Links.of([link(12, 40), link(12, 60, offset_hz=0)])
    auto, on, off = (
        predict(preset("ldacs", blanking=each), links) for each in ("auto", "on", "off")
    )
    assert list(auto.blanks) == [False, True]
    assert list(auto.throughput_bps) == list(np.maximum(on.throughput_bps, off.throughput_bps))


def test_without_a_filter_auto_also_blanks_pulses_outside_the_channel():
    links = Links.of([link(25, 80, offset_hz=1e6)])
    bare = preset("ldacs", receive_filter="none", weighting=False).towards("reverse")
    auto, on = (predict(bare.changed(blanking=each), links) for each in ("auto", "on"))
    assert auto.blanks[0]
    assert auto.throughput_bps == on.throughput_bps


def test_the_blanker_does_not_hurt_a_clean_signal():
    errors = [
        measure(
            Choice.flat(preset("ldacs", blanking=each)),
            link(5),
            np.random.default_rng(1),
            Stop(1e6),
        ).channel_bits.errors
        for each in ("off", "on", "clip")
    ]
    assert errors == pytest.approx([errors[0]] * 3, rel=0.002)


@pytest.mark.parametrize("base", ["ldacs", "ss-fbmc", "ss-ofdm"])
def test_pilots_cost_what_the_abstraction_says(base):
    for estimation in ("ideal", "pilots"):
        choice = Choice.flat(
            preset(base, scheme="16qam-1/2", channel_estimation=estimation, blanking="off")
        )
        counted = measure(choice, link(16, phase="terminal"), np.random.default_rng(2), Stop(2e6))
        predicted = predict_choice(choice, link(16, phase="terminal"))
        assert counted.channel_bits.rate == pytest.approx(predicted.ber_uncoded[0], rel=0.2)


def test_errors_come_from_the_truth_and_choices_from_the_estimate():
    truth, hopeful = Links.of([link(10, 50)]), Links.of([link(20)])
    misled = predict(preset("ss-fbmc"), truth, hopeful)
    assert misled.scheme[0] == predict(preset("ss-fbmc"), hopeful).scheme[0]
    assert misled.per[0] > 0.99


def test_auto_subcarriers_follow_doppler_and_delay():
    fast = Fading(k_db=0, doppler_hz=3000, delay_us=0.4, echoes="two")
    system = preset("ss-fbmc", subcarriers="auto", airport=fast)
    assert (system.in_phase("airport").subcarriers, system.in_phase("terminal").subcarriers) == (
        32,
        128,
    )
    links = Links.of([link(30, phase=phase) for phase in ("airport", "terminal")])
    auto, fixed = predict(system, links), predict(system.changed(subcarriers=128), links)
    assert auto.throughput_bps[0] > 1.2 * fixed.throughput_bps[0]
    assert auto.throughput_bps[1] == fixed.throughput_bps[1]


def test_a_rate_under_the_tables_is_flagged():
    result = predict(preset("ldacs", scheme="qpsk-1/2"), Links.of([link(1.7), link(5)]))
    assert list(result.extrapolated) == [False, True]


def test_a_quiet_link_is_rounded_by_a_hundredth_of_a_db_at_most():
    system, case = preset("ldacs", scheme="qpsk-1/2", blanking="off"), link(1.709)
    exact = [
        predict_choice(Choice.flat(system), replace(case, signal_w=case.signal_w * each)).per[0]
        for each in (1.0024, 0.9976)
    ]
    assert exact[0] < predict(system, Links.of([case])).per[0] < exact[1]


@pytest.mark.parametrize("snr_db", [-5, -2])
def test_a_narrow_reverse_allocation_has_pilots_enough(snr_db):
    system, links = preset("ss-fbmc").towards("reverse"), Links.of([link(snr_db, phase="en-route")])
    predicted = predict(system, links)
    counted = measure(
        predicted.choice(system, links), links[0], np.random.default_rng(1), Stop(2e5)
    )
    assert predicted.active_subcarriers[0] < 20
    assert counted.packets.interval(0.99)[0] < 0.015


@given(
    st.sampled_from(list(PRESETS)),
    st.sampled_from(["forward", "reverse"]),
    st.floats(-70, 90),
    st.lists(st.floats(-20, 140), max_size=3),
    st.sampled_from([0, 5e5, 1.5e6, 4e7]),
)
def test_rates_stay_in_range_on_extreme_links(base, direction, snr_db, peaks_db, offset_hz):
    links = Links.of([link(snr_db, *peaks_db, offset_hz=offset_hz)])
    result = predict(preset(base).towards(direction), links)
    assert 0 <= result.throughput_bps[0] < 2e6 * (1 + preset(base).is_wide)
    if result.active_subcarriers[0]:
        assert 0 <= result.per[0] <= 1
        assert 0 <= result.ber_uncoded[0] <= 0.51
