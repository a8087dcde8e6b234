"""The reflection against a brute-force shortest path and against the flat earth's image."""

import numpy as np
import pytest
from scipy.constants import epsilon_0, speed_of_light
from scipy.optimize import minimize_scalar

from skygap.sim.geometry.paths import EFFECTIVE_RADIUS_M
from skygap.sim.propagation import smooth_earth_excess_db, two_ray_excess_db
from skygap.sim.propagation.two_ray import reflected_ray

FREQUENCY_HZ = 1e9
WAVELENGTH_M = speed_of_light / FREQUENCY_HZ
GEOMETRIES_M = [
    (5e3, 20, 10_000),
    (60e3, 10, 1_000),
    (200e3, 15, 10_000),
    (380e3, 300, 11_000),
    (2e3, 9_000, 10_000),
    (600e3, 9_000, 12_000),
]


def reflection_db(distance_m, low_m, high_m, surface="sea", roughness_m=0.0):
    """The gain that `two-ray` adds to `smooth-earth`."""
    paths = np.broadcast_arrays(np.atleast_1d(distance_m), low_m, high_m, FREQUENCY_HZ)
    return smooth_earth_excess_db(*paths) - two_ray_excess_db(*paths, surface, roughness_m)


def shortest_bounce(distance_m, low_m, high_m):
    """By Fermat's principle in the complex plane: the detour, the sine of the grazing angle,
    and the widening of a thin fan of rays beyond that which a plane mirror would give."""
    low = EFFECTIVE_RADIUS_M + low_m
    high = (EFFECTIVE_RADIUS_M + high_m) * np.exp(1j * distance_m / EFFECTIVE_RADIUS_M)

    def spot(along_m):
        return EFFECTIVE_RADIUS_M * np.exp(1j * along_m / EFFECTIVE_RADIUS_M)

    def bounced(along_m):
        incoming = (spot(along_m) - low) / abs(spot(along_m) - low)
        return incoming, -np.conj(incoming) * (spot(along_m) / EFFECTIVE_RADIUS_M) ** 2

    best = minimize_scalar(
        lambda along_m: abs(spot(along_m) - low) + abs(high - spot(along_m)),
        bounds=(0, distance_m),
        method="bounded",
    )
    (first_in, first_out), (next_in, next_out) = bounced(best.x), bounced(best.x + 0.01)
    width_m = abs(
        ((high - spot(best.x + 0.01)) / next_out).imag - ((high - spot(best.x)) / first_out).imag
    )
    widening = width_m / abs(np.angle(next_in / first_in) * best.fun)
    return (
        best.fun - abs(high - low),
        (first_out / spot(best.x)).real * EFFECTIVE_RADIUS_M,
        widening,
    )


@pytest.mark.parametrize("geometry_m", GEOMETRIES_M)
def test_the_reflected_ray_is_the_shortest_that_touches_the_earth(geometry_m):
    detour_m, sine, _ = shortest_bounce(*geometry_m)
    ray = reflected_ray(*np.array(geometry_m, dtype=float))
    print(f"\n{geometry_m}: detour off by {1e3 * abs(ray.detour_m - detour_m):.4f} mm")
    assert ray.detour_m == pytest.approx(detour_m, abs=1e-4)
    assert ray.sine == pytest.approx(sine, rel=2e-3)


@pytest.mark.parametrize("geometry_m", GEOMETRIES_M[:4] + GEOMETRIES_M[5:])
def test_the_divergence_is_that_of_a_traced_fan(geometry_m):
    widening = shortest_bounce(*geometry_m)[2]
    ray = reflected_ray(*np.array(geometry_m, dtype=float))
    assert ray.spreading == pytest.approx(widening**-0.5, rel=5e-3)


@pytest.mark.parametrize(
    ("surface", "relative", "siemens_per_m"), [("sea", 81, 5.0), ("land", 15, 0.005)]
)
@pytest.mark.parametrize("roughness_m", [0.0, 0.1])
def test_short_paths_see_a_flat_earths_image(surface, relative, siemens_per_m, roughness_m):
    distance_m, low_m, high_m = np.linspace(1, 400, 2_000), 5.0, 30.0
    direct_m, image_m = np.hypot(distance_m, high_m - low_m), np.hypot(distance_m, high_m + low_m)
    sine = (high_m + low_m) / image_m
    index = np.sqrt(relative - 1j * siemens_per_m / (2 * np.pi * FREQUENCY_HZ * epsilon_0))
    refracted = np.sqrt(1 - (distance_m / image_m / index) ** 2)
    echo = (index * sine - refracted) / (index * sine + refracted) * direct_m / image_m
    echo *= np.exp(-0.5 * (4 * np.pi * roughness_m * sine / WAVELENGTH_M) ** 2)
    field = np.abs(1 + echo * np.exp(-2j * np.pi * (image_m - direct_m) / WAVELENGTH_M))
    gain_db = reflection_db(distance_m, low_m, high_m, surface, roughness_m)
    assert 10 ** (gain_db / 20) == pytest.approx(field, abs=3e-3)


def test_neighbouring_aircraft_hear_little_of_the_ground_far_below():
    assert np.abs(reflection_db(np.linspace(0, 500, 999), 10_000, 10_000)).max() < 0.2


@pytest.mark.parametrize("heights_m", [(2, 30), (15, 10_000), (10_000, 20_000)])
def test_the_reflection_is_not_counted_twice(heights_m):
    """Past the last lobe P.528 has the reflection itself, and then diffraction."""
    distance_m = np.geomspace(100, 1500e3, 20_000)
    ray = reflected_ray(*np.broadcast_arrays(distance_m, *heights_m))
    past = np.logical_or.accumulate(ray.detour_m < WAVELENGTH_M / 6)
    gain_db = reflection_db(distance_m, *heights_m)
    assert past.any()
    assert not gain_db[past].any()
    assert 1 < gain_db.max() < 20 * np.log10(2)


@pytest.mark.parametrize(
    ("surface", "roughness_m", "message"), [("ice", 0, "land or sea"), ("sea", -1, "RMS height")]
)
def test_impossible_surfaces_are_refused(surface, roughness_m, message):
    with pytest.raises(ValueError, match=message):
        reflection_db(1e3, 10, 100, surface, roughness_m)
