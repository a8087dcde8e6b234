"""The reference atmosphere of ITU-R P.835: how it bends a grazing ray, and what it absorbs."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...phy.arrays import FloatArray
from ...scenarios.geodesy import EARTH_RADIUS_M

EARTH_RADIUS_KM = EARTH_RADIUS_M / 1e3
EFFECTIVE_RADIUS_KM = 9257.0  # P.528's, which goes with its surface refractivity
SURFACE_REFRACTIVITY = 341.0  # N-units; P.528

# P.835's mean annual global atmosphere. Its isothermal layer ends at 20 km and is continued
# upwards here: the air above holds 5 % of the mass and a far smaller share of the absorption.
SURFACE_TEMPERATURE_K = 288.15
SURFACE_PRESSURE_HPA = 1013.25
SURFACE_VAPOUR_G_PER_M3 = 7.5
LAPSE_K_PER_KM = 6.5
TROPOPAUSE_KM = 11.0
HYDROSTATIC_K_PER_KM = 34.1632
VAPOUR_SCALE_KM = 2.0
GEOPOTENTIAL_RADIUS_KM = 6356.766

# The far wings of the water lines, per GHz² and g/m³ at surface pressure. Assumed. It stands for
# P.676's sum over lines, and makes 1 % of the absorption at 1 GHz and 15 % at 5 GHz.
VAPOUR_WING_DB_PER_KM = 7e-6

# P.676's layers, 10 cm thick at the surface and each 1 % more, up to 100 km (its equation 14).
# Finer ones put each horizon 0.4 km farther than P.528 does, which is 0.7 dB in the shadow.
LAYERS_KM = 1e-4 * np.exp(np.arange(922) / 100)


@dataclass(frozen=True)
class Air:
    """The state of the atmosphere at some heights."""

    temperature_k: FloatArray
    dry_hpa: FloatArray
    vapour_g_per_m3: FloatArray

    @classmethod
    def at(cls, height_km: FloatArray) -> "Air":
        level_km = GEOPOTENTIAL_RADIUS_KM * height_km / (GEOPOTENTIAL_RADIUS_KM + height_km)
        temperature_k = SURFACE_TEMPERATURE_K - LAPSE_K_PER_KM * np.minimum(level_km, TROPOPAUSE_KM)
        cooling = np.log(temperature_k / SURFACE_TEMPERATURE_K) / LAPSE_K_PER_KM
        isothermal = np.maximum(level_km - TROPOPAUSE_KM, 0) / temperature_k
        return cls(
            temperature_k,
            SURFACE_PRESSURE_HPA * np.exp(HYDROSTATIC_K_PER_KM * (cooling - isothermal)),
            SURFACE_VAPOUR_G_PER_M3 * np.exp(-height_km / VAPOUR_SCALE_KM),
        )

    @property
    def vapour_hpa(self) -> FloatArray:
        return self.vapour_g_per_m3 * self.temperature_k / 216.7

    @property
    def refractive_index(self) -> FloatArray:
        wet = (72 + 3.75e5 / self.temperature_k) * self.vapour_hpa
        return 1 + 1e-6 * (77.6 * self.dry_hpa + wet) / self.temperature_k


def absorption_db_per_km(height_km: FloatArray, frequency_mhz: float) -> FloatArray:
    """Oxygen's Debye spectrum (ITU-R P.676, equations 8 and 9) and the wings of the water lines.

    >>> round(float(absorption_db_per_km(np.array(0.0), 1000.0)), 4)
    0.0054
    """
    air = Air.at(height_km)
    frequency_ghz = frequency_mhz / 1e3
    coldness = 300 / air.temperature_k
    width_ghz = 5.6e-4 * (air.dry_hpa + air.vapour_hpa) * coldness**0.8
    debye = 6.14e-5 * air.dry_hpa * coldness**2 * width_ghz / (width_ghz**2 + frequency_ghz**2)
    vapour = VAPOUR_WING_DB_PER_KM * air.vapour_g_per_m3 * air.dry_hpa / SURFACE_PRESSURE_HPA
    return np.asarray(frequency_ghz**2 * (0.182 * debye + vapour))


@dataclass(frozen=True)
class _GrazingRay:
    """The ray that leaves the surface horizontally, at the edges of the layers that it crosses."""

    root_km: FloatArray  # the square root of the height, in which the rest is nearly linear
    ground_km: FloatArray
    middle_km: FloatArray  # [layer]
    length_km: FloatArray  # [layer]


@cache
def _grazing_ray() -> _GrazingRay:
    """Straight in each layer, and bent between them so that n r cos(elevation) is constant."""
    edges_km = np.append(0, np.cumsum(LAYERS_KM))
    middle_km = edges_km[:-1] + LAYERS_KM / 2
    index = Air.at(middle_km).refractive_index
    # How near each straight piece would come to the earth's centre, and how far off that point is.
    nearest_km = EARTH_RADIUS_KM * (index[0] / index)
    entry_km, exit_km = (
        np.sqrt((radius_km - nearest_km) * (radius_km + nearest_km))
        for radius_km in (EARTH_RADIUS_KM + edges_km[:-1], EARTH_RADIUS_KM + edges_km[1:])
    )
    arc_rad = np.arctan(exit_km / nearest_km) - np.arctan(entry_km / nearest_km)
    ground_km = np.append(0, np.cumsum(EARTH_RADIUS_KM * arc_rad))
    return _GrazingRay(np.sqrt(edges_km), ground_km, middle_km, exit_km - entry_km)


def horizon_km(height_km: FloatArray) -> FloatArray:
    """The ground distance to the radio horizon, by ray tracing.

    >>> round(float(horizon_km(np.array(10.0))))
    408
    """
    ray = _grazing_ray()
    return np.asarray(np.interp(np.sqrt(height_km), ray.root_km, ray.ground_km))


def effective_height_km(height_km: FloatArray) -> FloatArray:
    """The height that has the same horizon over the effective earth, with straight rays (4-2)."""
    return np.asarray(
        EFFECTIVE_RADIUS_KM * (1 / np.cos(horizon_km(height_km) / EFFECTIVE_RADIUS_KM) - 1)
    )


def grazing_absorption_db(height_km: FloatArray, frequency_mhz: float) -> FloatArray:
    """The absorption between a point at `height_km` and its horizon."""
    ray = _grazing_ray()
    layers_db = ray.length_km * absorption_db_per_km(ray.middle_km, frequency_mhz)
    total_db = np.append(0, np.cumsum(layers_db))
    return np.asarray(np.interp(np.sqrt(height_km), ray.root_km, total_db))
