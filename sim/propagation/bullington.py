"""Diffraction over a terrain profile: the delta-Bullington method of ITU-R P.1812, section 4.3.4.

    L_d = L_bull(the profile) + max(L_sphere - L_bull(a smooth profile), 0)

L_bull is the loss over one knife edge where the two horizon rays cross, with an empirical term.
L_sphere is the first-term diffraction over a smooth earth that is fitted to the profile.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...phy.arrays import FloatArray
from ...phy.compiling import compiled, compiled_in_place
from ..geometry.paths import EFFECTIVE_RADIUS_M

CLEAR = -0.78  # the diffraction parameter ν under which an edge costs nothing
LIGHT_M_PER_S = 2.998e8  # as the Recommendation rounds it


def delta_bullington_db(
    distance_m: FloatArray,
    height_m: FloatArray,
    antennas_m: FloatArray,
    frequency_hz: FloatArray,
    *,
    clutter_m: ArrayLike = 0.0,
    radius_m: float = EFFECTIVE_RADIUS_M,
    sea_share: float = 0.0,
    vertical: bool = True,
) -> FloatArray:
    """The median loss over that of free space, [path].

    `distance_m` rises from 0 along each profile, and `height_m` is above sea level: [path, point].
    `antennas_m` is [path, end], above sea level too. `radius_m` is the earth's effective one.

    >>> ridge = np.array([[0, 10e3, 20e3]]), np.array([[0.0, 200, 0]])
    >>> delta_bullington_db(*ridge, np.array([[100.0, 100]]), np.array([1e9])).round(1)
    array([34.8])
    """
    rows = [np.ascontiguousarray(each, float) for each in (distance_m, height_m, antennas_m)]
    if rows[0].shape != rows[1].shape or rows[0].shape[1] < 3 or rows[2].shape != (len(rows[0]), 2):
        raise ValueError("Give profiles [path, point] of 3 points or more, and antennas [path, 2].")
    obstacles_m = np.ascontiguousarray(rows[1] + clutter_m) if np.any(clutter_m) else rows[1]
    wavelength_m = LIGHT_M_PER_S / np.broadcast_to(frequency_hz, len(rows[0]))
    profiles = _Profiles(rows[0], rows[1], obstacles_m, rows[2], wavelength_m)
    return _each(profiles, radius_m, sea_share, vertical)


class _Profiles(NamedTuple):
    distance_m: FloatArray
    height_m: FloatArray
    obstacles_m: FloatArray  # with any clutter
    antennas_m: FloatArray
    wavelength_m: FloatArray


@compiled
def _each(
    profiles: _Profiles,
    radius_m: float,
    sea_share: float,
    vertical: bool,
) -> FloatArray:
    distance_m, height_m, obstacles_m, antennas_m, wavelength_m = profiles
    loss_db = np.empty(len(distance_m))
    for n in range(len(loss_db)):
        ends = antennas_m[n, 0], antennas_m[n, 1], wavelength_m[n], radius_m
        loss_db[n] = profile_db(
            distance_m[n], height_m[n], obstacles_m[n], ends, sea_share, vertical
        )
    return loss_db


@compiled_in_place
def profile_db(
    x_m: FloatArray,
    height_m: FloatArray,
    obstacles_m: FloatArray,
    ends: tuple[float, float, float, float],
    sea_share: float,
    vertical: bool,
) -> float:
    """L_d of one profile. `ends` has the two antennas' heights, the wavelength and the radius."""
    first_m, last_m, wavelength_m, radius_m = ends
    base_first_m, base_last_m = _smooth_surface_m(x_m, height_m, first_m, last_m)
    over = first_m - base_first_m, last_m - base_last_m, wavelength_m, radius_m
    smooth_db = _bullington_db(x_m, height_m, 0.0, over)
    sphere_db = _sphere_db(x_m[-1], over, sea_share, vertical)
    return _bullington_db(x_m, obstacles_m, 1.0, ends) + max(sphere_db - smooth_db, 0)


@compiled_in_place
def level_db(x_m: FloatArray, over: tuple[float, float, float, float]) -> float:
    """L_d over level land, above which the antennas have the heights in `over`."""
    return max(_bullington_db(x_m, x_m, 0.0, over), _sphere_db(x_m[-1], over, 0.0, True))


@compiled_in_place
def _bullington_db(
    x_m: FloatArray, height_m: FloatArray, relief: float, ends: tuple[float, float, float, float]
) -> float:
    """Section 4.3.1, with the heights times `relief`."""
    first_m, last_m, wavelength_m, radius_m = ends
    length_m = x_m[-1]
    slope = (last_m - first_m) / x_m[-1]
    from_first = from_last = -np.inf
    squared = -np.inf  # ν·|ν| but for a constant
    for n in range(1, len(x_m) - 1):
        x = x_m[n]
        rest = length_m - x_m[n]
        over_ray_m = relief * height_m[n] + x * rest / (2 * radius_m) - first_m - slope * x
        scaled = over_ray_m / (x * rest)
        from_first = max(from_first, scaled * rest)
        from_last = max(from_last, scaled * x)
        squared = max(squared, scaled * abs(over_ray_m))
    if from_first > 0:  # the horizon rays cross above the straight line
        squared = from_first * from_last
    nu = math.copysign(math.sqrt(2 * length_m / wavelength_m * abs(squared)), squared)
    if nu <= CLEAR:
        return 0.0
    edge_db = 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    return float(edge_db - math.expm1(-edge_db / 6) * (10 + 0.02 * length_m / 1e3))


