"""SS-OFDM: spectral shaping on OFDM with a cyclic prefix."""

from typing import TYPE_CHECKING, Self

from ..air_interface.numerology import OfdmNumerology, shaped_grid
from ..modem.multicarrier import Modem, OfdmModem
from .waveform import Waveform

if TYPE_CHECKING:
    from ..system import System


class SsOfdm(Waveform[OfdmNumerology]):
    settings = ("subcarriers", "prefix_us")

    @classmethod
    def of(cls, system: "System", subcarriers: int) -> Self:
        return cls(OfdmNumerology(*shaped_grid(subcarriers), system.prefix_us / 1e6))

    def modem(self, sample_rate_hz: float) -> Modem:
        return OfdmModem(self.grid, sample_rate_hz)
