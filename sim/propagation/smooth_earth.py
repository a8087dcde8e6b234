"""P.528's median loss at the simulator's pace, from tables that `p528` fills at first use.

There is a table for each of a fixed ladder of frequencies, over both heights and the distance.
The distance axis is stretched so that the end of ray optics and the horizon, where the curves have
their sharpest corners, fall on the same columns for all heights and frequencies.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...phy.arrays import FloatArray
from ...phy.caching import stored
from ...phy.compiling import compiled
from .atmosphere import horizon_km
from .p528 import HIGHEST_M, LOWEST_M, Curves

# From 96 MHz to 5.6 GHz. The whole DME band lies between two neighbours.
FREQUENCIES_HZ = 950e6 * 1.29 ** np.arange(-9, 8)

# Heights are evenly spaced in their eighth root, which is nearly a logarithm and far cheaper.
HEIGHTS = 52
_ROOTS = np.linspace(LOWEST_M**0.125, HIGHEST_M**0.125, HEIGHTS)
_LOWEST_ROOT, _ROWS_PER_ROOT = _ROOTS[0], 1 / (_ROOTS[1] - _ROOTS[0])
_HEIGHTS_M = _ROOTS**8

# Columns. Those of ray optics crowd at both of its ends, those of the blend are even, and those
# of the shadow are even in gap / (gap + SHADOW_SCALE_M), which is under 1 at any distance.
OPTICS_STEPS = 40
BLEND_STEPS = 20
SHADOW_STEPS = 120
SHADOW_SCALE_M = 150e3
_COLUMNS = OPTICS_STEPS + BLEND_STEPS + SHADOW_STEPS

_BLOCK = 512  # paths whose intermediate values stay in the processor's first cache

_Table = NDArray[np.float32]


def smooth_earth_excess_db(
    ground_distance_m: FloatArray,
    height1_m: FloatArray,
    height2_m: FloatArray,
    frequency_hz: FloatArray,
) -> FloatArray:
    """The median loss over that of free space, by ITU-R P.528-5 in vertical polarisation.

    All arrays are [path]. Heights count from the smooth surface and come in either order; one
    outside 1.5 m to 20 km is taken as the nearer of those.

    >>> path = np.full(3, 10.0), np.full(3, 10e3), np.full(3, 960e6)
    >>> smooth_earth_excess_db(np.array([100e3, 350e3, 450e3]), *path).round()
    array([ 0.,  5., 34.])
    """
    return excess_and_optics(ground_distance_m, height1_m, height2_m, frequency_hz)[0]


def excess_and_optics(
    ground_distance_m: FloatArray,
    height1_m: FloatArray,
    height2_m: FloatArray,
    frequency_hz: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """The excess loss in dB, and the ground distance in metres at which ray optics ends."""
    distance_m, height1_m, height2_m, frequency_hz = as_paths(
        ground_distance_m, height1_m, height2_m, frequency_hz
    )
    excess_db = np.empty(len(distance_m))
    optics_m = np.empty(len(distance_m))
    if not len(distance_m):
        return excess_db, optics_m
    # The compiled loop checks no index, so nothing that would give a wild one may reach it.
    total_m = distance_m.sum() + height1_m.sum() + height2_m.sum()
    if not np.isfinite(total_m) or distance_m.min() < 0:
        raise ValueError("Distances and heights must be finite, and distances not negative.")
    span_hz = frequency_hz.min(), frequency_hz.max()
    start, stop = np.searchsorted(FREQUENCIES_HZ, span_hz, side="right")
    if start == 0 or stop == len(FREQUENCIES_HZ):
        raise ValueError(
            f"Frequencies run from {span_hz[0] / 1e6:g} to {span_hz[1] / 1e6:g} MHz, but the model "
            f"holds from {FREQUENCIES_HZ[0] / 1e6:.0f} to {FREQUENCIES_HZ[-1] / 1e6:.0f} MHz."
        )
    tables = _tables(int(start) - 1, int(stop) + 1)
    _interpolate(
        _Paths(distance_m, height1_m, height2_m, frequency_hz), tables, excess_db, optics_m
    )
    return excess_db, optics_m


def as_paths(*columns: FloatArray) -> list[FloatArray]:
    """The columns as the one type of array that the loops are compiled for."""
    if len({np.shape(column) for column in columns}) > 1 or np.ndim(columns[0]) != 1:
        shapes = ", ".join(str(np.shape(column)) for column in columns)
        raise ValueError(f"Paths need one-dimensional arrays of one length, not {shapes}.")
    views = [np.ascontiguousarray(column, np.float64).view() for column in columns]
    for view in views:
        view.flags.writeable = False
    return [*views]


@stored
def _table(frequency_hz: float) -> tuple[_Table, _Table]:
    """The end of ray optics over the horizons' distance [pair], and the loss [pair, column]."""
    high, low = np.tril_indices(HEIGHTS)
    curves = Curves(_HEIGHTS_M[low, None] / 1e3, _HEIGHTS_M[high, None] / 1e3, frequency_hz / 1e6)
    # The inverses of the three stretches in `_column`.
    optics = np.sin(np.pi / 4 + np.arcsin(np.linspace(-1, 1, OPTICS_STEPS + 1) / np.sqrt(2))) ** 2
    blend = np.arange(1, BLEND_STEPS) / BLEND_STEPS
    shadow = np.arange(SHADOW_STEPS) / SHADOW_STEPS
    blend_km = curves.optics_km + blend * (curves.horizons_km - curves.optics_km)
    excess_db = [
        curves.in_sight_db(np.hstack([optics * curves.optics_km, blend_km])),
        curves.in_shadow_db(SHADOW_SCALE_M / 1e3 * shadow / (1 - shadow)),
    ]
    optics_share = (curves.optics_km / curves.horizons_km)[:, 0]
    return optics_share.astype(np.float32), np.hstack(excess_db).astype(np.float32)


