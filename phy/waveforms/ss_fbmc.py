"""SS-FBMC: spectral shaping on a filter bank, with no prefix but with tails and costlier pilots."""

from typing import Self

import numpy as np

from ..air_interface.framing import Layout
from ..air_interface.numerology import FbmcNumerology
from ..arrays import BoolArray, ComplexArray
from .multicarrier import FbmcModem, Modem
from .waveform import Dimensions, Waveform

# The last pilots of one grant can lie beside the first of the next, and disturb them by -20 dB.
_PASSES = 2


class SsFbmc(Waveform[FbmcNumerology]):
    checked = True
    settings = ("subcarriers", "reach_khz", "overlap", "burst_ms")

    @classmethod
    def of(cls, dimensions: Dimensions) -> Self:
        grid = FbmcNumerology(*dimensions.shaped_grid, dimensions.overlap)
        return cls(grid, dimensions.longest_run)

    def modem(self, sample_rate_hz: float) -> Modem:
        return FbmcModem(self.grid, sample_rate_hz)

    @property
    def tails_s(self) -> float:
        return (self.grid.overlap - 0.5) * self.grid.symbol_s

    def data_power_share(self, layout: Layout) -> float:
        """The auxiliary symbols of `protect_pilots` take extra power."""
        coupling = self.grid.neighbour_coupling**2
        return 1 / (1 + layout.pilot_share * (1 - coupling) / coupling / 2)

    def protect_pilots(self, cells: ComplexArray, is_pilot: BoolArray) -> ComplexArray:
        """Set each pilot cell's second axis so that the first arrives with no imaginary part."""
        grid = self.grid
        symbol, subcarrier = np.nonzero(is_pilot)
        modem = self.modem(grid.fft_size * grid.spacing_hz)
        sign = 1 - 2 * (grid.indices[subcarrier] % 2)
        for _ in range(_PASSES):
            stray = modem.demodulate(modem.modulate(cells))[2 * symbol, subcarrier].imag
            cells.imag[symbol, subcarrier] -= stray * sign / grid.neighbour_coupling
        return cells
