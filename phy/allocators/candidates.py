"""The two families of allocations that `best-rate` searches, on the `rough_deficit`.

A family lines the subcarriers up in *places*, and a candidate is a run of those with a scheme.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ..abstraction.calibration import EVEN_POWERS, LEAST_ISLAND, MOST_TILE_ERASED
from ..abstraction.coded.block_deficit import modulations
from ..abstraction.coded.rough_deficit import Disturbances, Lineup, RoughDeficits, each_deficit
from ..abstraction.trust import erased_subcarriers, has_islands, on_islands
from ..air_interface.masks import Masks
from ..arrays import BoolArray, FloatArray, IntArray
from ..radio import Radio
from ..rates import net_rates_bps
from ..under_mask import limited, usable, widths
from ..units import to_db
from .allocator import as_shares
from .sweeps import OFF_CENTRE, Candidates, Goals, Layout, sweep
from .window_powers import WindowPowers, window_powers

# Near the even power a subcarrier's slope s = -dℓ/d ln P falls about as P^(-2/3). Equal marginal
# gains s/P then give P ∝ s^0.6, which is held within these factors of the even power.
_FILLING, _LEAST_WEIGHT, _MOST_WEIGHT = 0.6, 0.7, 2.5
_JUST_UNDER = 1 - 1e-5  # so that rounding does not lead to a cut of what has been lowered


class Family(ABC):
    radio: Radio
    rough: RoughDeficits
    layout: Layout
    powers: WindowPowers
    places: IntArray  # [link]: how many it may use

    def best(self, goals: Goals) -> Candidates:
        return sweep(self.rough, self.layout, self.powers, goals)

    @abstractmethod
    def shares(self, rows: IntArray, start: IntArray, count: IntArray) -> FloatArray:
        """The allocations [row, subcarrier] of candidates, before a mask cuts them."""


class Windows(Family):
    """Runs of neighbouring subcarriers within `span`, with equal power as far as a mask allows.

    With a `radio` that `keeps_flat`, the mask lowers each as a whole.
    """

    def __init__(
        self, radio: Radio, disturbances: Disturbances, masks: Masks | None, span: BoolArray
    ) -> None:
        links = len(disturbances.snr_db)
        subcarriers = np.flatnonzero(span)
        in_order = Lineup(np.tile(subcarriers, (links, 1)), np.ones((links, len(span))))
        self.radio = radio
        self.disturbances = disturbances
        self.masks = masks
        self.span = span
        self.rough = disturbances.summed(np.arange(links), in_order)
        self.layout = Layout(
            rates_bps=net_rates_bps(radio),
            modulation=modulations(radio)[1],
            offset=int(subcarriers[0]),
            mask=masks.index if masks else np.zeros(links, np.int64),
            share_db=np.zeros((0, 0)),
        )
        table = masks.table if masks else None
        self.powers = window_powers(radio, table)
        self.places = np.full(links, len(subcarriers))
        if masks and radio.layout.bursts and radio.cuts_to_mask:
            self.places -= _too_many_erased(radio, masks, span)
        np.minimum(self.places, radio.waveform.most_active, out=self.places)

    def shares(self, rows: IntArray, start: IntArray, count: IntArray) -> FloatArray:
        within = np.arange(self.radio.grid.size) - self.layout.offset - start[:, None]
        share: FloatArray = ((within >= 0) & (within < count[:, None])) / count[:, None]
        if self.masks is None or self.radio.cuts_to_mask:
            return share
        return limited(self.radio, self.masks.take(rows), share) * _JUST_UNDER


def _too_many_erased(radio: Radio, masks: Masks, span: BoolArray) -> IntArray:
    """By how many subcarriers [link] the masks cut more out of `span` than a tile bears."""
    distinct, which = np.unique(masks.index, return_inverse=True)
    flat = np.tile(span / span.sum(), (len(distinct), 1))
    cut = limited(radio, Masks(masks.table, distinct), flat)
    return np.asarray(np.maximum(erased_subcarriers(cut) - MOST_TILE_ERASED, 0)[which])


class Near(NamedTuple):
    """Where some links of `Windows` have got to."""

    rows: IntArray
    scheme: IntArray
    width: IntArray
    share: FloatArray  # [row, subcarrier]
    per_hit: FloatArray  # [row, side]: the κ of interference


class Filled(Family):
    """The best subcarriers wherever they lie, with mercury/water-filling among them.

    It keeps to the span that the mask allows at full power.
    """

    def __init__(self, windows: Windows, near: Near) -> None:
        radio = windows.radio
        masks = windows.masks and windows.masks.take(near.rows)
        lower_db: FloatArray = np.zeros(len(near.rows))
        if masks:
            lower_db = to_db(widths(radio, masks.table).reduction[masks.index, 0])
        even_db = to_db(np.minimum(1 / near.width, radio.most_share)) - lower_db
        weaker = _deficits(windows, near, even_db - 1)
        stronger = _deficits(windows, near, even_db + 1)
        is_open = windows.span & _open_around(radio, masks, near.share)

        slope = np.maximum(weaker - stronger, 1e-4)
        typical = slope.mean(axis=1, where=is_open, keepdims=True)
        most = np.clip(radio.most_share * near.width, 1, _MOST_WEIGHT)[:, None]
        self._weight = np.clip((slope / typical) ** _FILLING, _LEAST_WEIGHT, most)

        badness = (weaker + stronger) / 2 + OFF_CENTRE * np.abs(radio.grid.indices)
        badness[~is_open] = 1e3
        if has_islands(radio):
            badness += 1e2 * _joining_level(badness)
        self._order = np.argsort(badness, axis=1, kind="stable")

        self.radio = radio
        self.places = is_open.sum(axis=1)
        order = np.ascontiguousarray(self._order[:, : self.places.max()])
        self.rough = windows.disturbances.summed(near.rows, Lineup(order, self._weight))
        total = np.cumsum(np.take_along_axis(self._weight, order, axis=1), axis=1)
        share_db = to_db(np.minimum(1 / total, radio.most_share)) - lower_db[:, None]
        mask = windows.layout.mask[near.rows]
        self.layout = windows.layout._replace(mask=mask, share_db=share_db)
        self.powers = windows.powers

    def shares(self, rows: IntArray, start: IntArray, count: IntArray) -> FloatArray:
        order = self._order[rows]
        on = np.empty(order.shape, bool)
        np.put_along_axis(on, order, np.arange(order.shape[1]) < count[:, None], axis=1)
        return as_shares(self._weight[rows] * (on & ~on_islands(self.radio, on)))


def _open_around(radio: Radio, masks: Masks | None, share: FloatArray) -> BoolArray:
    """The `usable` subcarriers. A band that can move is placed around the best `share` so far."""
    is_usable = usable(radio, masks, len(share))
    size = radio.grid.size
    most = radio.waveform.most_active
    if most == size:
        return is_usable
    is_full = share > EVEN_POWERS * share.max(axis=1, keepdims=True)
    place = np.arange(size)
    middle = np.where(is_full.any(axis=1), is_full @ place / is_full.sum(axis=1).clip(1), size / 2)
    first = np.rint(middle - (most - 1) / 2).clip(0, size - most)[:, None]
    is_allowed = is_usable | is_full | (masks is None)
    return np.asarray(is_allowed & (first <= place) & (place < first + most))


def _deficits(windows: Windows, near: Near, share_db: FloatArray) -> FloatArray:
    """[row, subcarrier] with this share of the power [row] on each; 1 outside the span."""
    modulation = windows.layout.modulation[near.scheme]
    snr_db = windows.rough.snr_db[near.rows] + share_db
    clean, added = each_deficit(windows.rough, near.rows, modulation, snr_db)
    deficit = np.ones((len(near.rows), len(windows.span)))
    side = (windows.radio.grid.indices[windows.span] > 0).astype(int)
    deficit[:, windows.span] = clean[:, None] + near.per_hit[:, side] * added
    return deficit


def _joining_level(badness: FloatArray) -> FloatArray:
    """The threshold of `badness` from which each subcarrier is on, and not `on_islands`."""
    bridged = minimum_filter1d(badness, 3, mode="nearest")
    length = LEAST_ISLAND + 5
    worst_around = maximum_filter1d(bridged, length, mode="constant", cval=1e3)
    joined: FloatArray = minimum_filter1d(worst_around, length, mode="nearest")
    return np.maximum(badness, joined)
