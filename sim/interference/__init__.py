"""A file for each kind of emitter. A world has one of each of KINDS, and its other cells."""

from .dme_stations import DmeStations
from .emitter import Emitter
from .interrogators import Interrogators
from .suppression import SuppressionBus
from .transmitters import Transmitters

KINDS: list[type[Emitter]] = [
    DmeStations,
    Interrogators,
    SuppressionBus,
    Transmitters,
]
