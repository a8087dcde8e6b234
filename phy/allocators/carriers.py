"""What LDACS can choose: one half of its carrier on the reverse link, and a second carrier."""

from functools import lru_cache

import numpy as np

from ..air_interface.masks import MaskTable
from ..air_interface.numerology import Numerology
from ..arrays import FloatArray
from ..link_adaptation import Decisions, LinkAdaptation
from ..under_mask import power_reductions
from ..units import from_db
from .allocator import FLAT, WORTHWHILE_GAIN, Allocator, as_shares

_WEAKER_DB = np.arange(0, 31, 2)  # the second carrier under the first
# The choice among those takes a carrier's rate as min(log2(1 + SNR/gap), bits), with a gap to
# capacity of 3 dB (assumed) and the 6 bits of 64-QAM.
_SNR_GAP, _MOST_BITS = 2.0, 6.0


class Halves(Allocator):
    """An aircraft may put all its power into the tiles of one side."""

    searches = True

    def decide(self, adaptation: LinkAdaptation, share: FloatArray) -> "Decisions":
        best = adaptation.best_scheme(share)
        grid = adaptation.radio.grid
        if len(
            rows := np.flatnonzero(best.objective < adaptation.rates_bps[-1, grid.core.sum() // 2])
        ):
            for side in (-1, 1):
                half = np.tile(grid.core & (np.sign(grid.indices) == side), (len(rows), 1))
                best.offer(rows, adaptation.of(rows).best_scheme(as_shares(1.0 * half)))
        return best


class Bonding(Allocator):
    """The best of the cell's own carrier, and of that with either neighbour. Each is flat."""

    searches = True

    def decide(self, adaptation: LinkAdaptation, share: FloatArray) -> "Decisions":
        own, *pairs = adaptation.radio.waveform.spans()
        best = adaptation.undecided()
        for span in (*pairs, own):
            ceiling_bps = adaptation.rates_bps[-1, span.sum()] * (1 - WORTHWHILE_GAIN)
            if len(rows := np.flatnonzero(best.objective < ceiling_bps)):
                some = adaptation.of(rows)
                if span is own:
                    best.offer(rows, own_carrier_alone(some))
                else:
                    best.offer(rows, some.best_scheme(_pair(some, 1.0 * own, 1.0 * (span & ~own))))
        return best


def own_carrier_alone(adaptation: LinkAdaptation) -> Decisions:
    """What plain LDACS would choose."""
    radio = adaptation.radio
    alone = as_shares(np.tile(1.0 * radio.grid.core, (len(adaptation.links), 1)))
    return (HALVES if radio.has_halves else FLAT).decide(adaptation, alone)


def mask_reductions(adaptation: LinkAdaptation, shares: FloatArray) -> FloatArray:
    """The factor [link, allocation] by which each link's mask lowers each of `shares`."""
    radio = adaptation.radio
    masks = adaptation.links.masks
    if masks is None:
        return np.ones((len(adaptation.links), len(shares)))
    return _reductions(radio.grid, radio.backoff_db, masks.table, shares.tobytes())[masks.index]


def _pair(adaptation: LinkAdaptation, first: FloatArray, second: FloatArray) -> FloatArray:
    """Two carriers with the powers that promise the most under each link's mask."""
    radio, links = adaptation.radio, adaptation.links
    ratio = from_db(-_WEAKER_DB)
    shares = as_shares(first + ratio[:, None] * second)
    if links.masks is None or radio.layout.bursts:  # each tile must get through by itself
        return np.tile(shares[0], (len(links), 1))
    lower = mask_reductions(adaptation, shares)
    snr = links.signal_w / (links.noise_w_per_hz * radio.grid.spacing_hz * _SNR_GAP)
    snr = snr[:, None] * shares.max(axis=1) / lower
    bits = sum(np.minimum(np.log2(1 + each), _MOST_BITS) for each in (snr, snr * ratio))
    return np.asarray(shares[np.argmax(bits, axis=1)])


@lru_cache(maxsize=64)
def _reductions(
    grid: Numerology, backoff_db: float | None, table: MaskTable, shares: bytes
) -> FloatArray:
    return power_reductions(grid, backoff_db, table, np.frombuffer(shares).reshape(-1, grid.size))


HALVES, BONDING = Halves(), Bonding()
