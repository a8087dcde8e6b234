"""Cells, and covered and uncovered areas, as polygons made of a territory's tiles."""

import pandas as pd
import shapely

from ...phy.arrays import IntArray
from ...scenarios.polygons import area_km2, polygonal, wrapped
from ...scenarios.territory import Territory

_COLUMNS = ["kind", "ground_station", "system", "direction", "area_km2", "share", "geometry"]


def areas(territory: Territory, tiles: pd.DataFrame, available_bps: float) -> pd.DataFrame:
    """A row for each `cell`, and a `covered` and an `uncovered` one by system and direction.

    `tiles` has a row for each tile, system and direction. A tile is covered where it gets
    `available_bps`. It is in a station's cell where that is the best, and covers it with
    any system.
    """
    shapes = territory.tiles.shapes
    sizes_km2 = area_km2(shapes)

    def measured(some: IntArray) -> tuple[float, float, shapely.Geometry]:
        size_km2 = float(sizes_km2[some].sum())
        outline = wrapped(polygonal(shapely.union_all(shapes[some])))
        return size_km2, size_km2 / float(sizes_km2.sum()), outline

    tiles = tiles.assign(covered=tiles["throughput_bps"] >= available_bps)
    rows: list[tuple[object, ...]] = [
        ("cell", station, None, None, *measured(served["tile"].unique()))
        for station, served in tiles[tiles["covered"]].groupby("ground_station")
    ]
    for link, each in tiles.groupby(["system", "direction"], sort=False):
        for kind, chosen in (("covered", each["covered"]), ("uncovered", ~each["covered"])):
            rows.append((kind, None, *link, *measured(each.loc[chosen, "tile"].to_numpy())))
    return pd.DataFrame(rows, columns=_COLUMNS)
