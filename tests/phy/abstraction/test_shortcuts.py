"""What `predict` spares itself, against the long way."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri

from skygap import phy
from skygap.phy import allocation
from skygap.phy.abstraction.interference import split_interference
from skygap.phy.abstraction.noise_limited import noise_limited
from skygap.phy.channel.fading import PHASES
from skygap.phy.prediction import performance_with


def among_dme(count, seed, peaks=(2.5, 5), phase="en-route"):
    rng = np.random.default_rng(seed)

    def link():
        sources = [
            phy.Interferer(phy.Pulse(offset_hz), 10 ** rng.uniform(*peaks), 2700)
            for offset_hz in (-5e5, 5e5)
        ]
        return phy.Link(10 ** rng.uniform(1, 3), 2e-6, tuple(sources), phase)

    return phy.Links.of([link() for _ in range(count)])


def taken_as_white(system, links, phase="en-route"):
    """Whether each link counts as noise-limited although a source hits it."""
    radios, links = system.resolved.setups[PHASES.index(phase)].radios, links.with_skirts(True)
    white, _ = noise_limited(radios, links)
    return white & (split_interference(radios, links).counts > 0)


@pytest.mark.parametrize("phase", ["en-route", "terminal"])
@pytest.mark.parametrize("name", ["ldacs", "ss-ofdm", "ss-fbmc"])
def test_pulses_that_count_as_white_noise_harm_as_in_the_whole_model(name, phase):
    system, links = phy.preset(name), among_dme(600, 4, (1, 4), phase)
    links = links.take(taken_as_white(system, links, phase))
    short = phy.predict(system, links)
    long = performance_with(system.resolved, links, short.choices)
    felt = long.per > 1e-6
    assert felt.sum() >= 10
    # The PER moves by 0.17 in z for each 0.1 dB.
    assert ndtri(short.per[felt]) == pytest.approx(ndtri(long.per[felt]), abs=0.18)
    assert short.ber_uncoded == pytest.approx(long.ber_uncoded, rel=0.12)


def test_pulses_never_count_as_white_noise_where_single_ones_decide():
    forward, static = phy.preset("ldacs"), among_dme(200, 5, (1, 4), "static")
    assert not taken_as_white(forward, static, "static").any()
    assert not taken_as_white(forward.towards("reverse"), among_dme(200, 5, (1, 4))).any()


@pytest.mark.parametrize("error_db", [0, 0.5])
def test_the_table_of_noise_limited_links_holds_what_each_would_get(error_db, monkeypatch):
    system, links = phy.preset("ss-fbmc"), among_dme(200, 6, (-2, 3))
    estimate = links.misjudged(np.tile([error_db, 0, 0], (200, 1)))
    direct = phy.predict(system, links, estimate)
    monkeypatch.setattr(allocation, "MANY_LINKS", 1)
    allocation._table.cache_clear()
    looked_up = phy.predict(system, links, estimate)
    assert allocation._table.cache_info().currsize > 1
    assert (looked_up.share == direct.share).all()
    for column in ("per", "ber_uncoded", "throughput_bps"):
        assert getattr(looked_up, column) == pytest.approx(getattr(direct, column), rel=1e-6)


@pytest.mark.parametrize("name", ["ldacs", "ss-fbmc"])
def test_an_assessment_that_is_reused_is_that_of_the_choice(name):
    system, links = phy.preset(name), among_dme(60, 1)
    links = links.take(~taken_as_white(system, links))
    found = phy.predict(system, links)
    again = performance_with(system.resolved, links, found.choices)
    for column in ("per", "ber", "ber_uncoded", "throughput_bps"):
        assert getattr(found, column) == pytest.approx(getattr(again, column), rel=2e-3)


def test_only_an_estimate_that_is_all_but_true_counts_as_the_truth():
    links = among_dme(4, 2)
    error_db = np.array([[0.01, 0.05, -0.05], [0.03, 0, 0], [0, 0, 0.3], [0, 0, 0]])
    estimate = links.misjudged(error_db)
    estimate = replace(estimate, pulse_index=np.array([[0, 1]] * 3 + [[1, 0]]))
    assert links.agrees_with(estimate, 0.02, 0.1).tolist() == [True, False, False, False]


def test_links_with_true_and_false_estimates_fare_together_as_they_do_alone():
    system, links = phy.preset("ss-fbmc"), among_dme(8, 7, (3, 5.5))
    on_channel = (
        phy.Interferer(phy.Pulse(-6e5), 1e5, 2700),
        phy.Interferer(phy.Pulse(1e5), 1e3, 900),
    )
    true = [links[n] for n in range(8)]
    believed = [
        replace(x, interferers=x.interferers + on_channel) if n % 2 else x
        for n, x in enumerate(true)
    ]
    together = phy.predict(system, links, phy.Links.of(believed))
    alone = [phy.predict(system, *each) for each in zip(true, believed, strict=True)]
    assert together.share == pytest.approx(np.vstack([each.share for each in alone]))
    assert together.per == pytest.approx(np.hstack([each.per for each in alone]), rel=1e-6)
