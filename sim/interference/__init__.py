"""A file for each kind of emitter, and `other_cells.py` for our own transmitters."""

from ...scenarios import LoadedScenario
from ..fleet import Fleet
from ..link_budget import LinkBudget
from .dme_stations import DmeStations
from .emitter import Emitter
from .interrogators import Interrogators
from .suppression import SuppressionBus
from .transmitters import Transmitters


def emitters_of(scenario: LoadedScenario, fleet: Fleet, budget: LinkBudget) -> list[Emitter]:
    """One of each kind. The DME stations come first, so `Interrogators` knows their numbers."""
    settings = scenario.settings
    dme = DmeStations(scenario, fleet.trajectories, budget)
    sets = Interrogators(settings, fleet.names, dme, budget)
    bus = SuppressionBus(settings.suppression, sets)
    return [dme, sets, bus, Transmitters(scenario, fleet, budget)]
