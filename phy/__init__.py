"""One link: pulses, allocators, modems and the PHY abstraction. No geography, time or files."""

from .abstraction import Prediction, predict
from .allocation import allocate, integrate_psd
from .choice import Choice
from .links import Interferer, Link, Links
from .pulses import Pulse
from .system import System, preset
from .waveform.monte_carlo import Measurement, Stop, measure

__all__ = [
    "Choice",
    "Interferer",
    "Link",
    "Links",
    "Measurement",
    "Prediction",
    "Pulse",
    "Stop",
    "System",
    "allocate",
    "integrate_psd",
    "measure",
    "predict",
    "preset",
]
