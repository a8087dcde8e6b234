"""Antennas, each with its cable."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..phy.arrays import FloatArray
from ..scenarios.files.patterns import Pattern
from ..scenarios.settings.radio import Radio
from .geometry.paths import Paths
from .geometry.trajectories import Points

# Sun and Matolak's fit to the median shadowing in turns at 968 MHz, on an S-3B with its antennas
# underneath: 9.6 dB at a bank of 16.1°, and 0.09 dB more for each degree.
_SHADOW_DB = 9.6
_SHADOW_BANK_DEG = 16.1
_SHADOW_DB_PER_DEG = 0.09
# It sets in between these banks, and over this angle above the plane of the wings. Assumed.
_TURNING_DEG, _EDGE_DEG = (3.0, 6.0), 2.0


class Antenna(Protocol):
    @property
    def peak_db(self) -> float:
        """The greatest gain in any direction."""

    def gain_db(self, paths: Paths) -> FloatArray | float:
        """The gain along `paths`, for the antenna at their sites."""


@dataclass(frozen=True)
class Mounted:
    """An antenna on a mast or on an aircraft, with which it banks. By default it is isotropic.

    The azimuths of its pattern count from north, or from the aircraft's nose.
    """

    level_db: float = 0.0  # to which the pattern adds
    pattern: Pattern | None = None
    shadowed: bool = False  # by the airframe
    azimuth_deg: float = 0.0  # by which it is turned
    power_db: float = 0.0  # its transmitter's EIRP over that of its `RadioEnd`

    @classmethod
    def receiving(
        cls, gain_dbi: float, loss_db: float, pattern: Pattern | None, shadowed: bool = False
    ) -> "Mounted":
        """A pattern in dBi takes the place of `gain_dbi`."""
        return cls(
            (0.0 if pattern and pattern.is_absolute else gain_dbi) - loss_db, pattern, shadowed
        )

    @property
    def sending(self) -> "Mounted":
        """The same against its EIRP, which holds at the peak of a pattern in dBi."""
        pattern = self.pattern
        peak_db = float(pattern.table_db.max()) if pattern and pattern.is_absolute else 0.0
        return Mounted(self.power_db - peak_db, pattern, self.shadowed, self.azimuth_deg)

    @property
    def peak_db(self) -> float:
        return self.level_db + (float(self.pattern.table_db.max()) if self.pattern else 0.0)

    def peaks_db(self, sites: Points) -> FloatArray:
        """`peak_db` at each of `sites`."""
        return np.full(len(sites), self.peak_db)

    def gain_db(self, paths: Paths) -> FloatArray | float:
        if not (self.pattern or self.shadowed):
            return self.level_db
        azimuth_deg, elevation_deg, bank_deg = _in_own_axes(paths)
        gain_db = self.level_db + (
            self.pattern.gain_db(azimuth_deg - self.azimuth_deg, elevation_deg)
            if self.pattern
            else 0
        )
        return gain_db - (airframe_loss_db(bank_deg, elevation_deg) if self.shadowed else 0)


ISOTROPIC = Mounted()


@dataclass(frozen=True)
class SiteAntennas(Mounted):
    """Those of our stations, where some have their own power, pattern or azimuth."""

    kinds: tuple[Mounted, ...] = ()  # by `Points.equipment`; the first is the usual one

    @property
    def sending(self) -> "SiteAntennas":
        return SiteAntennas(kinds=tuple(each.sending for each in self.kinds))

    @property
    def peak_db(self) -> float:
        return max(each.peak_db for each in self.kinds)

    def peaks_db(self, sites: Points) -> FloatArray:
        assert sites.equipment is not None
        return np.array([each.peak_db for each in self.kinds])[sites.equipment]

    def gain_db(self, paths: Paths) -> FloatArray:
        assert paths.sites.equipment is not None
        kind = paths.sites.equipment[paths.site]
        gain_db = np.empty(len(kind))
        for n in np.unique(kind):
            gain_db[kind == n] = self.kinds[n].gain_db(paths.take(kind == n))
        return gain_db


def airframe_loss_db(bank_deg: FloatArray, elevation_deg: FloatArray) -> FloatArray:
    """The loss of a ray at `elevation_deg` over the plane of the wings, for an antenna under them.

    >>> airframe_loss_db(np.array([25.0, 25, 0]), np.array([20.0, -20, 20])).round(1)
    array([10.4,  0. ,  0. ])
    """
    bank_deg = np.abs(bank_deg)
    share = np.interp(bank_deg, _TURNING_DEG, (0, 1)) * np.clip(elevation_deg / _EDGE_DEG, 0, 1)
    return np.asarray(share * (_SHADOW_DB + _SHADOW_DB_PER_DEG * (bank_deg - _SHADOW_BANK_DEG)))


def _in_own_axes(paths: Paths) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The azimuth and elevation of each ray as the antenna at its site has them, and its bank."""
    attitude = paths.sites.attitude_deg
    if attitude is None:
        return paths.azimuth_deg, paths.elevation_deg, np.zeros(len(paths.site))
    heading_deg, bank_deg = attitude[paths.site].T
    azimuth, elevation, bank = np.radians(
        [paths.azimuth_deg - heading_deg, paths.elevation_deg, bank_deg]
    )
    ahead = np.cos(elevation) * np.cos(azimuth)
    right = np.cos(elevation) * np.sin(azimuth)
    up = np.sin(elevation) * np.cos(bank) + right * np.sin(bank)
    right = right * np.cos(bank) - np.sin(elevation) * np.sin(bank)
    return np.degrees(np.arctan2(right, ahead)), np.degrees(np.arcsin(up.clip(-1, 1))), bank_deg


@dataclass(frozen=True)
class DmeAntenna:
    """A Gaussian beam in elevation over a flat floor of sidelobes, alike in azimuth. Assumed."""

    radio: Radio

    @property
    def peak_db(self) -> float:
        return self.radio.dme_gain_dbi - self.radio.dme_loss_db

    def gain_db(self, paths: Paths) -> FloatArray:
        radio = self.radio
        off_beam = (paths.elevation_deg - radio.dme_tilt_deg) / radio.dme_beamwidth_deg
        under_peak_db = np.minimum(3 * (2 * off_beam) ** 2, radio.dme_sidelobe_db)
        return np.asarray(radio.dme_gain_dbi - under_peak_db - radio.dme_loss_db)
