"""All tiles as one surface, read a square degree at a time and only when it is needed.

Each square becomes whole metres on a grid of at most 1″. The squares lie in a temporary file that
is mapped into memory, so the system keeps only the pages in use. Two coarser grids hold the highest
point of each block, by which a path can skip what lies far under it.
"""

import math
import tempfile
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.compiling import compiled, compiled_in_place
from .heights import Heights
from .tiles import Cell, Tile, TileSet

MOST_STEPS = 3600  # across a degree
BLOCKS, REGIONS = 40, 4  # across a degree, in the two coarser grids
VOID = -32768
# In `Grids.start`, for a square that is not in the pool.
NOT_READ, NO_TILE = -1, -2
# The coarser grids hold a height plus LIFT_M, or UNKNOWN where a void is within the block. A page
# of zeros costs no memory, so 0 stands for a square that was not read.
LIFT_M, UNKNOWN = 1000, 30_000

_WIDEST_FILLED_DEG = 0.15  # a wider void stays unknown. Assumed.


class Grids(NamedTuple):
    """What compiled code reads. Rows count from 90° S, and columns from 180° W."""

    start: IntArray  # [row, column]: of each square degree in `pool`
    steps: IntArray  # [row, column]: across it
    pool: NDArray[np.int16]
    blocks: NDArray[np.int16]
    regions: NDArray[np.int16]


