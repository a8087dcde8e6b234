"""What `predict` spares itself, against the long way."""

from dataclasses import replace

import numpy as np
import pytest

from skygap import phy
from skygap.phy.abstraction.prediction import predict_decided


def among_dme(count, seed):
    rng = np.random.default_rng(seed)

    def link():
        sources = [
            phy.Interferer(phy.Pulse(offset_hz), 10 ** rng.uniform(2.5, 5), 2700)
            for offset_hz in (-5e5, 5e5)
        ]
        return phy.Link(10 ** rng.uniform(1, 3), 2e-6, tuple(sources), "en-route")

    return phy.Links.of([link() for _ in range(count)])


@pytest.mark.parametrize("name", ["ldacs", "ss-fbmc"])
def test_an_assessment_that_is_reused_is_that_of_the_choice(name):
    system, links = phy.preset(name), among_dme(60, 1)
    found = phy.predict(system, links)
    again = predict_decided(system, links, found.decisions)
    for column in ("per", "ber", "ber_uncoded", "throughput_bps"):
        assert getattr(found, column) == pytest.approx(getattr(again, column), rel=2e-3)


def test_only_an_estimate_that_is_all_but_true_counts_as_the_truth():
    links = among_dme(4, 2)
    error_db = np.array([[0.01, 0.05, -0.05], [0.03, 0, 0], [0, 0, 0.3], [0, 0, 0]])
    estimate = links.misjudged(error_db)
    estimate = replace(estimate, pulse_index=np.array([[0, 1]] * 3 + [[1, 0]]))
    assert links.agrees_with(estimate, 0.02, 0.1).tolist() == [True, False, False, False]


def test_the_wide_search_is_close_to_the_best_of_all_runs_of_subcarriers():
    system, links = phy.preset("ss-fbmc-wide"), among_dme(12, 3)
    place, size = np.arange(system.grid.size), system.grid.size
    runs = np.array(
        [
            (low <= place) & (place < size - high)
            for low in range(0, 45, 4)
            for high in range(0, 45, 4)
        ]
    )
    shares = np.tile(runs / runs.sum(axis=1, keepdims=True), (len(links), 1))
    tried = phy.predict(system, links.take(np.repeat(np.arange(12), len(runs))), share=shares)
    best_bps = (tried.throughput_bps * (tried.per <= system.target_per)).reshape(12, -1).max(axis=1)
    ratio = phy.predict(system, links).throughput_bps / best_bps
    assert ratio.min() > 0.9
    assert ratio.mean() > 0.955
