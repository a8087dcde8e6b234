"""`best-rate` against the exhaustive search, and its parts against the models that they shorten."""

from dataclasses import replace

import numba
import numpy as np
import pytest
from accuracy_search import flown, ratios
from made_up_links import BANDS, among_dme, masks

from skygap import phy
from skygap.phy.abstraction.coded.block_deficit import block_deficit
from skygap.phy.abstraction.coded.rough_deficit import Disturbances, Lineup, each_deficit
from skygap.phy.abstraction.interference import split_interference
from skygap.phy.abstraction.trust import erased_subcarriers
from skygap.phy.air_interface.masks import Masks, MaskTable
from skygap.phy.allocators import window_powers as kept
from skygap.phy.allocators.headroom import Headroom, Parts
from skygap.phy.link_adaptation import LinkAdaptation
from skygap.phy.under_mask import limited

WIDE = phy.preset("ss-fbmc-wide", backoff_db=8, max_boost_db=3.2)


def cut_deeply(links):
    table = MaskTable((BANDS,), np.zeros(1, int), np.array([[1, 1e-3, 1e-3, 1]]))
    return replace(phy.Links.of(links), masks=Masks(table, np.zeros(len(links), int)))


@pytest.mark.parametrize("masked", [False, True])
def test_it_is_close_to_the_exhaustive_search_on_a_flight(masked):
    system, links = flown("ss-fbmc-wide", ["LFBD", "EDDL"], "median", masked)
    found = ratios(system, links.take(np.linspace(0, len(links) - 1, 14).astype(int)))
    assert found["exhaustive"].mean() > 0.995
    assert found["exhaustive"].min() > 0.97
    assert found["narrow twin"].min() > 0.99
    assert found["best window"].min() > 0.985  # one subcarrier is about 1 %


def test_it_is_so_between_two_strong_stations():
    found = ratios(WIDE, among_dme(12, 3))
    assert found["exhaustive"].mean() > 0.995
    assert found["exhaustive"].min() > 0.97


def test_what_it_learns_from_trials_spares_further_ones(monkeypatch):
    links = among_dme(60, 4)
    phy.predict(WIDE, links)  # the anchors in white noise are tried only once
    tried = []
    trial = LinkAdaptation.trial
    monkeypatch.setattr(LinkAdaptation, "trial", lambda x, y: tried.append(len(y)) or trial(x, y))
    learning_bps = phy.predict(WIDE, links).throughput_bps.mean()
    learning_trials = sum(tried)
    tried.clear()
    monkeypatch.setattr(Headroom, "learn", lambda *_: None)
    assert learning_bps > 1.003 * phy.predict(WIDE, links).throughput_bps.mean()
    assert learning_trials < 0.8 * sum(tried)


def test_a_fading_reverse_link_never_delivers_more_for_less_signal():
    system = phy.preset("ss-fbmc", max_boost_db=3.2).towards("reverse")
    signals_w = 10 ** (np.arange(6, 0, -0.04) / 10)
    links = phy.Links.of([phy.Link(x, 2e-6, phase="en-route") for x in signals_w])
    found = phy.predict(system, links)
    assert found.per[0] < 0.01 < 0.03 < found.per[-1]
    assert (found.throughput_bps < 1.05 * np.minimum.accumulate(found.throughput_bps)).all()


def test_in_reverse_it_keeps_to_even_windows_among_pulses():
    system = phy.preset("ss-fbmc", max_boost_db=3.2)
    station = phy.Interferer(phy.Pulse(5e5), 10**7.9, 2700)
    signals_w = 10 ** np.linspace(2.5, 3.8, 12)
    links = phy.Links.of([phy.Link(x, 2e-6, (station, station), "terminal") for x in signals_w])
    found = phy.predict(system.towards("reverse"), links)
    is_searched = found.active_subcarriers > 31  # the last resort takes the best 31
    assert is_searched.sum() > 5
    for share in found.share[is_searched]:
        on = np.flatnonzero(share)
        assert np.ptp(on) == len(on) - 1
        assert np.ptp(share[on]) < 1e-12


def test_in_reverse_it_takes_few_deep_cuts_and_many_are_not_trusted():
    links = cut_deeply([phy.Link(x, 2e-6, phase="en-route") for x in np.geomspace(1e3, 6e3, 8)])
    forward = phy.predict(WIDE, links)
    assert (erased_subcarriers(forward.share) > 6).all()
    reverse = WIDE.towards("reverse")
    assert not phy.predict(reverse, links, share=forward.share).trusted.any()
    assert phy.predict(reverse, links).trusted.all()


def test_a_faint_hum_does_not_change_what_deep_cuts_cost():
    hum = phy.SteadyInterferer(phy.Steady(0.0, (-2e5, 2e5), (1.0,)), 1e-3)
    links = cut_deeply([phy.Link(2e3, 2e-6, (), "terminal", each) for each in ((), (hum,))])
    share = phy.predict(WIDE, links).share[[0, 0]]
    assert (erased_subcarriers(share) > 6).all()
    quiet, humming = phy.predict(WIDE, links, share=share).per
    assert humming == pytest.approx(quiet, rel=0.1)
    assert quiet > 1e-7


