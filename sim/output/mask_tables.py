"""The cells' masks, and the width that they leave each wide system."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...phy import System
from ...phy.air_interface.schemes import Direction
from ...phy.under_mask import usable
from ...phy.units import to_db
from ..cells import GroundNetwork
from ..masks import NOBODY
from ..world import World
from .sink import Sink, Tables


class MaskTables(Sink):
    @staticmethod
    def wanted(world: World) -> bool:
        return bool(world.cells.masks)

    def __init__(self, world: World) -> None:
        self._tables: Tables = {
            "masks": mask_table(world.cells, world.settings.directions, world.dme.names),
            "widths": width_table(world.cells, world.systems),
        }

    def finish(self, tables: Tables) -> Tables:
        return self._tables


def mask_table(
    cells: GroundNetwork, directions: Sequence[Direction], dme_names: Sequence[str]
) -> pd.DataFrame:
    """A row for each cell and direction, and each DME channel on which it has a victim."""
    parts = []
    for direction in directions:
        masks = cells.masks[direction]
        cell, _ = at = np.nonzero(masks.victim != NOBODY)
        columns = {
            "ground_station": np.take(cells.names, cell),
            "direction": direction,
            "carrier_mhz": cells.carrier_hz[direction][cell] / 1e6,
            "dme_mhz": masks.channel_hz[at] / 1e6,
            "allowed_dbc": to_db(masks.table.allowed[at]).round(3),
            "set_by": np.where(masks.as_ldacs[at], "ldacs", "limit"),
            "victim": np.take(np.array(dme_names, str), masks.victim[at]),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def width_table(cells: GroundNetwork, systems: Sequence[System]) -> pd.DataFrame:
    """A row for each cell, system and direction: the widest flat spectrum that it may send."""
    every = np.arange(len(cells.names))
    parts = []
    for system in systems:
        grid = system.grid
        span = usable(system.radio, cells.masks_of(system.direction, every), len(every))
        low_hz = np.where(span, grid.frequencies_hz, np.inf).min(axis=1) - grid.spacing_hz / 2
        high_hz = np.where(span, grid.frequencies_hz, -np.inf).max(axis=1) + grid.spacing_hz / 2
        columns = {
            "ground_station": cells.names,
            "system": system.name,
            "direction": system.direction,
            "low_khz": (low_hz / 1e3).round(1),
            "high_khz": (high_hz / 1e3).round(1),
            "usable_khz": ((high_hz - low_hz) / 1e3).round(1),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)
