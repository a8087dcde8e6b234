"""The powers that a mask leaves on each window, worked out by segments and kept.

A *window* is a run of neighbouring subcarriers. A *segment* is a run on one side of the carrier
that lies in the same DME channel, or in none, and whose subcarriers are therefore cut alike. This
is `under_mask.limited` with a segment in place of each subcarrier, and with regrowth from the first
lags of the autocorrelation alone. It depends on the mask alone, so a cell's links all share it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..air_interface.amplifier import bins, distort, distortion_orders
from ..air_interface.masks import MaskTable
from ..air_interface.numerology import Numerology
from ..arrays import FloatArray, IntArray
from ..compiling import compiled_in_place
from ..radio import Radio
from ..under_mask import charged_leakage, cut_down

_INSIDE = 0.1  # of a subcarrier's power, from which it lies in a channel
_LAGS = 64
_SPILL = 0.35  # of all distortion: it has 1/2 at a flat spectrum's edge, and falls from there
_KEPT_MASKS = 512
STEP_DB = -0.01  # of a kept share; 0 stands for one that is not worked out yet


class Leakage(NamedTuple):
    """Arrays are first [each of `MaskTable.bands`]."""

    edges: IntArray  # [., segment + 1]: the first subcarrier of each
    running: FloatArray  # [., band, subcarrier + 1]: the running sum of c_bk
    by_lag: FloatArray  # [., band, 2·lag]: from the distortion's autocorrelation to its power there


class _Scratch(NamedTuple):
    size: FloatArray  # [segment]: its subcarriers
    share: FloatArray
    ceiling: FloatArray
    own: FloatArray  # [band, segment]: the leakage without regrowth
    cost: FloatArray
    correlation: FloatArray  # [2·lag]
    work: FloatArray  # [2, lag]


class WindowPowers(NamedTuple):
    allowed: FloatArray  # [mask, band]
    bands_index: IntArray  # [mask]
    leakage: Leakage
    most_share: float
    cuts: bool  # whether segments are turned down singly, or all alike
    phasors: FloatArray  # [subcarrier + 1, 2·lag]: the running sum of exp(-j2π·f_k·lag)
    orders: FloatArray  # the amplifier's
    spill_db: float  # its distortion beside a strong segment, over that one's density
    steps: IntArray  # [slot, first, last, segment]: the shares and then the largest, in STEP_DB
    owner: IntArray  # [slot]: the mask that it holds
    scratch: _Scratch


def window_powers(radio: Radio, table: MaskTable | None) -> WindowPowers:
    """With no `table`, there is one mask that allows everything."""
    cuts = radio.cuts_to_mask or table is None
    return _window_powers(radio.grid, radio.backoff_db, radio.most_share, cuts, table)


@lru_cache(maxsize=16)
def _window_powers(
    grid: Numerology,
    backoff_db: float | None,
    most_share: float,
    cuts: bool,
    table: MaskTable | None,
) -> WindowPowers:
    allowed = table.allowed if table else np.zeros((1, 0))
    leakage = _leakage(grid, table)
    segments = leakage.edges.shape[1] - 1
    slots = min(len(allowed), _KEPT_MASKS)
    turns = np.outer(grid.indices, np.arange(_LAGS)) / bins(grid)
    phasors = np.exp(-2j * np.pi * turns).view(float)
    orders = np.zeros(0) if backoff_db is None else distortion_orders(backoff_db)
    return WindowPowers(
        allowed=allowed,
        bands_index=table.bands_index if table else np.zeros(1, np.int64),
        leakage=leakage,
        most_share=most_share,
        cuts=cuts,
        phasors=np.ascontiguousarray(_running(phasors.T).T, np.float32),
        orders=orders,
        spill_db=10 * math.log10(_SPILL * orders.sum() + 1e-30),
        steps=np.zeros((slots, grid.size, grid.size, segments + 1), np.int16),
        owner=np.full(slots, -1),
        scratch=_Scratch(
            size=np.zeros(segments),
            share=np.zeros(segments),
            ceiling=np.zeros(segments),
            own=np.zeros((allowed.shape[1], segments)),
            cost=np.zeros((allowed.shape[1], segments)),
            correlation=np.zeros(2 * _LAGS, np.float32),
            work=np.zeros((2, _LAGS), np.float32),
        ),
    )


def _leakage(grid: Numerology, table: MaskTable | None) -> Leakage:
    middle = grid.size // 2
    if table is None:
        none = np.zeros((1, 0, 0))
        return Leakage(np.array([[0, middle, grid.size]]), none, none.astype(np.float32))
    leakage = np.array([charged_leakage(each, grid) for each in table.bands])
    borders = [1 + np.flatnonzero(np.diff(each > _INSIDE).any(axis=0)) for each in leakage]
    starts = [np.union1d(each, [middle]) for each in borders]
    edges = np.full((len(starts), max(map(len, starts)) + 2), grid.size)
    for row, each in zip(edges, starts, strict=True):
        row[: 1 + len(each)] = [0, *each]
    by_lag = np.array([each.by_lag(grid)[:, : 2 * _LAGS] for each in table.bands], np.float32)
    return Leakage(edges, _running(leakage), by_lag)


def _running(values: FloatArray) -> FloatArray:
    return np.asarray(np.cumulative_sum(values, axis=-1, include_initial=True))


@compiled_in_place
def slot_of(powers: WindowPowers, mask: int) -> int:
    """Where the windows of `mask` are kept. Those of another mask make way."""
    slot = mask % len(powers.owner)
    if powers.owner[slot] not in (mask, -1):
        powers.steps[slot] = 0
    powers.owner[slot] = mask
    return slot


@compiled_in_place
def work_out(powers: WindowPowers, slot: int, start: int, stop: int) -> None:
    """Fill in `steps` for the window from `start` to before `stop`."""
    mask = powers.owner[slot]
    allowed = powers.allowed[mask]
    bands = powers.bands_index[mask]
    edges = powers.leakage.edges[bands]
    running = powers.leakage.running[bands]
    count, share, ceiling, own, cost, correlation, work = powers.scratch
    for g in range(len(count)):
        low = min(max(edges[g], start), stop)
        high = min(max(edges[g + 1], start), stop)
        count[g] = high - low
        for band in range(len(allowed)):
            own[band, g] = (running[band, high] - running[band, low]) / max(count[g], 1) + 1e-30
            cost[band, g] = own[band, g]

    over = 1.0
    for _ in range(2):
        share[:] = min(1 / (stop - start), powers.most_share)
        if powers.cuts:
            cut_down(share, count, cost, allowed, powers.most_share, ceiling)
        if len(powers.orders) > 0 and len(allowed) > 0:
            _correlate(powers, edges, start, stop)
            distort(correlation, powers.orders, work)
        over = 1.0
        for band in range(len(allowed)):
            regrowth = np.float32(0)
            for n in range(len(correlation)):
                regrowth += correlation[n] * powers.leakage.by_lag[bands, band, n]
            leaked = 0.0
            for g in range(len(count)):
                cost[band, g] = own[band, g] + max(regrowth, 0)
                leaked += count[g] * share[g] * cost[band, g]
            over = max(over, leaked / allowed[band])
        if over < 1 + 1e-6 or not powers.cuts:
            break
    steps = powers.steps[slot, start, stop - 1]
    steps[-1] = np.iinfo(np.int16).max
    for g in range(len(count)):
        share_db = 10 * math.log10(max(share[g] / over, 1e-20))
        steps[g] = max(round(share_db / STEP_DB), 1)
        if count[g] > 0:
            steps[-1] = min(steps[-1], steps[g])


@compiled_in_place
def _correlate(powers: WindowPowers, edges: IntArray, start: int, stop: int) -> None:
    """The normalised autocorrelation of the segments' shares."""
    count, share, _, _, _, correlation, _ = powers.scratch
    total = 0.0
    for g in range(len(count)):
        total += count[g] * share[g]
    correlation[:] = 0
    for g in range(len(count)):
        if count[g] > 0:
            low = powers.phasors[max(edges[g], start)]
            high = powers.phasors[min(edges[g + 1], stop)]
            part = np.float32(share[g] / total)
            for n in range(len(correlation)):
                correlation[n] += part * (high[n] - low[n])
