"""One link event, for a batch of aircraft that have moved:

    link budget ──> interference PSD ──> allocator ──> PHY abstraction

Every row of a log comes from `link_event`. `outcomes.py` calls it for each system, and adds whether
the link is up. `docs/architecture.md` says where each step leads.
"""

from dataclasses import dataclass, replace

from ..phy import Links, Prediction, System
from ..phy.allocation import Allocation, Knowledge, run_allocator
from ..phy.arrays import BoolArray
from ..phy.cell_wide import common_shares
from ..phy.links import Occasions
from ..phy.prediction import phy_abstraction
from .adaptation.hold import Hold
from .reception import Air, Reception


@dataclass(frozen=True)
class Adaptation:
    """What a system's transmitters go by, besides the link itself. Arrays are [link]."""

    served: BoolArray  # whether the aircraft reads its cell's control, without which none sends
    estimate: Links | None = None  # an old or wrong measurement; None for the truth
    hold: Hold | None = None  # recent choices, which keep a link from speeding up at once
    occasions: Occasions | None = None  # the time, flight and last choice, for a plug-in


@dataclass(frozen=True)
class LinkEvent:
    reception: Reception
    prediction: Prediction


def link_event(air: Air, system: System, adaptation: Adaptation) -> LinkEvent:
    """What `system` delivers to each aircraft in `air` that has a cell."""
    resolved = system.resolved

    # The wanted signal and the thermal noise at each receiver.
    signal = air.link_budget(resolved)

    # DME's pulses, other emitters and our own other cells, each at its offset from the carrier.
    reception = air.interference_psd(resolved, signal)
    links = replace(reception.links, occasions=adaptation.occasions)

    # Each subcarrier's power, the modulation and coding scheme, and whether to blank.
    allocation = allocator(air, system, links, adaptation)

    # The error rates and the throughput of that choice, on the true link.
    prediction = phy_abstraction(resolved, links, allocation)
    return LinkEvent(reception, prediction)


def allocator(air: Air, system: System, links: Links, adaptation: Adaptation) -> Allocation:
    """The system's allocator on the links as they are believed to be, under its cell's rules."""
    resolved = system.resolved
    knowledge = Knowledge.from_estimate(resolved, links, adaptation.estimate)
    measured = replace(adaptation.estimate or links, phase=links.phase, occasions=links.occasions)
    common = None
    if air.medium.cells.rules.allocate_in_common(system):
        common = common_shares(resolved, measured, air.requests.group, adaptation.served)
    allocation = run_allocator(resolved, knowledge, common)
    if adaptation.hold:
        return adaptation.hold.apply(air.requests, measured, allocation, adaptation.served)
    return allocation
