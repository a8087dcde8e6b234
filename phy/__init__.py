"""One link: pulses, allocators, modems and the PHY abstraction. No geography, time or files."""

from .allocators import Spectrum, register_allocator
from .allocators.k_test import allocate, integrate_psd
from .channel.pulses import Pulse
from .channel.steady import Steady
from .choice import Choice
from .links import Interferer, Link, Links, SteadyInterferer
from .measurement import measure
from .modem.monte_carlo import Measurement, Stop
from .prediction import Prediction, predict
from .presets import preset
from .receiver.mitigation import register_mitigation
from .system import System

__all__ = [
    "Choice",
    "Interferer",
    "Link",
    "Links",
    "Measurement",
    "Prediction",
    "Pulse",
    "Spectrum",
    "Steady",
    "SteadyInterferer",
    "Stop",
    "System",
    "allocate",
    "integrate_psd",
    "measure",
    "predict",
    "preset",
    "register_allocator",
    "register_mitigation",
]
