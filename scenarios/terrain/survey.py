"""What a scenario's tiles hold, and what reading them decided, for the user."""

from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np

from ..documents.inputs import Inputs
from ..remarks import Remarks, span
from .tiles import Cell, Tile, TileSet

_MOST_READ = 24  # tiles, since each takes up to a second
_MOST_COMPARED = 50  # tiles of one square degree


def survey(tiles: TileSet, cells: Iterable[Cell], inputs: Inputs) -> None:
    """Describe the tiles of those `cells` in `inputs`; where they have none, the first tile."""
    met = [each for cell in sorted(set(cells)) for each in tiles.by_cell.get(cell, ())]
    read = list(dict.fromkeys(met or tiles.tiles[:1]))[:_MOST_READ]
    findings = [each.findings() for each in read]
    for tile, found in zip(read, findings, strict=True):
        inputs.notes += [f"{tile.name}: {note}" for note in found.notes]
    remarks = Remarks()
    for used, hidden in _rivals(tiles):
        text = "Of two rasters that cover the same ground alike, the later is used: {}. "
        remarks.add(f"{text}Check that it holds heights.", f"{used.name} and not {hidden.name}")
    inputs.notes += remarks.notes()

    lat_deg, lon_deg = np.array([*tiles.by_cell] or [(0, 0)]).T
    ends_m = [each for found in findings for each in found.range_m]
    which = "" if len(read) == len(tiles.tiles) else f" in the {len(read)} that were looked at"
    finest_arcsec = 3600 * min(each.grid.lat_step_deg for each in tiles.tiles)
    inputs.describe(
        "terrain",
        f"{len(tiles.tiles):,} tile(s) at {finest_arcsec:.3g}″, within "
        f"{span([*lat_deg, lat_deg.max() + 1], '° N')} and "
        f"{span([*lon_deg, lon_deg.max() + 1], '° E')}; "
        + (f"heights of {span(ends_m, 'm')}{which}" if ends_m else f"only voids{which}"),
    )


def _rivals(tiles: TileSet) -> Iterator[tuple[Tile, Tile]]:
    """Each tile with one of the same grid that it hides."""
    for of_cell in tiles.by_cell.values():
        for used, hidden in combinations(of_cell[:_MOST_COMPARED], 2):
            if np.allclose(used.grid, hidden.grid, rtol=0, atol=1e-7) and used.name != hidden.name:
                yield used, hidden
