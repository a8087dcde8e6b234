"""SS-OFDM: spectral shaping on OFDM with a cyclic prefix."""

from typing import Self

from ..air_interface.numerology import OfdmNumerology
from .multicarrier import Modem, OfdmModem
from .waveform import Dimensions, Waveform


class SsOfdm(Waveform[OfdmNumerology]):
    checked = True
    settings = ("subcarriers", "reach_khz", "prefix_us", "window_us")

    @classmethod
    def of(cls, dimensions: Dimensions) -> Self:
        ramp_s = min(dimensions.window_s, dimensions.prefix_s)
        grid = OfdmNumerology(*dimensions.shaped_grid, dimensions.prefix_s, ramp_s)
        return cls(grid, dimensions.longest_run)

    def modem(self, sample_rate_hz: float) -> Modem:
        return OfdmModem(self.grid, sample_rate_hz)
