"""Spectral masks: the most that a transmitter may put into each DME channel around its carrier."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, IntArray
from ..columns import Columns
from .emissions import Bands


@dataclass(frozen=True, eq=False)
class MaskTable:
    """The masks of some transmitters. Carriers on one raster have the same `Bands` around them."""

    bands: tuple[Bands, ...]  # each with as many
    bands_index: IntArray  # [mask]
    allowed: FloatArray  # [mask, band]: parts of the transmitter's full power, or infinity

    def by_bands(self, mask: IntArray) -> Iterator[tuple[Bands, IntArray]]:
        """Each of `bands`, with the places in `mask` that have it."""
        for n, bands in enumerate(self.bands):
            if len(rows := np.flatnonzero(self.bands_index[mask] == n)):
                yield bands, rows


@dataclass(frozen=True)
class Masks(Columns):
    """The mask of each link of a batch."""

    table: MaskTable
    index: IntArray  # [link]
