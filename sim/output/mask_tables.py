"""The cells' masks, and the width that they leave each wide system."""

import numpy as np
import pandas as pd

from ...phy.allocators.under_mask import usable
from ...phy.units import to_db
from ..radio.masks import NOBODY
from ..world import World
from .sink import Sink, Tables


class MaskTables(Sink):
    @staticmethod
    def wanted(world: World) -> bool:
        return bool(world.masks)

    def finish(self, tables: Tables) -> Tables:
        return {"masks": mask_table(self.world), "widths": width_table(self.world)}


def mask_table(world: World) -> pd.DataFrame:
    """A row for each cell and direction, and each DME channel on which it has a victim."""
    parts = []
    for direction in world.settings.directions:
        masks = world.masks[direction]
        cell, _ = at = np.nonzero(masks.victim != NOBODY)
        columns = {
            "ground_station": np.take(world.cell_names, cell),
            "direction": direction,
            "carrier_mhz": world.carrier_hz[direction][cell] / 1e6,
            "dme_mhz": masks.channel_hz[at] / 1e6,
            "allowed_dbc": to_db(masks.table.allowed[at]).round(3),
            "set_by": np.where(masks.as_ldacs[at], "ldacs", "limit"),
            "victim": np.take(np.array(world.dme.names, str), masks.victim[at]),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def width_table(world: World) -> pd.DataFrame:
    """A row for each cell, system and direction: the widest flat spectrum that it may send."""
    cells, parts = np.arange(len(world.cell_names)), []
    for system in world.systems:
        grid = system.grid
        span = usable(system, world.masks_of(system.direction, cells), len(cells))
        low_hz = np.where(span, grid.frequencies_hz, np.inf).min(axis=1) - grid.spacing_hz / 2
        high_hz = np.where(span, grid.frequencies_hz, -np.inf).max(axis=1) + grid.spacing_hz / 2
        columns = {
            "ground_station": world.cell_names,
            "system": system.name,
            "direction": system.direction,
            "low_khz": (low_hz / 1e3).round(1),
            "high_khz": (high_hz / 1e3).round(1),
            "usable_khz": ((high_hz - low_hz) / 1e3).round(1),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)
