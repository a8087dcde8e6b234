"""SS-OFDM: spectral shaping on OFDM with a cyclic prefix."""

from typing import Self

from ..air_interface.numerology import OfdmNumerology, shaped_grid
from .multicarrier import Modem, OfdmModem
from .waveform import Dimensions, Waveform


class SsOfdm(Waveform[OfdmNumerology]):
    checked = True
    settings = ("subcarriers", "prefix_us", "window_us")

    @classmethod
    def of(cls, dimensions: Dimensions) -> Self:
        grid = shaped_grid(dimensions.subcarriers, dimensions.max_bandwidth_hz)
        ramp_s = min(dimensions.window_s, dimensions.prefix_s)
        return cls(OfdmNumerology(*grid, dimensions.prefix_s, ramp_s))

    def modem(self, sample_rate_hz: float) -> Modem:
        return OfdmModem(self.grid, sample_rate_hz)
