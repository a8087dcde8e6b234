"""What a transmitter and its receiver have settled on for one link."""

from dataclasses import dataclass

import numpy as np

from .air_interface.schemes import Scheme
from .arrays import FloatArray
from .system import System


@dataclass(frozen=True, eq=False)
class Choice:
    """A system with nothing left on `auto`, its scheme and its allocation."""

    system: System
    scheme: Scheme
    share: FloatArray  # [usable subcarrier]: its part of the power

    @classmethod
    def flat(cls, system: System) -> "Choice":
        """Equal power on every usable subcarrier, with the system's slowest scheme."""
        return cls(system, system.schemes[0], np.full(system.grid.size, 1 / system.grid.size))
