"""SRTM's .hgt: big-endian whole metres with no header, of one square degree.

GDAL takes only some sizes and names of these, so they are read here.
"""

import re

import numpy as np

from .heights import Grid, Heights, as_ground, without_undeclared_voids

_VOID = -32768
# Rows and columns. Beyond 50° of latitude, some sets have every second column only.
_SHAPES = [(n + 1, n + 1) for n in range(1, 3601) if 3600 % n == 0] + [(3601, 1801), (1201, 601)]


def hgt_grid(name: str, size: int) -> Grid:
    """From a file's name and its bytes. A ValueError says what is wrong with them."""
    corner = re.search(r"([NS])(\d\d)_?([EW])(\d{3})", name.upper())
    if not corner or int(corner[2]) > 90 or int(corner[4]) > 180:
        raise ValueError("Only its name says where a .hgt file lies. Call it as in N42E001.hgt.")
    south, west = (int(corner[n + 1]) * (-1 if corner[n] in "SW" else 1) for n in (1, 3))
    for rows, columns in _SHAPES:
        if 2 * rows * columns == size:
            return Grid(south, west, 1 / (rows - 1), 1 / (columns - 1), rows, columns)
    raise ValueError(
        f"It has {size:,} bytes, where a .hgt file has 2,884,802 or 25,934,402. Fetch it again."
    )


def hgt_heights(data: bytes, grid: Grid, notes: list[str]) -> Heights:
    if len(data) != 2 * grid.rows * grid.columns:
        raise ValueError("It is cut short. Fetch it again.")
    heights = np.frombuffer(data, ">i2").reshape(grid.rows, grid.columns)[::-1].astype(np.float32)
    heights[heights == _VOID] = np.nan
    return as_ground(without_undeclared_voids(heights, notes), notes)
