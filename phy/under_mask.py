"""Keeping an allocation under its transmitter's limits: the cap on density, and the mask.

A mask allows the power A_b in each DME channel b. Subcarrier k, with the share s_k of the power,
leaks s_k·c_bk into it, where c_bk has the waveform's own spectrum, the transmitter's noise and the
amplifier's regrowth. An allocation that breaks Σ_k s_k·c_bk ≤ A_b is cut down to

    s_k ≤ μ_b / c_bk

with the largest μ_b that fits, so that no subcarrier uses up more of the allowance than another.
The power that this frees goes to the others. Regrowth depends on the allocation, so the result is
checked once more and, if need be, lowered as a whole. A flat spectrum is only ever lowered so.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .air_interface.emissions import Bands
from .air_interface.masks import Masks, MaskTable
from .air_interface.numerology import Numerology
from .arrays import BoolArray, FloatArray, IntArray, distinct_rows
from .compiling import compiled, compiled_in_place
from .radio import Radio
from .waveforms import Waveform

_EXACT = 1 + 1e-9
_NEARLY_FULL = 1.05  # a flat spectrum that needs no more reduction than this counts as allowed
_ROUNDS = 3
# A subcarrier with over half its power in a DME channel is charged 10 % more, since it may carry
# more pilots than others. Assumed.
_INSIDE, _PILOTS_MARGIN = 0.5, 1.1


def limited(radio: Radio, masks: Masks | None, share: FloatArray) -> FloatArray:
    """`share` [link, subcarrier] within the density that `radio` may have, and under `masks`."""
    share = np.minimum(share, radio.most_share)
    if masks is None:
        return share
    first, which = distinct_rows(np.column_stack([masks.index, share]))
    share, index = share[first], masks.index[first]
    for bands, rows in masks.table.by_bands(index):
        share[rows] = _fitted(radio, bands, masks.table.allowed[index[rows]], share[rows])
    return share[which]


def charged_leakage(bands: Bands, grid: Numerology) -> FloatArray:
    """c_bk [band, subcarrier] of a shaped spectrum, without regrowth."""
    leakage = bands.leakage(grid)
    return np.asarray(leakage * np.where(leakage > _INSIDE, _PILOTS_MARGIN, 1))


def _fitted(radio: Radio, bands: Bands, allowed: FloatArray, wanted: FloatArray) -> FloatArray:
    grid = radio.grid
    backoff_db = radio.backoff_db
    leakage = charged_leakage(bands, grid) if radio.shapes else bands.leakage(grid)
    share = wanted.copy()
    rows = np.flatnonzero(np.isfinite(allowed).any(axis=1))
    regrowth: FloatArray = np.zeros((len(rows), len(leakage)))
    for _ in range(2 if radio.cuts_to_mask and backoff_db is not None else 1):
        if radio.cuts_to_mask:
            per_share = regrowth / np.maximum(share[rows].sum(axis=1, keepdims=True), 1e-300)
            share[rows] = _fill(wanted[rows], leakage, per_share, allowed[rows], radio.most_share)
        regrowth = bands.regrowth(grid, backoff_db, share[rows])
        over = ((share[rows] @ leakage.T + regrowth) / allowed[rows]).max(axis=1)
        rows, regrowth, over = (each[over > _EXACT] for each in (rows, regrowth, over))
    share[rows] /= over[:, None]
    return share


@compiled
def _fill(
    wanted: FloatArray, leakage: FloatArray, regrowth: FloatArray, allowed: FloatArray, most: float
) -> FloatArray:
    """`cut_down` for each link's `wanted` shares [link, subcarrier]."""
    shares = wanted.copy()
    ones = np.ones(wanted.shape[1])
    ceiling = np.empty(wanted.shape[1])
    cost = np.empty(leakage.shape)
    for link in range(len(shares)):
        for band in range(len(leakage)):
            for k in range(len(ones)):
                cost[band, k] = leakage[band, k] + regrowth[link, band]
        cut_down(shares[link], ones, cost, allowed[link], most, ceiling)
    return shares


@compiled_in_place
def cut_down(
    share: FloatArray,
    count: FloatArray,
    cost: FloatArray,
    allowed: FloatArray,
    most: float,
    ceiling: FloatArray,
) -> None:
    """Cut `share` to s_k ≤ μ_b / c_bk in every band b. Each k stands for `count` subcarriers.

    The power that this frees goes to the uncut ones, up to _ROUNDS times. `ceiling` is workspace.
    """
    size = len(share)
    total = 0.0
    for k in range(size):
        total += count[k] * share[k]
        ceiling[k] = most
    for rounds_left in range(_ROUNDS, -1, -1):
        for band in range(len(cost)):
            level = _level(share, count, cost[band], allowed[band])
            for k in range(size if level < np.inf else 0):
                ceiling[k] = min(ceiling[k], level / cost[band, k])
                share[k] = min(share[k], ceiling[k])
        spare = total
        free = 0.0
        for k in range(size):
            spare = spare - count[k] * share[k]
            free = free + count[k] * share[k] * (share[k] < ceiling[k])
        if rounds_left == 0 or spare < 1e-4 or free == 0:
            break
        for k in range(size):
            share[k] = min(share[k] * (1 + spare / free), ceiling[k])


