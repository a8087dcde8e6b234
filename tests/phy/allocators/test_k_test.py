import cvxpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skygap.phy import Interferer, Link, Links, Pulse, allocate, integrate_psd, predict, preset
from skygap.phy.air_interface.numerology import OfdmNumerology, shaped_grid
from skygap.phy.allocators.k_test import capacity_bps

spectra = st.lists(st.floats(0, 50), min_size=1, max_size=62).map(np.array)
totals = st.floats(1e-9, 1e6)
ks = st.floats(1e-3, 100)
policies = st.sampled_from(["water-filling", "equal-sinr", "equal-power"])


@pytest.mark.parametrize("seed", range(16))
def test_water_filling_agrees_with_cvxpy(seed):
    rng = np.random.default_rng(seed)
    size = grid_of(16 << seed % 4).size
    interference = np.append(10 ** rng.uniform(-2, 1.5, size - 1), 0)
    k, total = 10 ** rng.uniform(-1, 1.5), size * 10 ** rng.uniform(-1.5, 1.5)
    power = cvxpy.Variable(size, nonneg=True)
    gain = cvxpy.sum(cvxpy.log1p(cvxpy.multiply(power, 1 / (1 + interference))))
    nulls = cvxpy.multiply(power, interference >= k) == 0
    best = cvxpy.Problem(cvxpy.Maximize(gain), [cvxpy.sum(power) == total, nulls]).solve()

    ours = allocate(interference, 1.0, total, k)
    assert np.log1p(ours / (1 + interference)).sum() == pytest.approx(best, rel=1e-6)
    assert ours == pytest.approx(power.value, abs=2e-3 * ours.max())


@given(spectra, totals, ks, policies)
def test_all_power_goes_to_subcarriers_that_pass_the_k_test(interference, total, k, policy):
    power = allocate(interference, 1.0, total, k, policy)
    assert (power >= 0).all()
    assert not power[interference >= k].any()
    assert power.sum() == pytest.approx(total if (interference < k).any() else 0, rel=1e-9)


@given(spectra, totals, ks, ks)
def test_a_larger_k_never_lowers_capacity(interference, total, k, more):
    low, high = (
        capacity_bps(allocate(interference, 1.0, total, each), interference + 1, 1.0)
        for each in (k, k + more)
    )
    assert high >= low * (1 - 1e-9) - 1e-13


@given(spectra, totals)
def test_equal_sinr_is_equal(interference, total):
    sinr = allocate(interference, 1.0, total, 100, "equal-sinr") / (1 + interference)
    assert sinr == pytest.approx(sinr[0])


@pytest.mark.parametrize(("subcarriers", "usable"), [(16, 6), (32, 14), (64, 30), (128, 62)])
def test_constraint_3_nulls_dc_and_the_outer_quarters(subcarriers, usable):
    n = np.arange(1, subcarriers + 1)
    free = (n > subcarriers / 4 + 1) & (n != subcarriers / 2 + 1) & (n < 3 * subcarriers / 4 + 1)
    assert list(grid_of(subcarriers).indices) == list(n[free] - subcarriers // 2 - 1)
    assert free.sum() == usable


@pytest.mark.parametrize("pulse", [Pulse(5e5), Pulse(-5e5, 30e-6), Pulse.rectangular(5e5)])
def test_a_sampled_psd_gives_what_its_pulses_give(pulse):
    grid, frequency_hz = grid_of(64), np.linspace(-3e5, 3e5, 20_001)
    links = Links.of([Link(1, 1, (Interferer(pulse, 2.0, 2700),))])
    sampled = integrate_psd(frequency_hz, 2 * 2700 * pulse.spectrum(frequency_hz) ** 2, 64)
    assert sampled == pytest.approx(
        links.interference_w(grid.frequencies_hz, grid.spacing_hz)[0], rel=1e-4, abs=0
    )


def test_no_usable_subcarrier_is_an_outage():
    jammed = Link(1e-13, 4e-21, (Interferer(Pulse(0.0), 1e-3, 2700),))
    result = predict(preset("paper-ss-fbmc"), Links.of([jammed]))
    assert (result.active_subcarriers[0], result.throughput_bps[0]) == (0, 0)
    assert np.isnan(result.ber[0])


def test_levels_in_db_are_refused():
    with pytest.raises(ValueError, match="linear"):
        allocate([-120.0, -110.0], -130.0, -90.0)


def grid_of(subcarriers):
    return OfdmNumerology(*shaped_grid(subcarriers))