class _Paths(NamedTuple):
    distance_m: FloatArray
    height1_m: FloatArray
    height2_m: FloatArray
    frequency_hz: FloatArray


class _Tables(NamedTuple):
    ladder_hz: FloatArray
    horizon_per_root: FloatArray
    optics_shares: _Table
    losses_db: _Table


@cache
def _tables(start: int, stop: int) -> _Tables:
    """What `_interpolate` reads, for a run of the ladder.

    The tables are flat, and the frequency runs fastest, so that neighbours share a cache line.
    """
    ladder_hz = FREQUENCIES_HZ[start:stop]
    shares, losses_db = (
        np.stack(each, axis=-1).ravel() for each in zip(*map(_table, ladder_hz), strict=True)
    )
    # Over the root of the height, the horizon is so nearly constant that it interpolates well.
    horizon_per_root = 1e3 * horizon_km(_HEIGHTS_M / 1e3) / np.sqrt(_HEIGHTS_M)
    return _Tables(ladder_hz, horizon_per_root, shares, losses_db)


@compiled
def _row(height_m: float) -> tuple[float, float]:
    """A height's place among the rows, and its square root."""
    root = np.sqrt(min(max(height_m, LOWEST_M), HIGHEST_M))
    place = (np.sqrt(np.sqrt(root)) - _LOWEST_ROOT) * _ROWS_PER_ROOT
    return min(max(place, 0.0), HEIGHTS - 1 - 1e-9), root


@compiled
def _column(distance_m: float, optics_m: float, horizons_m: float) -> float:
    """A distance's place among the columns. Each region adds its part, so nothing branches."""
    optics = min(distance_m / optics_m, 1.0)
    blend = min(max((distance_m - optics_m) / (horizons_m - optics_m), 0.0), 1.0)
    gap_m = max(distance_m - horizons_m, 0.0)
    return float(
        OPTICS_STEPS / 2 * (1 + np.sqrt(optics) - np.sqrt(1 - optics))
        + BLEND_STEPS * blend
        + SHADOW_STEPS * (gap_m / (gap_m + SHADOW_SCALE_M))
    )


