"""One allocation for all the aircraft in a cell, each of which sees another spectrum."""

import numpy as np
from scipy.sparse import csc_array

from .allocation import Knowledge, run_allocator
from .allocators.allocator import as_shares
from .arrays import BoolArray, FloatArray, IntArray
from .links import Links
from .prediction import Prediction, phy_abstraction
from .resolved import ResolvedSystem


def common_shares(
    system: ResolvedSystem, believed: Links, cell: IntArray, served: BoolArray
) -> FloatArray:
    """A power allocation [link, subcarrier] that the links with the same `cell` number share.

    The K test must hold for every aircraft that can be `served`. `best-rate` tries the
    subcarriers that all, most or any of them would choose, and takes the set with the largest
    product of throughputs. A subcarrier gets the mean of their powers.
    """
    knowledge = Knowledge.exact(system.as_sent(believed))

    def expected(share: FloatArray | None) -> Prediction:
        return phy_abstraction(system, believed, run_allocator(system, knowledge, share))

    own = expected(None)
    _, cell = np.unique(cell, return_inverse=True)
    votes = own.share * (served & (own.throughput_bps > 0))[:, None]
    has_voters = np.bincount(cell, votes.any(axis=1)) > 0
    votes = np.where(
        has_voters[cell, None], votes, own.share
    )  # where nobody gets through, all vote
    voters = np.bincount(cell, votes.any(axis=1))[:, None]
    support = _sum_by_cell(cell, votes > 0)
    mean_share = _sum_by_cell(cell, votes) / np.maximum(support, 1)
    if system.radio.keeps_flat:
        mean_share = (support > 0).astype(float)

    quorums = system.static.allocator.cell_quorums
    candidates = np.array([as_shares(mean_share * (support >= each * voters)) for each in quorums])
    if len(candidates) == 1:
        return np.asarray(candidates[0, cell])
    rates_kbps = [expected(each[cell]).throughput_bps * served / 1e3 for each in candidates]
    best = np.argmax([np.bincount(cell, np.log1p(each)) for each in rates_kbps], axis=0)
    return np.asarray(candidates[best[cell], cell])


def _sum_by_cell(cell: IntArray, rows: FloatArray | BoolArray) -> FloatArray:
    members = csc_array((np.ones(len(cell)), cell, np.arange(len(cell) + 1)))
    return np.asarray(members @ rows.astype(float))