@compiled_in_place
def _smooth_surface_m(
    x_m: FloatArray, height_m: FloatArray, first_m: float, last_m: float
) -> tuple[float, float]:
    """The ends of the least-squares line, lowered for what blocks the ray (Attachment 1, 5.6.2)."""
    length_m = x_m[-1]
    area = 0.0
    moment = 0.0
    for n in range(1, len(x_m)):
        x = x_m[n]
        before = x_m[n - 1]
        h = height_m[n]
        h_before = height_m[n - 1]
        area += (x - before) * (h + h_before)
        moment += (x - before) * (h * (2 * x + before) + h_before * (x + 2 * before))
    near_m = (2 * area * length_m - moment) / length_m**2
    far_m = (moment - area * length_m) / length_m**2
    highest_m = 0.0
    from_first = from_last = 0.0
    for n in range(1, len(x_m) - 1):
        over_m = height_m[n] - first_m - (last_m - first_m) / length_m * x_m[n]
        if over_m > 0:
            highest_m = max(highest_m, over_m)
            from_first = max(from_first, over_m / x_m[n])
            from_last = max(from_last, over_m / (length_m - x_m[n]))
    if highest_m > 0:
        near_m -= highest_m * from_first / (from_first + from_last)
        far_m -= highest_m * from_last / (from_first + from_last)
    return min(near_m, height_m[0]), min(far_m, height_m[-1])


@compiled
def _sphere_db(
    length_m: float, over: tuple[float, float, float, float], sea_share: float, vertical: bool
) -> float:
    """Section 4.3.2. In sight, it is the loss at grazing times the clearance that is lacking."""
    one_m, other_m, wavelength_m, radius_m = over
    grazing_radius_m = length_m**2 / (2 * (math.sqrt(one_m) + math.sqrt(other_m)) ** 2)
    lacking = 1.0
    if grazing_radius_m < radius_m:
        c = (one_m - other_m) / (one_m + other_m)
        m = length_m**2 / (4 * radius_m * (one_m + other_m))
        turn = math.acos(min(max(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3), -1), 1))
        near_m = length_m * (0.5 + math.sqrt((m + 1) / (3 * m)) * math.cos((math.pi + turn) / 3))
        near_m = min(max(near_m, 1e-9 * length_m), (1 - 1e-9) * length_m)
        far_m = length_m - near_m
        clearance_m = (one_m - near_m**2 / (2 * radius_m)) * far_m / length_m
        clearance_m += (other_m - far_m**2 / (2 * radius_m)) * near_m / length_m
        lacking = 1 - clearance_m / (0.552 * math.sqrt(near_m * far_m * wavelength_m / length_m))
        if lacking <= 0:
            return 0.0
    given = length_m, one_m, other_m, LIGHT_M_PER_S / wavelength_m, min(radius_m, grazing_radius_m)
    loss_db = (1 - sea_share) * _first_term_db(given, 22.0, 0.003, vertical)
    if sea_share:
        loss_db += sea_share * _first_term_db(given, 80.0, 5.0, vertical)
    return max(lacking * loss_db, 0.0)


@compiled
def _first_term_db(
    given: tuple[float, float, float, float, float],
    permittivity: float,
    conductivity_s_per_m: float,
    vertical: bool,
) -> float:
    """Section 4.3.3, whose empirical formulas are in kilometres and gigahertz."""
    length_m, one_m, other_m, frequency_hz, radius_m = given
    ghz = frequency_hz / 1e9
    radius_km = radius_m / 1e3
    conduction = (18 * conductivity_s_per_m / ghz) ** 2
    root = (radius_km * ghz) ** (1 / 3)
    k = 0.036 / root / math.sqrt(math.sqrt((permittivity - 1) ** 2 + conduction))
    k *= math.sqrt(permittivity**2 + conduction) if vertical else 1
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * root / radius_km * length_m / 1e3
    gain_db = (
        11 + 10 * math.log10(x) - 17.6 * x if x >= 1.6 else -20 * math.log10(x) - 5.6488 * x**1.425
    )
    for height_m in (one_m, other_m):
        b = 0.9575 * beta**2 * ghz / root * height_m
        if b > 2:
            height_db = 17.6 * math.sqrt(b - 1.1) - 5 * math.log10(b - 1.1) - 8
        else:
            height_db = 20 * math.log10(b + 0.1 * b**3)
        gain_db += max(height_db, 2 + 20 * math.log10(k))
    return -float(gain_db)
