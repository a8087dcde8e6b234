"""What a transmitter and its receiver have settled on for one link."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .air_interface.schemes import Scheme
from .arrays import FloatArray
from .system import System


def checked_share(share: ArrayLike, shape: tuple[int, ...]) -> FloatArray:
    """`share` [..., subcarrier], scaled down wherever it would exceed the transmitter's power.

    >>> checked_share([[1, 3], [0.1, 0.3]], (2, 2))
    array([[0.25, 0.75],
           [0.1 , 0.3 ]])
    """
    share = np.asarray(share, float)
    if share.shape != shape:
        raise ValueError(
            f"share has the shape {share.shape}, but needs {shape}: the last axis is the system's "
            "usable subcarriers."
        )
    if not (np.isfinite(share) & (share >= 0)).all():
        raise ValueError("share has a negative, infinite or NaN value. Give parts of the power.")
    total = share.sum(axis=-1, keepdims=True)
    return np.asarray(share / np.where(total > 1 + 1e-9, total, 1))


@dataclass(frozen=True, eq=False)
class Choice:
    """A system with nothing left on `auto`, its scheme and its allocation."""

    system: System
    scheme: Scheme
    share: FloatArray  # [usable subcarrier]: its part of the power

    def __post_init__(self) -> None:
        object.__setattr__(self, "share", checked_share(self.share, (self.system.grid.size,)))

    @classmethod
    def flat(cls, system: System) -> "Choice":
        """Equal power on as many subcarriers as it may use, with the system's slowest scheme."""
        widest = system.air_interface.widest
        return cls(system, system.schemes[0], widest / widest.sum())
