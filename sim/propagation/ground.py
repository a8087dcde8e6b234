"""The electrical properties of the earth's surface."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...phy.arrays import ComplexArray, FloatArray

Surface = Literal["sea", "land"]


@dataclass(frozen=True)
class Ground:
    """A homogeneous surface."""

    relative_permittivity: float
    conductivity_s_per_m: float

    def permittivity(self, wavelength_m: FloatArray | float) -> ComplexArray:
        """The complex relative permittivity, ε − j 60 λ σ."""
        conduction = 60 * self.conductivity_s_per_m * wavelength_m
        return np.asarray(self.relative_permittivity - 1j * conduction)


GROUNDS: dict[Surface, Ground] = {
    "land": Ground(15.0, 0.005),  # P.528's average ground
    "sea": Ground(81.0, 5.0),  # assumed: the usual textbook figures
}
