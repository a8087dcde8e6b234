"""The elevation tiles that a run needed and did not have."""

import pandas as pd

from ...scenarios.terrain.mosaic import cells_of
from ..world import World
from .sink import Batch, Sink, Tables


class MissingTiles(Sink):
    """Those under the links that are logged come first."""

    @staticmethod
    def wanted(world: World) -> bool:
        return world.budget.terrain is not None

    def __init__(self, world: World) -> None:
        super().__init__(world)
        assert world.budget.terrain
        self._terrain = world.budget.terrain
        self._under_links = self._terrain.lacking & False

    def add(self, batch: Batch) -> Tables:
        for each in batch.outcomes[:1]:
            self._terrain.loss(each.reception.paths, each.reception.carrier_hz, self._under_links)
        return {}

    def finish(self, tables: Tables) -> Tables:
        tiles, others = self._terrain.mosaic.tiles, self._terrain.lacking & ~self._under_links
        rows = [
            (tiles.name_of(cell), *cell, use, cell in tiles.by_cell)
            for use, flags in (("link", self._under_links), ("other paths", others))
            for cell in cells_of(flags)
        ]
        columns = ["file", "south_deg", "west_deg", "needed_for", "partly_there"]
        return {"missing_tiles": pd.DataFrame(rows, columns=columns)}
