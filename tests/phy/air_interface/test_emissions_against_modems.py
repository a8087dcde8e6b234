"""The spectra that masks are filled from are those of the modems' own samples."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from spectra import band_powers

from skygap.phy import Choice, Link, Stop, measure, predict, preset
from skygap.phy.air_interface.emissions import Bands
from skygap.phy.air_interface.masks import Masks, MaskTable
from skygap.phy.under_mask import limited
from skygap.phy.units import to_db

BANDS = Bands((-1.5e6, -0.5e6, 0.5e6, 1.5e6), 500e3)
WIDE = ["ss-fbmc-wide", "ss-ofdm-wide", "ldacs-bonded"]


@pytest.mark.parametrize("backoff_db", [5.0, 8.0])
@pytest.mark.parametrize("name", ["ldacs", "ss-fbmc", *WIDE])
def test_leakage_with_regrowth(name, backoff_db):
    choice = Choice.flat(preset(name, backoff_db=backoff_db))
    modelled = BANDS.power(choice.system.grid, backoff_db, choice.share[None])[0]
    measured = band_powers(choice, BANDS.offsets_hz)
    # Regrowth is made of rare peaks, of which 50 subcarriers have fewer than a Gaussian.
    assert to_db(measured[1:3]) == pytest.approx(to_db(modelled[1:3]) - 0.2, abs=0.45)
    assert to_db(measured) == pytest.approx(to_db(modelled), abs=2)


def test_without_regrowth_fbmc_is_flattered():
    def adjacent_db(name, backoff_db):
        choice = Choice.flat(preset(name))
        return to_db(BANDS.power(choice.system.grid, backoff_db, choice.share[None])[0, 2])

    assert adjacent_db("ldacs", None) - adjacent_db("ss-fbmc", None) > 35
    assert adjacent_db("ldacs", 6.0) - adjacent_db("ss-fbmc", 6.0) < 7


@pytest.mark.parametrize("name", ["ldacs", "ss-fbmc-wide"])
def test_distortion_costs_in_the_model_what_it_costs_in_the_modems(name):
    link, rates = Link(5e-13, 4e-21), []
    for backoff_db in (None, 4.0):
        system = preset(name, scheme="64qam", allocator="widest-flat", backoff_db=backoff_db)
        predicted = predict(system, link)
        counted = measure(predicted.choice(system, link), link, np.random.default_rng(1), Stop(2e6))
        assert counted.bits.rate == pytest.approx(predicted.ber[0], rel=0.15)
        rates.append(counted.bits.rate)
    assert rates[1] > 2 * rates[0]


@given(
    st.sampled_from(WIDE),
    st.sampled_from([None, 6.0]),
    st.lists(st.floats(-60, 3), min_size=4, max_size=4),
    st.integers(0, 1000),
)
def test_any_allocation_ends_under_the_mask_and_the_cap(name, backoff_db, allowed_db, seed):
    system, rng = preset(name, backoff_db=backoff_db, max_boost_db=3.2), np.random.default_rng(seed)
    wanted = rng.random((3, system.grid.size)) ** 3 * (rng.random((3, system.grid.size)) < 0.8)
    wanted /= wanted.sum(axis=1, keepdims=True)
    allowed = 10 ** (np.array([allowed_db]) / 10)
    masks = Masks(MaskTable((BANDS,), np.zeros(1, int), allowed), np.zeros(3, int))
    share = limited(system.radio, masks, wanted)
    over = (BANDS.power(system.grid, backoff_db, share) / allowed).max(axis=1)
    assert (over < 1 + 1e-6).all()
    assert (share <= system.radio.most_share).all()
    assert (share.sum(axis=1) < 1 + 1e-9).all()
    assert np.array_equal(share > 0, wanted > 0)
    assert limited(system.radio, masks, share) == pytest.approx(share, rel=1e-5)


@pytest.mark.parametrize(
    ("base", "settings", "told"),
    [
        ("ldacs", {"max_bandwidth_khz": 750}, "500 or 1000"),
        ("ss-fbmc", {"max_bandwidth_khz": 200, "subcarriers": 16}, "room for only 2"),
    ],
)
def test_a_width_that_cannot_be_had_is_refused(base, settings, told):
    with pytest.raises(ValueError, match=told):
        preset(base, **settings)
