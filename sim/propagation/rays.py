"""P.528's ray optics inside the horizon (section 7).

Rays are straight over an earth whose radius goes from the effective one at grazing incidence to
the true one at vertical incidence, and the antennas' heights go from effective to true with it.
"""

from dataclasses import dataclass

import numpy as np

from ...phy.arrays import FloatArray
from .atmosphere import (
    EARTH_RADIUS_KM,
    EFFECTIVE_RADIUS_KM,
    absorption_db_per_km,
    effective_height_km,
    horizon_km,
)

NEWTON_STEPS = 4
BISECTIONS = 24
LEAST_GRAZING_RAD = 1e-7
QUADRATURE_POINTS = 6  # along the direct ray, for its absorption
PROFILE_KM = np.linspace(0, 25, 101)  # the heights between which absorption is interpolated


@dataclass(frozen=True)
class Terminal:
    """One end of a path."""

    height_km: FloatArray
    effective_height_km: FloatArray
    horizon_km: FloatArray

    @classmethod
    def at(cls, height_km: FloatArray) -> "Terminal":
        return cls(height_km, effective_height_km(height_km), horizon_km(height_km))


class _Leg:
    """The part of the reflected ray between the surface and one terminal."""

    def __init__(self, terminal: Terminal, rays: "Rays") -> None:
        lowering_km = (terminal.height_km - terminal.effective_height_km) * rays.refraction
        self.height_km = terminal.height_km - lowering_km
        tangent_km2 = self.height_km * (2 * rays.radius_km + self.height_km)
        foot_km = rays.radius_km * rays.sine
        self.length_km = tangent_km2 / (np.sqrt(foot_km**2 + tangent_km2) + foot_km)
        self.arc_rad = np.arcsin(self.length_km * rays.cosine / (rays.radius_km + self.height_km))
        self.arc_per_grazing = -self.length_km / (self.length_km + foot_km)


class Rays:
    """The direct ray and the one that meets the surface at `grazing_rad`."""

    def __init__(self, low: Terminal, high: Terminal, grazing_rad: FloatArray) -> None:
        self.sine = np.sin(grazing_rad)
        self.cosine = np.cos(grazing_rad)
        bending = 1 - EARTH_RADIUS_KM / EFFECTIVE_RADIUS_KM
        self.radius_km = EARTH_RADIUS_KM / (1 - bending * self.cosine)
        # 1 over the effective earth and 0 over the true one.
        self.refraction = (self.radius_km - EARTH_RADIUS_KM) / (bending * EFFECTIVE_RADIUS_KM)
        self.low = _Leg(low, self)
        self.high = _Leg(high, self)

    @classmethod
    def over(cls, low: Terminal, high: Terminal, distance_km: FloatArray) -> "Rays":
        """The rays that span a ground distance, which is at most that of the two horizons."""
        reach = distance_km / (low.horizon_km + high.horizon_km)
        # Exact for equal heights over a parabolic earth.
        grazing_rad = np.arctan2((low.height_km + high.height_km) * (1 - reach**2), distance_km)
        for _ in range(NEWTON_STEPS):
            rays = cls(low, high, grazing_rad)
            slope_km = rays.radius_km * (rays.low.arc_per_grazing + rays.high.arc_per_grazing)
            step_rad = (distance_km - rays.distance_km) / slope_km
            grazing_rad = np.clip(grazing_rad + step_rad, LEAST_GRAZING_RAD, np.pi / 2)
        return cls(low, high, grazing_rad)

    @classmethod
    def with_detour(cls, low: Terminal, high: Terminal, detour_km: float) -> "Rays":
        """The rays whose lengths differ by `detour_km`."""
        bounds = np.log([LEAST_GRAZING_RAD, np.pi / 2])
        log_grazing = np.asarray(bounds.mean())
        step = np.ptp(bounds) / 4
        for _ in range(BISECTIONS):
            too_steep = cls(low, high, np.exp(log_grazing)).detour_km > detour_km
            log_grazing = log_grazing + np.where(too_steep, -step, step)
            step /= 2
        return cls(low, high, np.exp(log_grazing))

    @property
    def distance_km(self) -> FloatArray:
        return np.asarray(self.radius_km * (self.low.arc_rad + self.high.arc_rad))

    @property
    def reflected_km(self) -> FloatArray:
        return np.asarray(self.low.length_km + self.high.length_km)

    @property
    def _rise_km(self) -> FloatArray:
        """Of the direct ray, over the plane that touches the earth at the point of reflection."""
        return np.asarray((self.high.length_km - self.low.length_km) * self.sine)

    @property
    def direct_km(self) -> FloatArray:
        return np.asarray(np.sqrt((self.reflected_km * self.cosine) ** 2 + self._rise_km**2))

    @property
    def detour_km(self) -> FloatArray:
        """How much longer the reflected ray is (7-15)."""
        squares_km2 = 4 * self.low.length_km * self.high.length_km * self.sine**2
        return np.asarray(squares_km2 / (self.direct_km + self.reflected_km))

    @property
    def elevation_rad(self) -> FloatArray:
        """Of the direct ray at the low terminal (7-16)."""
        slope_rad = np.arctan2(self._rise_km, self.reflected_km * self.cosine)
        return np.asarray(slope_rad - self.low.arc_rad)

    @property
    def spreading(self) -> FloatArray:
        """The reflected field over the direct one, had the earth been a mirror (8-3 to 8-6)."""
        focus = 2 * self.low.length_km * self.high.length_km / (self.reflected_km * self.radius_km)
        divergence = 1 / np.sqrt(1 + focus * (1 + self.sine**2) / self.sine + focus**2)
        divergence = np.where(self.sine < 0.1 * self.cosine, divergence, 1)
        return np.asarray(divergence * self.direct_km / self.reflected_km)

    def absorption_db(self, frequency_mhz: float) -> FloatArray:
        """By Gauss's rule along the direct ray, whose heights are turned back into true ones."""
        profile_db_per_km = absorption_db_per_km(PROFILE_KM, frequency_mhz)
        # Both earths' heights for the same air, mixed as the ray's own earth is.
        effective_db_per_km = np.interp(
            PROFILE_KM, effective_height_km(PROFILE_KM), profile_db_per_km
        )
        low_km = self.low.height_km
        rise_km = self.high.height_km - self.low.height_km
        bulge_km = self.distance_km**2 / (2 * self.radius_km)
        mean_db_per_km = np.zeros_like(bulge_km)
        for node, weight in zip(*np.polynomial.legendre.leggauss(QUADRATURE_POINTS), strict=True):
            along = (1 + node) / 2
            height_km = low_km + along * (rise_km - (1 - along) * bulge_km)
            true = np.interp(height_km, PROFILE_KM, profile_db_per_km)
            effective = np.interp(height_km, PROFILE_KM, effective_db_per_km)
            mean_db_per_km += weight / 2 * (true + self.refraction * (effective - true))
        return np.asarray(mean_db_per_km * self.direct_km)
