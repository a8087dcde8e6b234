"""Our ground stations once they are planned. A cell is known by its row in their table."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ..phy.air_interface.masks import Masks, MaskTable
from ..phy.air_interface.schemes import Direction
from ..phy.arrays import BoolArray, FloatArray, IntArray
from ..scenarios.settings.network import Cells
from .failures import Downtime
from .geometry.paths import Sites
from .geometry.trajectories import Points


@dataclass(frozen=True)
class CellMasks:
    """The emission masks of some cells in one direction. Arrays are [cell, DME channel]."""

    table: MaskTable
    channel_hz: FloatArray
    victim: IntArray  # the DME station whose volume or receiver is hit hardest, or NOBODY
    as_ldacs: BoolArray  # whether LDACS's own leakage is the allowance


@dataclass(frozen=True, eq=False)
class GroundNetwork:
    table: pd.DataFrame  # with the keys of `GroundStation` as columns
    points: Points
    in_range: Sites  # finds the cells that an aircraft may use
    carrier_hz: Mapping[Direction, FloatArray]
    downtime: Downtime
    masks: Mapping[Direction, CellMasks]  # none, unless they are enforced
    rules: Cells

    @cached_property
    def names(self) -> list[str]:
        return list(self.table["id"])

    def masks_of(self, direction: Direction, cell: IntArray) -> Masks | None:
        return Masks(self.masks[direction].table, cell) if self.masks else None