@compiled
def _between(table: FloatArray, index: int, share: float) -> float:
    """`share` of the way from one entry to the next. An unsigned index is not tested for sign."""
    below = table[np.uint64(index)]
    return float(below + share * (table[np.uint64(index + 1)] - below))


@compiled
def _interpolate(
    paths: _Paths,
    tables: _Tables,
    excess_db: FloatArray,
    optics_m: FloatArray,
) -> None:
    """Linear in frequency and column, and over the triangle of pairs round the two heights.

    Arithmetic and look-ups are in separate loops, so that the arithmetic runs in vectors.
    """
    distance_m, height1_m, height2_m, frequency_hz = paths
    ladder_hz, horizon_per_root, optics_shares, losses_db = tables
    rungs = len(ladder_hz)
    low_row = np.empty(_BLOCK)
    low_root = np.empty(_BLOCK)
    high_row = np.empty(_BLOCK)
    high_root = np.empty(_BLOCK)
    rung = np.empty(_BLOCK, np.int64)
    rung_share = np.empty(_BLOCK)
    pairs = np.empty((_BLOCK, 3), np.int64)
    weights = np.empty((_BLOCK, 3))
    horizons_m = np.empty(_BLOCK)
    columns = np.empty(_BLOCK)

    for start in range(0, len(distance_m), _BLOCK):
        block = slice(start, start + _BLOCK)
        ones_m = height1_m[block]
        others_m = height2_m[block]
        hertz = frequency_hz[block]
        spans_m = distance_m[block]
        ends_m = optics_m[block]
        results_db = excess_db[block]

        for i in range(len(spans_m)):
            low_row[i], low_root[i] = _row(min(ones_m[i], others_m[i]))
            high_row[i], high_root[i] = _row(max(ones_m[i], others_m[i]))

        for i in range(len(spans_m)):
            below = 0
            for each in range(1, rungs - 1):
                below += hertz[i] >= ladder_hz[each]
            step_hz = ladder_hz[below + 1] - ladder_hz[below]
            rung[i] = below
            rung_share[i] = (hertz[i] - ladder_hz[below]) / step_hz

            low = int(low_row[i])
            high = int(high_row[i])
            low_share = low_row[i] - low
            high_share = high_row[i] - high
            horizons_m[i] = low_root[i] * _between(horizon_per_root, low, low_share)
            horizons_m[i] += high_root[i] * _between(horizon_per_root, high, high_share)

            first = high * (high + 1) // 2 + low
            second = first + 1 + high * (high_share >= low_share)
            more = max(low_share, high_share)
            less = min(low_share, high_share)
            pairs[i, 0] = first
            pairs[i, 1] = second
            pairs[i, 2] = first + high + 2
            weights[i, 0] = 1 - more
            weights[i, 1] = more - less
            weights[i, 2] = less
            share = 0.0
            for corner in range(3):
                index = pairs[i, corner] * rungs + below
                share += weights[i, corner] * _between(optics_shares, index, rung_share[i])
            ends_m[i] = share * horizons_m[i]

        for i in range(len(spans_m)):
            columns[i] = _column(spans_m[i], ends_m[i], horizons_m[i])

        for i in range(len(spans_m)):
            column = min(int(columns[i]), _COLUMNS - 2)
            near_db = far_db = 0.0
            for corner in range(3):
                index = (pairs[i, corner] * _COLUMNS + column) * rungs + rung[i]
                near_db += weights[i, corner] * _between(losses_db, index, rung_share[i])
                far_db += weights[i, corner] * _between(losses_db, index + rungs, rung_share[i])
            results_db[i] = near_db + (columns[i] - column) * (far_db - near_db)
