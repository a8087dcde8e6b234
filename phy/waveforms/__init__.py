"""A file for each waveform. WAVEFORMS holds what a system's `waveform` may name."""

from ..air_interface.numerology import Numerology
from .ldacs import Ldacs
from .ss_fbmc import SsFbmc
from .ss_ofdm import SsOfdm
from .waveform import Dimensions, Waveform

__all__ = ["WAVEFORMS", "Dimensions", "Waveform"]

WAVEFORMS: dict[str, type[Waveform[Numerology]]] = {
    "fbmc": SsFbmc,
    "ofdm": SsOfdm,
    "ldacs": Ldacs,
}
