"""The elevation tiles that a run needed and did not have."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...phy.arrays import BoolArray
from ...scenarios.terrain.mosaic import cells_of
from ..outcomes import Outcome
from ..reception import Air
from ..world import World
from .sink import Batch, Measure, Sink, Tables


class MissingTiles(Sink):
    """Those under the links that are logged come first."""

    @staticmethod
    def wanted(world: World) -> bool:
        return world.budget.terrain is not None

    def __init__(self, world: World) -> None:
        assert world.budget.terrain
        self._terrain = world.budget.terrain
        self._under_links = self._terrain.lacking & False

    @property
    def measure(self) -> Measure:
        return _lacking_under_links

    def add(self, batch: Batch, measured: BoolArray) -> Tables:
        self._under_links |= measured
        return {}

    def finish(self, tables: Tables) -> Tables:
        tiles = self._terrain.mosaic.tiles
        others = self._terrain.lacking & ~self._under_links
        rows = [
            (tiles.name_of(cell), *cell, use, cell in tiles.by_cell)
            for use, flags in (("link", self._under_links), ("other paths", others))
            for cell in cells_of(flags)
        ]
        columns = ["file", "south_deg", "west_deg", "needed_for", "partly_there"]
        return {"missing_tiles": pd.DataFrame(rows, columns=columns)}


def _lacking_under_links(air: Air, outcomes: Sequence[Outcome]) -> BoolArray:
    terrain = air.medium.budget.terrain
    assert terrain
    lacking = np.zeros_like(terrain.lacking)
    for each in outcomes[:1]:
        terrain.loss(each.reception.signal.paths, each.reception.signal.carrier_hz, lacking)
    return lacking
