"""The radio scene at some instants: what each of our receivers hears."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...phy import Links
from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.air_interface.schemes import Direction
from ...phy.arrays import FloatArray, IntArray
from ...phy.units import from_db
from ..geometry.paths import Paths, Sites
from ..geometry.trajectories import Points
from ..interference.emitter import NEARBY_HZ, Heard
from ..network.handover import NO_CELL
from ..world import World
from .link_budget import noise_w_per_hz, path_gain, received_w, receiver_gain_db

# Another aircraft's interrogator counts up to this offset, where its skirts are 80 dB down.
_INTERROGATOR_HZ = 2.6e6


@dataclass(frozen=True)
class Requests:
    """Links that are due, sorted by time and flight. An instant comes whole. All are [request]."""

    time_s: FloatArray
    flight: IntArray
    cell: IntArray
    silent: FloatArray  # the share of the step that a handover takes

    @cached_property
    def covered(self) -> IntArray:
        """The requests that have a cell; only they have a link."""
        return np.flatnonzero(self.cell != NO_CELL)

    @cached_property
    def instant(self) -> IntArray:
        return np.cumsum(np.diff(self.time_s, prepend=self.time_s[0]) > 0)

    @cached_property
    def group(self) -> IntArray:
        """For each covered request, a number that those of one cell and instant share."""
        key = self.instant * (self.cell.max() + 1) + self.cell
        return np.unique(key[self.covered], return_inverse=True)[1]


@dataclass(frozen=True)
class Reception:
    """One row for each covered request."""

    links: Links
    heard: Heard
    paths: Paths  # from the aircraft to its cell
    co_channel_w: FloatArray  # other cells, or their aircraft, within our channel


class Sky:
    """The aircraft of `requests` where they are at `time_s`, each still in its cell."""

    def __init__(
        self, world: World, requests: Requests, time_s: FloatArray, points: Points | None = None
    ) -> None:
        self.world, self.requests, self.time_s = world, requests, time_s
        self.aircraft = points or world.trajectories.at(requests.flight, time_s)
        # Instants lie 2 apart in an index, so that its pairs never cross them.
        self.instant_key = 2.0 * requests.instant
        self._cell = requests.cell[requests.covered]

    def earlier(self, time_s: FloatArray) -> "Sky":
        """The same aircraft at other times."""
        return Sky(self.world, self.requests, time_s)

    @cached_property
    def tuned(self) -> tuple[IntArray, IntArray]:
        """Each request with each DME station that its aircraft interrogates."""
        return self.world.dme.tuned_by(self.aircraft, self.time_s)

    def receive(self, direction: Direction, wide: bool) -> Reception:
        """The links in one direction. `wide` takes in DME stations at any offset."""
        world, settings, rows = self.world, self.world.settings, self.requests.covered
        carrier_hz = world.carrier_hz[direction][self._cell]
        paths = Paths.between(self.aircraft, rows, world.cell_points, self._cell)
        signal_w = received_w(settings, direction, paths, carrier_hz) / from_db(
            settings.radio.safety_margin_db
        )
        within_hz = 1e9 if wide else NEARBY_HZ
        heard, co_channel_w = (self._in_the_air if direction == "forward" else self._on_the_ground)(
            within_hz
        )
        floor_w_per_hz = noise_w_per_hz(settings.radio, direction) + co_channel_w / CHANNEL_WIDTH_HZ
        links = heard.links(carrier_hz, signal_w, floor_w_per_hz, self.aircraft.phase[rows])
        return Reception(links, heard, paths, co_channel_w)

    def _in_the_air(self, within_hz: float) -> tuple[Heard, FloatArray]:
        world, rows, cell = self.world, self.requests.covered, self._cell
        receivers, carrier_hz = self.aircraft.take(rows), world.carrier_hz["forward"][cell]
        gain_db = receiver_gain_db(world.settings.radio, "forward")
        parts = [world.dme.heard_at(receivers, gain_db, carrier_hz, within_hz, self.time_s[rows])]
        if self._interrogators_near("forward"):
            parts += [
                self._interrogators(receivers, rows, gain_db, carrier_hz, aboard=True),
                self._own_interrogators(),
            ]
        co_channel_w: FloatArray = np.zeros(len(rows))
        if world.settings.cells.co_channel:
            paths = world.cells_by_channel.paths_from(receivers, [carrier_hz / CHANNEL_WIDTH_HZ])
            on = world.cell_downtime.is_on(paths.site, self.time_s[rows][paths.point])
            paths = paths.take(on & (paths.site != cell[paths.point]))
            co_channel_w = self._co_channel_w("forward", paths, cell, paths.site, 1.0)
        return Heard.packed(parts, len(rows)), co_channel_w

    def _on_the_ground(self, within_hz: float) -> tuple[Heard, FloatArray]:
        """A ground station hears the same whichever aircraft sends, so it is worked out once."""
        world, covered, group = self.world, self.requests.covered, self.requests.group
        _, first, members = np.unique(group, return_index=True, return_counts=True)
        rows, cell = covered[first], self._cell[first]
        receivers, carrier_hz = world.cell_points.take(cell), world.carrier_hz["reverse"][cell]
        gain_db = receiver_gain_db(world.settings.radio, "reverse")
        parts = [world.dme.heard_at(receivers, gain_db, carrier_hz, within_hz, self.time_s[rows])]
        if self._interrogators_near("reverse"):
            parts.append(self._interrogators(receivers, rows, gain_db, carrier_hz, aboard=False))
        co_channel_w: FloatArray = np.zeros(len(rows))
        if world.settings.cells.co_channel:
            keys = [carrier_hz[group] / CHANNEL_WIDTH_HZ, self.instant_key[covered]]
            senders = Sites(self.aircraft.take(covered), world.ceiling_m, world.beyond_m, keys=keys)
            paths = senders.paths_from(receivers, [key[first] for key in keys])
            paths = paths.take(group[paths.site] != paths.point)
            # The aircraft of a cell take turns, and between them keep its channel busy.
            co_channel_w = self._co_channel_w(
                "reverse", paths, cell, self._cell[paths.site], 1 / members[group[paths.site]]
            )
        return Heard.packed(parts, len(rows)).take(group), co_channel_w[group]

    def _co_channel_w(
        self,
        direction: Direction,
        paths: Paths,
        own: IntArray,
        other: IntArray,
        duty: FloatArray | float,
    ) -> FloatArray:
        carrier_hz = self.world.carrier_hz[direction]
        overlap = 1 - np.abs(carrier_hz[other] - carrier_hz[own[paths.point]]) / CHANNEL_WIDTH_HZ
        power_w = received_w(self.world.settings, direction, paths, carrier_hz[other])
        return np.bincount(paths.point, power_w * np.maximum(overlap, 0) * duty, len(own)).astype(
            float
        )

    def _interrogators_near(self, direction: Direction) -> bool:
        theirs_hz, ours_hz = self.world.dme.interrogation_hz, self.world.carrier_hz[direction]
        return bool(
            (
                (theirs_hz > ours_hz.min() - NEARBY_HZ) & (theirs_hz < ours_hz.max() + NEARBY_HZ)
            ).any()
        )

    def _interrogators(
        self,
        receivers: Points,
        rows: IntArray,
        gain_db: float,
        carrier_hz: FloatArray,
        aboard: bool,
    ) -> Heard:
        """The sets of the aircraft around; a receiver `aboard` one of `rows` skips its own."""
        world, (sender, station) = self.world, self.tuned
        frequency_hz = world.dme.interrogation_hz[station]
        keys = [frequency_hz / _INTERROGATOR_HZ, self.instant_key[sender]]
        senders = Sites(self.aircraft.take(sender), world.ceiling_m, world.beyond_m, keys=keys)
        paths = senders.paths_from(
            receivers, [carrier_hz / _INTERROGATOR_HZ, self.instant_key[rows]]
        )
        if aboard:
            paths = paths.take(sender[paths.site] != rows[paths.point])
        gain = from_db(gain_db + receiver_gain_db(world.settings.radio, "forward"))
        gain = gain * path_gain(world.settings, paths, frequency_hz[paths.site])
        return self._sets_heard(paths.point, paths.site, gain, paths.slant_m)

    def _own_interrogators(self) -> Heard:
        world, (sender, station), cell = self.world, self.tuned, self.requests.cell
        offset_hz = world.dme.interrogation_hz[station] - world.carrier_hz["forward"][cell[sender]]
        sets = np.flatnonzero((cell[sender] != NO_CELL) & (np.abs(offset_hz) <= NEARBY_HZ))
        gain = np.full(len(sets), from_db(-world.settings.interrogators.isolation_db))
        return self._sets_heard(
            np.searchsorted(self.requests.covered, sender[sets]), sets, gain, np.zeros(len(sets))
        )

    def _sets_heard(
        self, receiver: IntArray, sets: IntArray, gain: FloatArray, distance_m: FloatArray
    ) -> Heard:
        dme, settings = self.world.dme, self.world.settings.interrogators
        sender, station = (each[sets] for each in self.tuned)
        return Heard(
            receiver,
            len(dme.ident) + self.requests.flight[sender],
            dme.interrogation_hz[station],
            dme.interrogation_spacing_s[station],
            np.full(len(sets), settings.rate_per_s),
            settings.peak_w * gain,
            distance_m,
        )
