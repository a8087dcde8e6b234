"""A file for each kind of emitter. A world has one of each of KINDS."""

from .dme_stations import DmeStations
from .emitter import Emitter
from .interrogators import Interrogators
from .other_cells import OtherCells
from .suppression import SuppressionBus
from .transmitters import Transmitters

KINDS: list[type[Emitter]] = [
    DmeStations,
    Interrogators,
    OtherCells,
    SuppressionBus,
    Transmitters,
]