def test_deep_cuts_keep_a_wide_margin():
    """The modems lose up to a hundred times what the model says of them."""
    links = cut_deeply([phy.Link(x, 2e-6, (), "terminal") for x in np.geomspace(5e2, 1e4, 12)])
    found = phy.predict(WIDE, links)
    assert (erased_subcarriers(found.share) > 6).all()
    assert found.per.max() < 5e-5


@pytest.mark.parametrize(
    ("direction", "stations", "trusted"),
    [("forward", 10, True), ("forward", 13, False), ("reverse", 10, False)],
)
def test_a_wide_link_is_trusted_among_so_many_stations(direction, stations, trusted):
    station = phy.Interferer(phy.Pulse(5e5), 600, 2700)
    link = phy.Link(300, 2e-6, (station,) * stations, "en-route")
    flat = np.full((1, WIDE.grid.size), 1 / WIDE.grid.size)
    assert phy.predict(WIDE.towards(direction), link, share=flat).trusted[0] == trusted


def test_it_leaves_out_what_a_carrier_jams():
    jammer = phy.SteadyInterferer(phy.Steady(1e5, (-2e4, 2e4), (1.0,)), 1e4)
    link = phy.Link(40, 2e-6, phase="en-route", steady=(jammer,))
    system = phy.preset("ss-fbmc")
    share = phy.predict(system, link).share[0]
    apart_hz = np.abs(system.grid.frequencies_hz - 1e5)
    assert not share[apart_hz < 1.5e4].any()
    assert share[apart_hz > 4e4].all()


def test_a_link_gets_the_same_in_any_company_and_whatever_was_kept(monkeypatch):
    links = replace(among_dme(40, 8), masks=masks(40, 8))
    together = phy.predict(WIDE, links).share
    monkeypatch.setattr(kept, "_KEPT_MASKS", 3)
    kept._window_powers.cache_clear()
    order = np.random.default_rng(0).permutation(40)
    for rows in np.split(order, [1, 8]):
        assert phy.predict(WIDE, links.take(rows)).share == pytest.approx(together[rows])
    kept._window_powers.cache_clear()


def test_the_rough_deficit_is_the_full_one_where_pulses_cost_no_more(monkeypatch):
    monkeypatch.setattr(phy.abstraction.calibration, "PULSES_HARM", {"forward": 1.0})
    monkeypatch.setattr(phy.abstraction.calibration, "MISSED_HARM", 0.0)
    radio = WIDE.in_phase("en-route").radio
    interference = split_interference([radio], among_dme(20, 5))
    size, rows = radio.grid.size, np.arange(20)
    full = block_deficit(radio, interference, np.full((20, size), 1 / size))
    expected = (
        1
        - full.transforms.mean
        @ phy.abstraction.coded.mutual_information.coefficients((6,), radio.fading).ravel()
    )
    disturbances = Disturbances.on(radio, interference, np.ones(size, bool))
    rough = disturbances.summed(
        rows, Lineup(np.tile(np.arange(size), (20, 1)), np.ones((20, size)))
    )
    clean, added = each_deficit(rough, rows, np.full(20, 2), rough.snr_db - 10 * np.log10(size))
    assert added.mean(axis=1).max() > 0.05
    assert clean + added.mean(axis=1) == pytest.approx(expected, abs=0.004)


@numba.njit
def kept_share_db(powers, mask, start, stop):
    slot = kept.slot_of(powers, mask)
    kept.work_out(powers, slot, start, stop)
    return powers.steps[slot, start, stop - 1, :4] * kept.STEP_DB


def test_a_windows_powers_by_segment_are_those_that_the_mask_leaves():
    radio, drawn = WIDE.radio, masks(60, 1)
    powers = kept.window_powers(radio, drawn.table)
    ends = np.random.default_rng(2).integers([0, 100], [20, 121], (60, 2))
    place = np.arange(120)
    windows = (ends[:, :1] <= place) & (place < ends[:, 1:])
    exact = limited(radio, drawn, windows / windows.sum(axis=1, keepdims=True))
    found_db = [kept_share_db(powers, n, *each) for n, each in enumerate(ends)]
    assert (exact.sum(axis=1) < 0.95).sum() > 3  # regrowth binds on some
    assert np.array(found_db) == pytest.approx(10 * np.log10(exact[:, [22, 59, 60, 97]]), abs=0.7)


def test_trials_teach_what_interference_costs_on_each_side():
    known, link, scheme = Headroom.unknown(1, 1), np.array([0]), np.array([0])
    known.anchor_in_white_noise(np.array([0.2]))
    for below, above in [(0.05, 0), (0.03, 0.01), (0, 0.07), (0.04, 0), (0.01, 0.06)]:
        parts = Parts(np.array([0.12]), np.array([[0.0, below, above]]))
        known.learn(link, scheme, parts, np.array([0.2 - 0.12 - 2 * below - above]))
    assert known.factors[0, 1:] == pytest.approx([2, 1], abs=0.25)
    assert known.limit[0, 0] == pytest.approx(0.2, abs=0.01)
