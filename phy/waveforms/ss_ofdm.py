"""SS-OFDM: spectral shaping on OFDM with a cyclic prefix."""

from typing import TYPE_CHECKING, Self

from ..air_interface.numerology import OfdmNumerology, shaped_grid
from ..modem.multicarrier import Modem, OfdmModem
from .waveform import Waveform

if TYPE_CHECKING:
    from ..system import System


class SsOfdm(Waveform[OfdmNumerology]):
    checked = True
    settings = ("subcarriers", "prefix_us", "window_us")

    @classmethod
    def of(cls, system: "System", subcarriers: int) -> Self:
        ramp_s = min(system.window_us, system.prefix_us) / 1e6
        return cls(
            OfdmNumerology(
                *shaped_grid(subcarriers, system.max_bandwidth_hz), system.prefix_us / 1e6, ramp_s
            )
        )

    def modem(self, sample_rate_hz: float) -> Modem:
        return OfdmModem(self.grid, sample_rate_hz)