class Mosaic:
    def __init__(self, tiles: TileSet) -> None:
        self.tiles = tiles
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._used = 0
        start = np.full((180, 360), NO_TILE)
        for lat, lon in tiles.by_cell:
            start[lat + 90, lon + 180] = NOT_READ
        coarse = (np.zeros((180 * each, 360 * each), np.int16) for each in (BLOCKS, REGIONS))
        self.grids = Grids(start, np.ones_like(start), self._mapped(2**20), *coarse)

    def height_m(self, lat_deg: FloatArray, lon_deg: FloatArray) -> FloatArray:
        """The ground above sea level; NaN where no tile has it."""
        lat_deg, lon_deg = (np.ascontiguousarray(each, float) for each in (lat_deg, lon_deg))
        wanted = np.zeros(self.grids.start.shape, bool)
        heights_m = _heights_m(self.grids, lat_deg, lon_deg, wanted)
        return _heights_m(self.grids, lat_deg, lon_deg, wanted) if self.read(wanted) else heights_m

    def read(self, wanted: BoolArray) -> bool:
        """Read the `wanted` squares [row, column]. Says whether any was new."""
        squares = np.argwhere(wanted & (self.grids.start == NOT_READ)).tolist()
        for row, column in squares:
            cell = row - 90, column - 180
            heights = _square(cell, self.tiles.by_cell[cell])
            if self._used + heights.size > len(self.grids.pool):
                self.grids = self.grids._replace(pool=self._mapped(2 * (self._used + heights.size)))
            self._file.seek(2 * self._used)
            self._file.write(heights.tobytes())
            self._file.flush()
            grids = self.grids
            grids.start[row, column], grids.steps[row, column] = self._used, len(heights) - 1
            self._used += heights.size
            tops = _tops(heights)
            for grid, n in ((grids.blocks, BLOCKS), (grids.regions, REGIONS)):
                highest = tops.reshape(n, -1, n, BLOCKS // n).max(axis=(1, 3))
                grid[row * n : (row + 1) * n, column * n : (column + 1) * n] = highest
        return bool(squares)

    def _mapped(self, samples: int) -> NDArray[np.int16]:
        self._file.truncate(2 * samples)
        return np.asarray(np.memmap(self._file, np.int16, "r", shape=samples))

    def __del__(self) -> None:
        self._file.close()


@lru_cache(maxsize=1)  # a run, its report and the points of a sweep share one
def mosaic_of(tiles: TileSet) -> Mosaic:
    return Mosaic(tiles)


def cells_of(flags: BoolArray) -> list[Cell]:
    return [(row - 90, column - 180) for row, column in np.argwhere(flags).tolist()]


def _square(cell: Cell, tiles: Iterable[Tile]) -> NDArray[np.int16]:
    """One square degree with its edges."""
    heights = None
    for tile in tiles:
        steps = _steps_for(tile) if heights is None else len(heights) - 1
        part = _resampled(tile, cell, steps)
        heights = part if heights is None else np.where(np.isnan(heights), part, heights)
        if not np.isnan(heights).any():
            break
    assert heights is not None
    if np.isnan(heights).any():
        heights = np.nan_to_num(_filled(heights), nan=VOID)
    return np.asarray(np.rint(heights), np.int16)


def _steps_for(tile: Tile) -> int:
    """Enough to hit each of the tile's samples, where those are no finer than MOST_STEPS."""
    per_deg = 1 / tile.grid.lat_step_deg
    off_grid = abs((tile.grid.south_deg * per_deg + 0.5) % 1 - 0.5) > 0.01
    return min(math.ceil(per_deg * (1 + off_grid) / BLOCKS - 1e-6) * BLOCKS, MOST_STEPS)


def _resampled(tile: Tile, cell: Cell, steps: int) -> Heights:
    """Linear between the tile's samples, and level for half a step beyond its outermost ones."""
    heights = tile.heights_m()
    grid = tile.grid
    within = np.arange(steps + 1) / steps
    middle_deg = grid.west_deg + grid.lon_step_deg * grid.columns / 2
    west_deg = cell[1] + 360 * round((middle_deg - cell[1] - 0.5) / 360)
    places = (
        (cell[0] + within - grid.south_deg) / grid.lat_step_deg,
        (west_deg + within - grid.west_deg) / grid.lon_step_deg,
    )
    for axis, place in enumerate(places):
        last = heights.shape[axis] - 1
        outside, at = (place < -1.001) | (place > last + 1.001), place.clip(0, last).round(3)
        below, share = at.astype(int), np.expand_dims(at % 1, 1 - axis).astype(np.float32)
        lower = heights.take(below, axis)
        if share.any():
            lower += share * (heights.take(np.ceil(at).astype(int), axis) - lower)
        lower[(slice(None),) * axis + (outside,)] = np.nan
        heights = lower
    return heights


def _filled(heights: Heights) -> Heights:
    """Each void as the mean of straight lines across it, each weighted by how short it is."""
    total, weight = np.zeros((2, *heights.shape), np.float32)
    widest = _WIDEST_FILLED_DEG * len(heights)
    _bridge(heights, total, weight, widest)
    _bridge(heights.T, total.T, weight.T, widest)
    return np.asarray(np.divide(total, weight, out=heights.copy(), where=weight > 0))


@compiled
def _bridge(heights: Heights, total: Heights, weight: Heights, widest: float) -> None:
    for row in range(len(heights)):
        line, last = heights[row], -1
        for n in range(len(line) + 1):
            if n < len(line) and np.isnan(line[n]):
                continue
            # A void at an edge is taken as level, and counts as twice as wide.
            span = (n - last) * (2 if last < 0 or n == len(line) else 1)
            if n - last > 1 and span <= widest:
                before, after = line[last if last >= 0 else n], line[n if n < len(line) else last]
                for k in range(last + 1, n):
                    total[row, k] += (before + (after - before) * (k - last) / (n - last)) / span
                    weight[row, k] += 1 / span
            last = n


def _tops(heights: NDArray[np.int16]) -> NDArray[np.int16]:
    """The highest sample of each block, its far edges included."""
    tops, size = (
        np.where(heights == VOID, np.int16(UNKNOWN - LIFT_M), heights),
        len(heights) // BLOCKS,
    )
    for _ in range(2):
        tops = np.maximum(tops[:-1].reshape(BLOCKS, size, -1).max(axis=1), tops[size::size]).T
    return np.asarray(tops + np.int16(LIFT_M))


@compiled_in_place
def height_at(grids: Grids, lat_deg: float, lon_deg: float, lacking: BoolArray) -> float:
    """Bilinear. Where it is not known it is NaN, and its square is marked in `lacking`."""
    y, x = min(max(lat_deg + 90, 0), 180 - 1e-9), lon_deg + 180
    x -= 360 * (int(x >= 360) - int(x < 0))
    row, column = int(y), min(int(x), 359)
    start, steps = grids.start[row, column], grids.steps[row, column]
    if start >= 0:
        y, x = (y - row) * steps, (x - column) * steps
        j, i = min(int(y), steps - 1), min(int(x), steps - 1)
        at = np.uint64(start + j * (steps + 1) + i)
        above = at + np.uint64(steps + 1)
        sw, se = grids.pool[at], grids.pool[at + np.uint64(1)]
        nw, ne = grids.pool[above], grids.pool[above + np.uint64(1)]
        if min(sw, se, nw, ne) > VOID:
            south, north = sw + (x - i) * (se - sw), nw + (x - i) * (ne - nw)
            return float(south + (y - j) * (north - south))
    lacking[row, column] = True
    return np.nan


@compiled
def _heights_m(
    grids: Grids, lat_deg: FloatArray, lon_deg: FloatArray, lacking: BoolArray
) -> FloatArray:
    heights_m = np.empty(len(lat_deg))
    for n in range(len(lat_deg)):
        heights_m[n] = height_at(grids, lat_deg[n], lon_deg[n], lacking)
    return heights_m
