"""LDACS's reverse link, whose aircraft may put all its power into the tiles of one side."""

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import FloatArray
from .allocator import Allocator

if TYPE_CHECKING:
    from ..link_adaptation import Decisions, LinkAdaptation


class Halves(Allocator):
    searches = True

    def decide(self, adaptation: "LinkAdaptation", share: FloatArray) -> "Decisions":
        best, grid = adaptation.best_scheme(share), adaptation.system.grid
        if len(rows := np.flatnonzero(best.worth < adaptation.rates_bps[-1, grid.edge])):
            for side in (-1, 1):
                half = np.tile(np.sign(grid.indices) == side, (len(rows), 1)) / grid.edge
                best.offer(rows, adaptation.take(rows).best_scheme(half))
        return best


HALVES = Halves()
