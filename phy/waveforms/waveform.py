"""What the abstraction, the modems and the network ask of a waveform."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Generic, TypeVar

import numpy as np

from ..air_interface.framing import PREAMBLE_S, TILE_CELLS, Frame, Layout
from ..air_interface.numerology import Numerology, shaped_grid
from ..arrays import GOLDEN_FRACTION, BoolArray, ComplexArray, FloatArray, IntArray
from .multicarrier import Modem

Grid = TypeVar("Grid", bound=Numerology, covariant=True)

_TYPICAL_WIDTHS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 44, 62, 88)


@dataclass(frozen=True)
class Dimensions:
    """What a system's keys say of its waveform. Each waveform takes those that it has."""

    subcarriers: int  # across 1 MHz
    max_bandwidth_hz: float
    overlap: int
    prefix_s: float
    window_s: float
    reach_hz: float  # to each side of the carrier, within which its band may lie
    codes_carriers_apart: bool

    @property
    def shaped_grid(self) -> tuple[int, float, int]:
        """The FFT size, spacing and edge of all the subcarriers within reach."""
        return shaped_grid(self.subcarriers, 2 * self.reach_hz)

    @property
    def longest_run(self) -> int:
        """How many of those fit into the bandwidth."""
        _, _, edge = shaped_grid(self.subcarriers, self.max_bandwidth_hz)
        return 2 * edge


@dataclass(frozen=True)
class Waveform(ABC, Generic[Grid]):
    """A grid with its frames, pilots, modem and overheads. The defaults suit spectral shaping."""

    grid: Grid
    longest_run: int | None = None  # of subcarriers that it may occupy; by default all

    shapes: ClassVar[bool] = True  # whether an allocator chooses its subcarriers and their powers
    settings: ClassVar[tuple[str, ...]] = ()  # the keys of a system that others may not have
    checked: ClassVar[bool] = False  # whether `make calibrate` and `make accuracy` cover it

    @classmethod
    @abstractmethod
    def of(cls, dimensions: Dimensions) -> "Waveform[Grid]":
        """The waveform with these `dimensions`."""

    @abstractmethod
    def modem(self, sample_rate_hz: float) -> Modem:
        """Its modulator and demodulator at this rate."""

    @property
    def tails_s(self) -> float:
        """How much longer a burst lasts than its symbols."""
        return 0.0

    def abreast(self, layout: Layout, active: IntArray) -> IntArray:
        """How many coding blocks lie side by side on so many `active` subcarriers."""
        return np.ones_like(active)

    def typical_allocations(self) -> list[BoolArray]:
        """Sets of subcarriers, from few to all, between which the abstraction interpolates."""
        size = self.grid.size
        most = self.most_active
        widths = [*(each for each in _TYPICAL_WIDTHS if each < most), most]
        return [np.roll(np.arange(size) < each, (size - each) // 2) for each in widths]

    @property
    def most_active(self) -> int:
        """The most subcarriers that it uses at once."""
        return self.longest_run or self.grid.size

    @property
    def widest(self) -> BoolArray:
        """So many subcarriers, around the carrier."""
        spare = (self.grid.size - self.most_active) // 2
        return np.pad(np.ones(self.most_active, bool), spare)

    @property
    def carriers(self) -> BoolArray:
        """The parts [carrier, subcarrier] that each have a code and a scheme of their own."""
        return np.ones((1, self.grid.size), bool)

    def spans(self) -> BoolArray:
        """Each run of subcarriers [span, subcarrier] that reaches out from the 500 kHz channel.

        The more central come first.
        """
        first, *_, last = np.flatnonzero(self.grid.core)
        place = np.arange(self.grid.size)
        ends = [
            (low, high)
            for low in range(first + 1)
            for high in range(last, min(low + self.most_active, len(place)))
        ]
        ends.sort(key=lambda each: abs(sum(each) - first - last))
        return np.array([(low <= place) & (place <= high) for low, high in ends])

    def data_power_share(self, layout: Layout) -> float:
        """The power of a data cell over the mean, for the same EIRP in every system."""
        return 1.0

    def protect_pilots(self, cells: ComplexArray, is_pilot: BoolArray) -> ComplexArray:
        """`cells` [symbol, subcarrier], changed so that their neighbours leave the pilots clean."""
        return cells

    def frame(self, layout: Layout, share: FloatArray | None = None) -> Frame:
        """The frame on the subcarriers that have a `share` of the power; by default on all."""
        active = range(self.grid.size) if share is None else np.flatnonzero(share).tolist()
        return _cached_frame(self, layout, tuple(active))

    def reverse_preamble(self, share: FloatArray) -> ComplexArray:
        """The cells [symbol, subcarrier] by which a ground station finds an aircraft's burst.

        They last as long as LDACS's, and have fixed pseudo-random phases.
        """
        symbols = max(round(PREAMBLE_S / self.grid.symbol_s), 2)
        quarters = np.random.default_rng(0).integers(4, size=(symbols, self.grid.size))
        return np.asarray(np.exp(0.5j * np.pi * (quarters + 0.5)) * (share > 0), np.complex64)

    def build_frame(self, layout: Layout, active: IntArray) -> Frame:
        """Pilots on a golden-ratio lattice, which covers any allocation evenly."""
        size = self.grid.size
        count = len(active)
        first = layout.sync_symbols
        # On few subcarriers a frame lasts longer, to hold a tile's worth of cells and pilots.
        symbols = max(layout.symbols, -(-TILE_CELLS // count))
        known = np.zeros((symbols, size), np.complex64)
        after_sync = np.zeros(known.shape, bool)
        after_sync[first:, active] = True
        # A chirp alone confuses a delay with a shift in frequency, so a rising and a falling one.
        slopes = (-1) ** np.arange(first)[:, None]
        known[:first, active] = np.exp(1j * np.pi * slopes * np.arange(count) ** 2 / count)
        n = np.arange(round(layout.pilot_share * symbols * count)) + 0.5
        when = first + n / len(n) * (symbols - first)
        known[when.astype(int), active[(n * GOLDEN_FRACTION % 1 * count).astype(int)]] = 1

        # The helical interleaver suits 50 subcarriers; on some other counts it would put
        # neighbouring bits on one subcarrier. So each symbol is shuffled in a fixed way.
        cells = np.random.default_rng(0).permutation(np.flatnonzero(after_sync & (known == 0)))
        cells = cells[round(layout.spare_share * symbols * count) :]
        cells = cells[np.argsort(cells // size, kind="stable")]
        return Frame(self.grid, known, after_sync & (known != 0), cells)


@lru_cache(maxsize=512)
def _cached_frame(waveform: Waveform[Numerology], layout: Layout, active: tuple[int, ...]) -> Frame:
    return waveform.build_frame(layout, np.array(active))
