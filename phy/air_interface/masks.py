"""Spectral masks: the most that a transmitter may put into each DME channel around its carrier."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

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

    @cached_property
    def _key(self) -> tuple[object, ...]:
        """Equal tables share what is worked out for them, as a run and its replay do."""
        return self.bands, self.bands_index.tobytes(), self.allowed.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MaskTable) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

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
