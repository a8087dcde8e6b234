"""The lobes and nulls of the ground's reflection over a curved earth, on top of `smooth_earth`."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import speed_of_light

from ...phy.arrays import ComplexArray, FloatArray
from ...phy.units import to_db
from ..geometry.paths import EFFECTIVE_RADIUS_M
from .ground import GROUNDS, Ground, Surface
from .p528 import HIGHEST_M, LOWEST_M
from .smooth_earth import as_paths, excess_and_optics

# The reflected ray's detour in wavelengths. P.528 leaves the reflection out down to the last lobe's
# peak, and has it in full from where that lobe has fallen to the level of free space.
LAST_PEAK, LAST_CROSSING = 1 / 2, 1 / 6
# High terminals see less far in P.528 than over a 4/3 earth, so the lobes also fade over this
# last share of P.528's ray optics, lest they reach into its diffraction. Assumed.
FADING_SHARE = 0.02

_BLOCK = 4096  # paths whose intermediate arrays stay in the processor's cache


def two_ray_excess_db(
    ground_distance_m: FloatArray,
    height1_m: FloatArray,
    height2_m: FloatArray,
    frequency_hz: FloatArray,
    surface: Surface,
    roughness_m: float,
) -> FloatArray:
    """`smooth_earth_excess_db` with the reflection added where that leaves it out.

    All arrays are [path]; `roughness_m` is the surface's RMS height. A lobe gives a negative loss.

    >>> peak_and_null_m = np.array([48.7e3, 29.9e3])
    >>> ends = np.full(2, 10.0), np.full(2, 500.0)
    >>> two_ray_excess_db(peak_and_null_m, *ends, np.full(2, 1e9), "land", 0.0).round()
    array([-6., 19.])
    """
    if surface not in GROUNDS:
        raise ValueError(f"{surface!r} is not a known surface. Use {' or '.join(GROUNDS)}.")
    if not 0 <= roughness_m < np.inf:
        raise ValueError(f"The roughness is {roughness_m} m. It is an RMS height, 0 or more.")
    paths = as_paths(ground_distance_m, height1_m, height2_m, frequency_hz)
    excess_db, optics_m = excess_and_optics(*paths)
    inside = np.flatnonzero(paths[0] < optics_m)
    for start in range(0, len(inside), _BLOCK):
        rows = inside[start : start + _BLOCK]
        distance_m, one_m, other_m, hertz = (column[rows] for column in paths)
        one_m = one_m.clip(LOWEST_M, HIGHEST_M)
        other_m = other_m.clip(LOWEST_M, HIGHEST_M)
        ray = reflected_ray(distance_m, np.minimum(one_m, other_m), np.maximum(one_m, other_m))
        wavelength_m = speed_of_light / hertz
        weight = _ramp((ray.detour_m / wavelength_m - LAST_CROSSING) / (LAST_PEAK - LAST_CROSSING))
        weight *= _ramp((1 - distance_m / optics_m[rows]) / FADING_SHARE)
        excess_db[rows] -= weight * _gain_db(ray, wavelength_m, GROUNDS[surface], roughness_m)
    return excess_db


@dataclass(frozen=True)
class ReflectedRay:
    """The ray that meets the surface, beside the direct one. All arrays are [path]."""

    detour_m: FloatArray
    sine: FloatArray  # of the grazing angle
    spreading: FloatArray  # its field over the direct ray's, had the earth been a mirror


def reflected_ray(distance_m: FloatArray, low_m: FloatArray, high_m: FloatArray) -> ReflectedRay:
    """The reflection in an earth of 4/3 the true radius, inside its horizon."""
    # The point of reflection is a root of a cubic, here in a form that holds at short range too.
    distance_m = np.maximum(distance_m, 1e-6)
    bulge = distance_m**2 / (4 * EFFECTIVE_RADIUS_M * (low_m + high_m))
    scale = np.sqrt(3 * bulge / (bulge + 1))
    skew = (high_m - low_m) / (high_m + low_m)
    offset_m = distance_m / scale * np.sin(np.arcsin(1.5 * skew * scale / (bulge + 1)) / 3)
    near_m = distance_m / 2 - offset_m
    far_m = distance_m / 2 + offset_m

    direct_m = _chord_m(low_m, high_m, distance_m)
    long_leg_m = _chord_m(0.0, high_m, far_m)
    reflected_m = _chord_m(0.0, low_m, near_m) + long_leg_m
    tangent_m2 = high_m * (2 * EFFECTIVE_RADIUS_M + high_m)
    sine = np.maximum((tangent_m2 - long_leg_m**2) / (2 * EFFECTIVE_RADIUS_M * long_leg_m), 0)
    divergence = np.sqrt(sine / (sine + 2 * near_m * far_m / (EFFECTIVE_RADIUS_M * distance_m)))
    return ReflectedRay(reflected_m - direct_m, sine, divergence * direct_m / reflected_m)


def _chord_m(low_m: FloatArray | float, high_m: FloatArray, distance_m: FloatArray) -> FloatArray:
    """The straight line between two points above the effective earth."""
    # 2 − 2 cos(arc) by its series, which is good to a micrometre inside any horizon.
    arc2 = (distance_m / EFFECTIVE_RADIUS_M) ** 2
    opening = arc2 * (1 - arc2 * (1 / 12 - arc2 * (1 / 360 - arc2 * (1 / 20160))))
    across_m2 = (EFFECTIVE_RADIUS_M + low_m) * (EFFECTIVE_RADIUS_M + high_m) * opening
    return np.asarray(np.sqrt((high_m - low_m) ** 2 + across_m2))


def _gain_db(
    ray: ReflectedRay, wavelength_m: FloatArray, ground: Ground, roughness_m: float
) -> FloatArray:
    """The power of both rays over that of the direct one."""
    coherent = np.exp(-2 * (2 * np.pi * roughness_m * ray.sine / wavelength_m) ** 2)
    echo = ray.spreading * coherent * _fresnel(ray.sine, ground.permittivity(wavelength_m))
    # Once the whole cycles are gone, single precision is ample, and its sines are far faster.
    cycles = ray.detour_m / wavelength_m
    lag_rad = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    cosine = np.cos(lag_rad)
    sine = np.sin(lag_rad)
    return to_db((cosine + echo.real) ** 2 + (sine + echo.imag) ** 2)


def _fresnel(sine: FloatArray, permittivity: ComplexArray) -> ComplexArray:
    """The reflection coefficient in vertical polarisation."""
    # √(ε − cos²) in real terms, which is several times faster. Its real part is positive.
    square = permittivity - (1 - sine**2)
    real = np.sqrt((np.abs(square) + square.real) / 2)
    root = real + 0.5j * (square.imag / real)
    slanted = permittivity * sine
    return np.asarray((slanted - root) / (slanted + root))


def _ramp(share: FloatArray) -> FloatArray:
    """From 0 at 0 to 1 at 1, level at both ends and beyond them."""
    share = share.clip(0, 1)
    return share**2 * (3 - 2 * share)
