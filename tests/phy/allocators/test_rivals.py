"""Shaping's fair rivals: `best-flat`, two LDACS carriers, and the same spectrum for all."""

from dataclasses import replace

import numpy as np
import pytest
from accuracy_search import ratios
from made_up_links import BANDS, among_dme, masks

from skygap import phy
from skygap.phy.allocators.allocator import as_shares

LIMITS = {"backoff_db": 8, "max_boost_db": 3.2}
FAR = phy.preset("ss-fbmc-wide", max_bandwidth_khz=1000, reach_khz=750, **LIMITS)
FLAT = FAR.changed(allocator="best-flat")
DUAL = phy.preset("ldacs-dual", **LIMITS)


def quiet(snrs_db, phase="en-route"):
    return phy.Links.of([phy.Link(10 ** (each / 10), 2e-6, phase=phase) for each in snrs_db])


def under_masks(count, seed):
    return replace(among_dme(count, seed), masks=masks(count, seed))


def beside(side, peak_w=1e5, signal_w=200.0):
    """With a DME station on one side, or on both for 0."""
    offsets_hz = [side * 5e5] if side else [-5e5, 5e5]
    sources = tuple(phy.Interferer(phy.Pulse(each), peak_w, 2700) for each in offsets_hz)
    return phy.Link(signal_w, 2e-6, sources, "en-route")


@pytest.mark.parametrize("direction", ["forward", "reverse"])
@pytest.mark.parametrize("base", ["ss-fbmc", "ss-ofdm", "ss-fbmc-wide"])
def test_with_no_interference_and_no_mask_shaping_is_worth_nothing(base, direction):
    system = phy.preset(base, **LIMITS).towards(direction)
    links = quiet(np.arange(4, 30, 0.37))
    shaped, flat, widest = (
        phy.predict(system.changed(allocator=each), links).throughput_bps
        for each in ("best-rate", "best-flat", "widest-flat")
    )
    assert shaped == pytest.approx(flat, rel=0.005)
    assert flat.mean() > 1.01 * widest.mean()  # it fills the steps between the schemes


def test_best_flat_is_one_even_run_within_the_mask_and_the_bandwidth():
    links = under_masks(40, 2)
    share = phy.predict(FLAT, links).share
    for each in share:
        on = np.flatnonzero(each)
        assert np.ptp(on) == len(on) - 1
        assert np.ptp(each[on]) < 1e-12
        assert np.ptp(FLAT.grid.frequencies_hz[on]) < 1e6
    assert (BANDS.power(FLAT.grid, 8, share) <= 1.0001 * links.masks.table.allowed).all()
    assert (share.sum(axis=1) < 0.9).any()  # some buy width with power


@pytest.mark.parametrize("system", [FLAT, DUAL, FAR], ids=["flat", "dual", "shaping"])
def test_each_is_close_to_an_exhaustive_search(system):
    found = ratios(system, under_masks(8, 5))["exhaustive"]
    assert found.mean() > 0.99
    assert found.min() > 0.96


@pytest.mark.parametrize("direction", ["forward", "reverse"])
def test_shaping_can_do_what_best_flat_does(direction):
    links = under_masks(60, 6)
    links = replace(links, signal_w=links.signal_w * 30)
    shaped, flat = (phy.predict(x.towards(direction), links).throughput_bps for x in (FAR, FLAT))
    assert (shaped > 0.999 * flat).all()


@pytest.mark.parametrize("side", [-1, 1])
def test_shaping_and_two_carriers_have_the_same_spectrum(side):
    for system in (FAR, FLAT, DUAL):
        share = phy.predict(system, beside(-side)).share[0]
        used_khz = side * system.grid.frequencies_hz[share > 0] / 1e3
        assert used_khz.max() == pytest.approx(742, abs=1)
        assert -250 < used_khz.min() < -150


@pytest.mark.parametrize("phase", ["static", "en-route", "terminal"])
def test_two_quiet_carriers_are_twice_ldacs_at_half_the_power(phase):
    snrs_db = np.arange(10, 32, 0.23)
    dual = phy.predict(phy.preset("ldacs-dual"), quiet(snrs_db, phase)).throughput_bps
    twice = 2 * phy.predict(phy.preset("ldacs"), quiet(snrs_db - 3.0103, phase)).throughput_bps
    assert dual.mean() == pytest.approx(twice.mean(), rel=0.04)
    assert (dual > 0.99 * twice).mean() > 0.95


def test_each_carrier_has_its_own_scheme_and_the_modems_agree():
    link = beside(0, signal_w=60.0)
    share = as_shares(1.0 * DUAL.grid.core[None] + 0.2 * (DUAL.grid.indices > 25))
    found = phy.predict(DUAL, link, share=share)
    choice = found.choice(DUAL, link)
    assert choice.scheme.packet_bits > 1.5 * choice.second_scheme.packet_bits
    bonded = phy.predict(phy.preset("ldacs-bonded", **LIMITS), link, share=share)
    assert found.throughput_bps[0] != bonded.throughput_bps[0]

    def measured(choice):
        return phy.measure(choice, link, np.random.default_rng(1), phy.Stop(1e6))

    counted = measured(choice)
    assert counted.packets.rate < 0.03
    assert counted.channel_bits.rate == pytest.approx(found.ber_uncoded[0], rel=0.25)
    too_fast = replace(choice, second_scheme=choice.scheme)
    assert measured(too_fast).packets.rate == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("count", [78, 126])
def test_reverse_pilots_stay_clean_where_those_of_two_grants_meet(count):
    system = FAR.towards("reverse")
    choice = phy.Choice(system, system.schemes[-1], (np.arange(190) < count) / count)
    link = phy.Link(1e4, 2e-6, phase="terminal")
    counted = phy.measure(choice, link, np.random.default_rng(1), phy.Stop(1e6))
    assert counted.packets.rate < 0.01  # it is 5 % with one pass of `protect_pilots`


def test_a_reach_that_leaves_no_room_is_refused():
    with pytest.raises(ValueError, match="at least half"):
        FAR.changed(reach_khz=400)


def test_a_plug_in_may_not_spread_over_the_whole_reach():
    phy.register_allocator("everywhere")(lambda spectrum: np.ones(spectrum.usable.shape))
    with pytest.raises(ValueError, match="max_bandwidth_khz allows 126"):
        phy.predict(FAR.changed(allocator="everywhere"), quiet([20]))
