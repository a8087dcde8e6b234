"""What a transmitter and its receiver have settled on for one link."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .air_interface.schemes import Scheme
from .allocators.allocator import as_shares
from .arrays import FloatArray, IntArray
from .resolved import ResolvedSystem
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


def on_own_grids(system: ResolvedSystem, phase: IntArray, share: FloatArray) -> FloatArray:
    """`share` [link, subcarrier] on the grid that `subcarriers: auto` picks in each `phase`.

    A link's that ends within that grid is on it already, as a prediction's is. Any other is on
    the finest grid, and its spectrum is carried over with the same total power.
    """
    share = share.copy()
    fine = system.radio.grid
    for rows, setup in system.by_phase(phase):
        own = setup.radio.grid
        rows = rows[share[rows, own.size :].any(axis=1)]
        apart_hz = np.abs(fine.frequencies_hz[:, None] - own.frequencies_hz)
        overlap_hz = np.clip((fine.spacing_hz + own.spacing_hz) / 2 - apart_hz, 0, fine.spacing_hz)
        carried = as_shares(share[rows] @ overlap_hz) * share[rows].sum(axis=1, keepdims=True)
        share[rows] = np.pad(carried, ((0, 0), (0, fine.size - own.size)))
    return share


@dataclass(frozen=True, eq=False)
class Choice:
    """A system, its scheme and its allocation. What is on `auto` is settled on the link."""

    system: System
    scheme: Scheme
    share: FloatArray  # [usable subcarrier]: its part of the power
    second_scheme: Scheme | None = None  # of a second carrier that is coded apart; or `scheme`

    def __post_init__(self) -> None:
        object.__setattr__(self, "share", checked_share(self.share, (self.system.grid.size,)))

    @classmethod
    def flat(cls, system: System) -> "Choice":
        """Equal power on as many subcarriers as it may use, with the system's slowest scheme."""
        widest = system.radio.waveform.widest
        return cls(system, system.schemes[0], widest / widest.sum())
