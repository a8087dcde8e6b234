"""LDACS: a fixed OFDM grid, with the frames and tiles that open implementations have."""

from dataclasses import dataclass

import numpy as np

from ..air_interface.framing import LAYOUTS, TILE_LENGTH, Frame, Layout
from ..air_interface.numerology import CHANNEL_WIDTH_HZ, OfdmNumerology
from ..arrays import BoolArray, ComplexArray, FloatArray, IntArray
from .multicarrier import Modem, OfdmModem
from .waveform import Dimensions, Waveform

LDACS = OfdmNumerology(64, spacing_hz=625e3 / 64, edge=25, prefix_s=17.6e-6, ramp_s=12.8e-6)

# Bonded carriers lie 51 subcarriers apart, and so stay orthogonal: 498 kHz for the raster's 500.
_CARRIER_STEP = 51


@dataclass(frozen=True)
class BondedNumerology(OfdmNumerology):
    """LDACS's carrier with the one below and the one above it, each empty in its middle."""

    @property
    def empty(self) -> tuple[int, ...]:
        return (-_CARRIER_STEP, 0, _CARRIER_STEP)


BONDED = BondedNumerology(256, LDACS.spacing_hz, 76, LDACS.prefix_s, LDACS.ramp_s)

# Each pilot's subcarrier and value.
_FIRST_PILOTS: dict[int, complex] = {-25: 1, -1: -1, 1: -1, 25: -1}
_PILOT_CYCLE: tuple[dict[int, complex], ...] = (
    {-17: 1, 17: -1},
    {-21: 1, -13: 1, 13: 1j, 21: -1j},
    {-25: 1, -9: -1, 9: -1j, 25: -1j},
    {-5: 1, 5: -1j},
    {-1: 1, 1: -1},
)
_LAST_PILOTS: dict[int, complex] = dict(
    zip(
        (*range(-25, 0, 4), *range(1, 26, 4)),
        (1, -1j, 1j, 1, 1j, 1j, -1, -1, 1j, 1j, 1, 1j, -1j, 1),
        strict=True,
    )
)
# On both sides, in a tile's first and last symbol. The phases are in 64ths of a turn.
_TILE_PILOTS = {1: 4, 6: 56, 11: 2, 16: 10, 21: 40, 25: 2}
_TILE_SPARES = (-24, 23)


class Ldacs(Waveform[OfdmNumerology]):
    checked = True
    shapes = False
    settings = ("carrier_coding",)

    @classmethod
    def of(cls, dimensions: Dimensions) -> "Ldacs":
        if dimensions.max_bandwidth_hz <= CHANNEL_WIDTH_HZ:
            return Ldacs(LDACS)
        kind = DualLdacs if dimensions.codes_carriers_apart else BondedLdacs
        return kind(BONDED, longest_run=2 * LDACS.size)

    def modem(self, sample_rate_hz: float) -> Modem:
        return OfdmModem(self.grid, sample_rate_hz)

    def abreast(self, layout: Layout, active: IntArray) -> IntArray:
        """A tile keeps to one half of the channel."""
        return np.maximum(-(-active // LDACS.edge) * layout.bursts, 1)

    def typical_allocations(self) -> list[BoolArray]:
        return [self.grid.indices < 0, self.grid.indices != 0]

    def reverse_preamble(self, share: FloatArray) -> ComplexArray:
        """The forward link's two sync symbols, as in its frames for random access."""
        layout = LAYOUTS["forward"]
        return self.frame(layout, share).known[: layout.sync_symbols]

    def build_frame(self, layout: Layout, active: IntArray) -> Frame:
        indices = self.grid.indices
        known = np.zeros((layout.symbols, len(indices)), np.complex64)
        in_use = np.zeros(known.shape, bool)
        in_use[layout.sync_symbols :, active] = True
        row, within = np.divmod(np.arange(layout.symbols), TILE_LENGTH)
        if layout.bursts:
            ends = within % (TILE_LENGTH - 1) == 0
            for index, phase in _TILE_PILOTS.items():
                known[np.ix_(ends, np.abs(indices) == index)] = np.exp(2j * np.pi * phase / 64)
            in_use[np.ix_(~ends, np.isin(indices, _TILE_SPARES))] = False
        else:
            for symbol, (step, turn) in enumerate([(4, 5 / 12), (2, 1 / 24)]):
                on = np.flatnonzero(indices % step == 0)
                known[symbol, on] = step**0.5 * np.exp(1j * np.pi * turn * np.arange(len(on)) ** 2)
            for symbol, pilots in enumerate([_FIRST_PILOTS, *_PILOT_CYCLE * 10, _LAST_PILOTS], 2):
                known[symbol, np.searchsorted(indices, list(pilots))] = list(pilots.values())
        cells = np.flatnonzero(in_use & (known == 0))
        if layout.bursts:  # tile by tile
            when, subcarrier = np.divmod(cells, len(indices))
            cells = cells[np.lexsort([indices[subcarrier] > 0, row[when]])]
        return Frame(self.grid, known, in_use & (known != 0), cells)


class BondedLdacs(Ldacs):
    """Two neighbouring carriers, each with LDACS's frame. One code and one scheme span both."""

    @property
    def widest(self) -> BoolArray:
        return np.asarray(self.spans()[1])

    def spans(self) -> BoolArray:
        """The cell's own carrier; with the one above; and with the one below."""
        return np.repeat([[0, 1, 0], [0, 1, 1], [1, 1, 0]], LDACS.size, axis=1) > 0

    def typical_allocations(self) -> list[BoolArray]:
        return [self.grid.core & (self.grid.indices < 0), self.grid.core, self.widest]

    def build_frame(self, layout: Layout, active: IntArray) -> Frame:
        carrier, within = np.divmod(active, LDACS.size)
        frames = [Ldacs(LDACS).build_frame(layout, within[carrier == n]) for n in range(3)]
        places = [np.divmod(each.data_order, LDACS.size) for each in frames]
        cells = np.concatenate(
            [when * self.grid.size + n * LDACS.size + k for n, (when, k) in enumerate(places)]
        )
        if not layout.bursts and np.ptp(carrier):  # so that each coded bit may meet either carrier
            cells = np.random.default_rng(0).permutation(cells)
        turn = cells // self.grid.size // (TILE_LENGTH if layout.bursts else 1)
        known, is_pilot = (
            np.hstack([getattr(x, n) for x in frames]) for n in ("known", "is_pilot")
        )
        return Frame(self.grid, known, is_pilot, cells[np.argsort(turn, kind="stable")])


class DualLdacs(BondedLdacs):
    """The same two carriers, each with its own code and its own scheme."""

    @property
    def carriers(self) -> BoolArray:
        return np.array([self.grid.core, ~self.grid.core])