@compiled_in_place
def _level(share: FloatArray, count: FloatArray, cost: FloatArray, allowed: float) -> float:
    """The μ at which Σ min(share·cost, μ) is `allowed`; infinite if the whole sum is no more."""
    whole = 0.0
    for k in range(len(share) if allowed < np.inf else 0):
        whole += count[k] * share[k] * cost[k]
    if whole <= allowed:
        return np.inf
    level = 0.0
    before = -1.0
    while True:  # Newton's method, which ends on a sum of straight pieces
        under = 0.0
        over = 0.0
        for k in range(len(share)):
            leak = share[k] * cost[k]
            under = under + count[k] * leak * (leak <= level)
            over = over + count[k] * (leak > level)
        if over in (before, 0.0):
            return level
        level = max((allowed - under) / over, level)
        before = over


@dataclass(frozen=True)
class Widths:
    """For each mask and width, the contiguous span whose power has to be reduced least.

    The first width is that of the 500 kHz channel.
    """

    spans: BoolArray  # [span, subcarrier]
    cheapest: IntArray  # [mask, width]: into `spans`
    reduction: FloatArray  # [mask, width]: the factor by which its power must fall, at least 1

    def widest(self, mask: IntArray, allowed: BoolArray) -> BoolArray:
        """The span [link, subcarrier] of each link's last `allowed` [link, width], or its first."""
        width = (allowed * np.arange(allowed.shape[1])).max(axis=1)
        return np.asarray(self.spans[self.cheapest[mask, width]])

    @property
    def counts(self) -> IntArray:
        """The subcarriers of each width."""
        return np.unique(self.spans.sum(axis=1))


def widths(radio: Radio, table: MaskTable) -> Widths:
    return _widths(radio.waveform, radio.backoff_db, table)


@lru_cache(maxsize=64)
def _widths(waveform: Waveform[Numerology], backoff_db: float | None, table: MaskTable) -> Widths:
    spans = waveform.spans()
    counts = spans.sum(axis=1)
    reduction = power_reductions(waveform.grid, backoff_db, table, spans / counts[:, None])
    cheapest = np.column_stack(
        [
            some[reduction[:, some].argmin(axis=1)]
            for some in (np.flatnonzero(counts == each) for each in np.unique(counts))
        ]
    )
    return Widths(spans, cheapest, np.take_along_axis(reduction, cheapest, axis=1))


def power_reductions(
    grid: Numerology, backoff_db: float | None, table: MaskTable, shares: FloatArray
) -> FloatArray:
    """The factor [mask, allocation] by which each of `shares` must be lowered, at least 1."""
    factor = np.ones((len(table.allowed), len(shares)))
    for bands, rows in table.by_bands(np.arange(len(factor))):
        for leaked, allowed in zip(
            bands.power(grid, backoff_db, shares).T, table.allowed[rows].T, strict=True
        ):
            factor[rows] = np.maximum(factor[rows], leaked / allowed[:, None])
    return np.where(factor > _EXACT, factor, 1.0)


def usable(radio: Radio, masks: Masks | None, links: int) -> BoolArray:
    """The widest span [link, subcarrier] that each link may fill evenly with its full power.

    It always has the channel itself, even where that needs less power.
    """
    if masks is None or not radio.is_wide:
        return np.broadcast_to(radio.waveform.widest, (links, radio.grid.size))
    found = widths(radio, masks.table)
    return found.widest(masks.index, found.reduction[masks.index] <= _NEARLY_FULL)


def fullest(radio: Radio, table: MaskTable | None) -> FloatArray:
    """An upper envelope [mask, subcarrier] of a cell's power shares, which may sum to over 1.

    It is the larger of its usable span at full power, and its whole width cut to the mask.
    """
    if table is None:
        return np.asarray(radio.waveform.widest / radio.waveform.widest.sum())[None]
    found = widths(radio, table)
    masks = Masks(table, np.arange(len(table.allowed)))
    spans = usable(radio, masks, len(masks.index)), found.spans[found.cheapest[:, -1]]
    flat, thin = (limited(radio, masks, x / x.sum(axis=1, keepdims=True)) for x in spans)
    return np.maximum(flat, thin)
