"""A raster's samples as heights of ground: without its voids, its pits and its sea bed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..geodesy import ELEVATION_RANGE_M

MAX_PIXELS = 85_000_000

Heights = NDArray[np.float32]  # [row from the south, column from the west] in m; NaN in a void

_DEEPEST_LAND_M, _HIGHEST_M = ELEVATION_RANGE_M
_USUAL_VOIDS = (-999, -9999, -32767, -32768, -99999, 65535)
_LARGEST_PIT = 25  # samples under any land; more of them together are a sea's bed. Assumed.


class Grid(NamedTuple):
    """Where a file's samples lie: the south-west one, their spacing and their numbers."""

    south_deg: float
    west_deg: float
    lat_step_deg: float
    lon_step_deg: float
    rows: int
    columns: int


def without_undeclared_voids(values: Heights, notes: list[str]) -> Heights:
    """`values` as they are stored, with NaN for the numbers that programs write for a void."""
    lowest, highest = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    for void in (each for each in _USUAL_VOIDS if lowest <= each <= highest):
        is_void = values == void
        # A sea bed passes through such a depth as often as through the next.
        if (count := np.count_nonzero(is_void)) > 10 * np.count_nonzero(values == void + 1):
            notes.append(f"{count:,} sample(s) of {void} are taken as voids.")
            values[is_void] = np.nan
    return values


def as_ground(heights: Heights, notes: list[str]) -> Heights:
    """The surface that a wave meets. A ValueError says that these are no heights in metres."""
    heights[~(np.abs(heights) < 32_000)] = np.nan
    too_high = heights > _HIGHEST_M
    if np.count_nonzero(too_high) > heights.size / 1000:
        raise ValueError(
            f"It has heights of up to {np.nanmax(heights):,.0f} m. They must be in metres, and in "
            "a .hgt file big-endian. Fetch it again."
        )
    heights[too_high] = np.nan
    too_deep = heights < _DEEPEST_LAND_M
    odd = np.count_nonzero(too_high)
    if too_deep.any():
        from scipy.ndimage import label

        basin, count = label(heights < 0)
        deep_samples = np.bincount(basin[too_deep], minlength=count + 1)
        is_sea = (deep_samples > _LARGEST_PIT)[basin]
        if is_sea.any():
            notes.append(
                f"It goes down to {np.nanmin(heights):,.0f} m, which is taken as a sea's bed. All "
                "that is under 0 and joins it is raised to 0."
            )
        odd += np.count_nonzero(too_deep & ~is_sea)
        heights[too_deep] = np.nan
        heights[is_sea] = 0
    if odd:
        notes.append(f"{odd:,} sample(s) lie over or under any land, and are taken as voids.")
    return heights
