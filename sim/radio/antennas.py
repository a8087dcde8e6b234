"""Antennas, each with its cable."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...phy.arrays import FloatArray
from ...scenarios.settings.radio import Radio
from ..geometry.paths import Paths


class Antenna(Protocol):
    def gain_db(self, paths: Paths) -> FloatArray | float:
        """The gain along `paths`, for the antenna at their sites."""


@dataclass(frozen=True)
class Omnidirectional:
    """Alike in all directions."""

    level_db: float = 0.0

    def gain_db(self, paths: Paths) -> float:
        return self.level_db


ISOTROPIC = Omnidirectional()


@dataclass(frozen=True)
class DmeAntenna:
    """A Gaussian beam in elevation over a flat floor of sidelobes, alike in azimuth. Assumed."""

    radio: Radio

    def gain_db(self, paths: Paths) -> FloatArray:
        radio = self.radio
        off_beam = (paths.elevation_deg - radio.dme_tilt_deg) / radio.dme_beamwidth_deg
        under_peak_db = np.minimum(3 * (2 * off_beam) ** 2, radio.dme_sidelobe_db)
        return np.asarray(radio.dme_gain_dbi - under_peak_db - radio.dme_loss_db)
