"""The radio scene at some instants: what each of our receivers hears."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...phy import Links, Steady
from ...phy.air_interface.schemes import Direction
from ...phy.arrays import FloatArray, IntArray
from ..geometry.paths import Paths
from ..geometry.trajectories import Points
from ..interference.emitter import NEARBY_HZ, Heard, Receivers
from ..interference.interrogators import Interrogators
from ..interference.other_cells import Floor

if TYPE_CHECKING:
    from ..world import World

NO_CELL = -1
_ANY_OFFSET_HZ = 1e9
NEGLIGIBLE = 0.005  # of the noise floor, or 0.02 dB: a change by other cells that is left out


@dataclass(frozen=True)
class Requests:
    """Links that are due, sorted by time and flight. An instant comes whole. All are [request]."""

    time_s: FloatArray
    flight: IntArray
    cell: IntArray
    silent: FloatArray  # the share of the step that a handover takes
    apart: bool = False  # whether each is an instant of its own, and hears no other aircraft
    muted: IntArray | None = None  # one of `Environment.culprits` that each does not hear

    @classmethod
    def alone(
        cls, time_s: FloatArray, flight: IntArray, cell: IntArray, muted: IntArray | None = None
    ) -> "Requests":
        return cls(time_s, flight, cell, np.zeros(len(cell)), apart=True, muted=muted)

    @cached_property
    def covered(self) -> IntArray:
        """The requests that have a cell; only they have a link."""
        return np.flatnonzero(self.cell != NO_CELL)

    @cached_property
    def instant(self) -> IntArray:
        if self.apart:
            return np.arange(len(self.cell))
        return np.cumsum(np.diff(self.time_s, prepend=self.time_s[:1]) > 0)

    @cached_property
    def group(self) -> IntArray:
        """For each covered request, a number that those of one cell and instant share."""
        key = self.instant * (self.cell.max() + 1) + self.cell
        return np.unique(key[self.covered], return_inverse=True)[1]


@dataclass(frozen=True)
class Reception:
    """One row for each covered request."""

    links: Links
    pulses: Heard
    steady: Heard
    steady_w: FloatArray  # [request, source]: the part of each within our channel
    paths: Paths  # from the receiver to the transmitter
    carrier_hz: FloatArray
    receivers: Receivers
    receiver: IntArray  # [request]: into those
    # Where other cells' aircraft take turns, `links` has the floor of the worst turns. These are
    # the share of the time that those take, and the links in the rest.
    worst_share: FloatArray
    calm: Links
    alone: Links  # with no other cell

    def over(self, floor: Floor) -> "Reception":
        """The same with `floor` in place of what other cells added."""
        worst, calm = (
            _raised(self.alone, floor.bands, each[self.receiver])
            for each in (floor.worst_w_per_hz, floor.calm_w_per_hz)
        )
        return replace(self, links=worst, calm=calm, worst_share=floor.worst_share[self.receiver])

    @cached_property
    def heard(self) -> Heard:
        """The sources of pulses, as in `links`, and then the steady ones."""
        pairs = zip(vars(self.pulses).values(), vars(self.steady).values(), strict=True)
        return Heard(*map(np.hstack, pairs))


def _raised(links: Links, bands: tuple[Steady, ...], added_w_per_hz: FloatArray) -> Links:
    """Add other cells' PSD [link, band]: its minimum as white noise, and the rest as steady."""
    even = added_w_per_hz.min(axis=1)
    links, uneven = (
        replace(links, noise_w_per_hz=links.noise_w_per_hz + even),
        added_w_per_hz.T - even,
    )
    uneven = (uneven * (uneven.max(axis=0) > NEGLIGIBLE * links.noise_w_per_hz)).T
    if not bands:
        return links
    steady_w = np.hstack([links.steady_w, uneven * np.ptp(bands[0].span_hz)])
    return replace(links, steady=links.steady + bands, steady_w=steady_w)


class Scene:
    """The aircraft of `requests` where they are at `time_s`, each still in its cell."""

    def __init__(
        self, world: "World", requests: Requests, time_s: FloatArray, points: Points | None = None
    ) -> None:
        self.world, self.requests, self.time_s = world, requests, time_s
        self.aircraft = points or world.trajectories.at(requests.flight, time_s)
        # Instants lie 2 apart in an index, so that its pairs never cross them.
        self.instant_key = 2.0 * requests.instant
        self._cell = requests.cell[requests.covered]

    def earlier(self, time_s: FloatArray) -> "Scene":
        """The same aircraft at other times."""
        return Scene(self.world, self.requests, time_s)

    @cached_property
    def tuned(self) -> tuple[IntArray, IntArray]:
        """Each request with each DME station that its aircraft interrogates, or may have to."""
        sets = self.world.interference.of(Interrogators)
        return sets.tuned_by(self.aircraft, self.time_s, spare=self.requests.muted is not None)

    def channel_power_w(self, failures: bool = True) -> FloatArray:
        """The mean power of other systems in each forward channel: [request, channel]."""
        world, everyone = self.world, np.arange(len(self.time_s))
        channels_hz = tuple(each * 1e6 for each in world.settings.ground.channels_mhz)
        middle_hz, span_hz = np.full(len(everyone), np.mean(channels_hz)), np.ptp(channels_hz) / 2
        receivers = Receivers(
            "forward",
            self.aircraft,
            world.budget.aircraft.antenna,
            middle_hz,
            float(span_hz) + NEARBY_HZ,
            self.time_s if failures else None,
            self,
            everyone,
            float(span_hz),
        )
        return world.interference.channel_power_w(receivers, channels_hz)

    def receive(
        self, direction: Direction, wide: bool, fades: bool = True, scans: bool = False
    ) -> Reception:
        """The links in one direction. `wide` takes in sources at any offset.

        `fades` says whether the system meets Rician fading, and so none of P.528's multipath.
        """
        world, covered = self.world, self.requests.covered
        end, carrier_hz = world.budget.receiver[direction], world.carrier_hz[direction][self._cell]
        paths = Paths.between(self.aircraft, covered, world.cell_points, self._cell)
        listens: IntArray = np.arange(len(covered))
        of_link = listens
        paths = paths if end.airborne else paths.reversed()
        if not end.airborne and self.requests.muted is None:
            of_link = self.requests.group  # a station hears the same whichever aircraft sends
            listens = np.unique(of_link, return_index=True)[1]
        receivers = Receivers(
            direction,
            paths.points.take(paths.point[listens]),
            end.antenna,
            carrier_hz[listens],
            _ANY_OFFSET_HZ if wide else NEARBY_HZ,
            self.time_s[covered[listens]],
            self,
            covered[listens],
            scans=scans,
        )
        pulses, steady = world.interference.at(receivers)
        if not end.airborne:
            pulses, steady = pulses.take(of_link), steady.take(of_link)
        links = world.interference.links(
            pulses,
            steady,
            carrier_hz,
            world.budget.signal_w(direction, paths, carrier_hz, fades),
            np.full(len(covered), world.budget.noise_w_per_hz(direction)),
            self.aircraft.phase[covered],
        )
        links = replace(links, masks=world.masks_of(direction, self._cell))
        steady_w = world.interference.steady_in_channel_w(steady, carrier_hz)
        heard = links, pulses, steady, steady_w, paths, carrier_hz, receivers, of_link
        alone = Reception(*heard, np.zeros(len(covered)), links, links)
        return alone.over(world.other_cells.even_floor(receivers))
