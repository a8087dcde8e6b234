"""What both models promise on any path."""

from functools import partial

import numpy as np
import pytest

from skygap.sim.geometry.paths import radio_horizon_m
from skygap.sim.propagation import smooth_earth_excess_db, two_ray_excess_db
from skygap.sim.propagation.p528 import p528_excess_db

over_sea_db = partial(two_ray_excess_db, surface="sea", roughness_m=0.1)
both_models = pytest.mark.parametrize("model", [smooth_earth_excess_db, over_sea_db])
HEIGHTS_M = [(1.5, 1.5), (2, 30), (15, 10_000), (700, 3_000), (11_000, 11_000), (20_000, 20_000)]


def along(model, distance_m, height1_m=15.0, height2_m=10_000.0, frequency_hz=1090e6):
    return model(
        *np.broadcast_arrays(np.atleast_1d(distance_m), height1_m, height2_m, frequency_hz)
    )


@pytest.fixture
def paths():
    random = np.random.default_rng(1)
    heights_m = np.exp(random.uniform(0, 10, (2, 9_001)))
    return np.array([random.uniform(0, 400e3, 9_001), *heights_m, random.uniform(9e8, 13e8, 9_001)])


@both_models
def test_a_path_does_not_depend_on_its_batch(model, paths):
    together_db = model(*paths)
    assert np.array_equal(model(*paths[:, ::-1])[::-1], together_db)
    assert np.array_equal([model(*paths[:, [row]])[0] for row in range(300)], together_db[:300])


@both_models
def test_the_heights_come_in_either_order(model, paths):
    assert np.array_equal(model(*paths[[0, 2, 1, 3]]), model(*paths))


@both_models
def test_heights_outside_the_range_count_as_its_ends(model):
    assert along(model, 300e3, -5, 25e3) == along(model, 300e3, 1.5, 20e3)


@pytest.mark.parametrize("model", [smooth_earth_excess_db, p528_excess_db])
@pytest.mark.parametrize("heights_m", HEIGHTS_M)
def test_there_is_no_excess_straight_overhead_or_on_the_spot(model, heights_m):
    assert along(model, 0.0, *heights_m) == pytest.approx(0, abs=0.05)


@both_models
@pytest.mark.parametrize("heights_m", HEIGHTS_M)
def test_the_loss_is_finite_and_grows_out_to_the_antipode(model, heights_m):
    assert np.isfinite(along(model, np.append(0, np.geomspace(1e-9, 2e7, 500)), *heights_m)).all()
    start_m = radio_horizon_m(np.array(heights_m)).sum() + 150e3
    assert (np.diff(along(model, np.linspace(start_m, 2e7, 500), *heights_m)) > 0).all()


@pytest.mark.parametrize("model", [smooth_earth_excess_db, over_sea_db])
@pytest.mark.parametrize("heights_m", HEIGHTS_M)
def test_nothing_jumps_round_the_horizon(model, heights_m):
    horizon_m = radio_horizon_m(np.array(heights_m)).sum()
    loss_db = along(model, np.arange(0.9 * horizon_m, horizon_m + 60e3, 2.0), *heights_m)
    assert np.abs(np.diff(loss_db)).max() < 0.15


def test_nothing_jumps_with_height_or_frequency():
    by_height_db = along(smooth_earth_excess_db, 300e3, np.geomspace(1.5, 20e3, 100_000), 3_000)
    by_frequency_db = along(smooth_earth_excess_db, 440e3, frequency_hz=np.linspace(8e8, 14e8, 999))
    assert np.abs(np.diff(by_height_db)).max() < 0.03
    assert np.abs(np.diff(by_frequency_db)).max() < 0.03


@both_models
def test_no_paths_give_no_losses(model):
    assert model(*np.empty((4, 0))).shape == (0,)


@both_models
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distance_m": -1.0}, "not negative"),
        ({"distance_m": np.nan}, "finite"),
        ({"height2_m": np.inf}, "finite"),
        ({"frequency_hz": 1090.0}, "holds from 96 to 5647 MHz"),
        ({"frequency_hz": 10e9}, "holds from"),
        ({"frequency_hz": np.nan}, "holds from"),
    ],
)
def test_impossible_paths_are_refused(model, change, message):
    with pytest.raises(ValueError, match=message):
        along(model, **{"distance_m": 1e3} | change)


@both_models
def test_arrays_of_different_lengths_are_refused(model):
    with pytest.raises(ValueError, match="one length"):
        model(np.ones(3), np.ones(2), np.ones(3), np.full(3, 1e9))
