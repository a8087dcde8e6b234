"""One link: pulses, allocators, modems and the PHY abstraction. No geography, time or files."""

from .abstraction import Prediction, predict
from .allocation import allocate, integrate_psd
from .links import Interferer, Link, Links
from .pulses import Pulse
from .system import System, preset

__all__ = [
    "Interferer",
    "Link",
    "Links",
    "Prediction",
    "Pulse",
    "System",
    "allocate",
    "integrate_psd",
    "predict",
    "preset",
]
