"""One link: pulses, allocators, modems and the PHY abstraction. No geography, time or files."""

from .abstraction.prediction import Prediction, predict
from .allocators.k_test import allocate, integrate_psd
from .channel.pulses import Pulse
from .choice import Choice
from .links import Interferer, Link, Links
from .modem.monte_carlo import Measurement, Stop, measure
from .system import System, preset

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
