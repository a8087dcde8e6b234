"""Harm in the other direction: our transmitters' power in DME receivers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...phy import System
from ...phy.air_interface.masks import Masks
from ...phy.air_interface.numerology import Numerology
from ...phy.allocators.under_mask import limited
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.channel.fading import PHASES
from ...phy.units import dbm_to_w, from_db, to_db, w_to_dbm
from ...scenarios.settings.scenario import Scenario
from ..geometry.paths import Paths
from ..geometry.service_volumes import is_served
from ..geometry.trajectories import Points
from ..network.scheduling import Schedule
from ..output.sink import Batch, Sink, Tables
from ..world import World
from .evaluation import Outcome
from .link_budget import RadioEnd
from .masks import WITHIN_HZ, dme_bands, ldacs_leakage
from .scene import Scene

KINDS = ("aircraft-adjacent", "aircraft-tuned", "dme-station")
_ADJACENT, _TUNED, _STATION = range(len(KINDS))


@dataclass(frozen=True)
class _Senders:
    """Our transmitters in one direction, each at one instant. Arrays are [sender]."""

    points: Points
    carrier_hz: FloatArray
    instant_key: FloatArray
    request: IntArray  # the sender's own, or -1 for a ground station
    cell: IntArray  # the senders of one cell take turns
    of_link: IntArray  # [covered request]: who sends on it


@dataclass(frozen=True)
class _Sent:
    """One system's links in one direction. Arrays are [covered request]."""

    share: FloatArray  # [covered request, subcarrier]
    phase: IntArray
    up: BoolArray


class DmeProtection(Sink):
    """Counts, for each victim and system, the instants at which the limit is passed.

    An aircraft is judged on the worse of the two DME channels beside its cell's forward carrier,
    whether or not anyone uses them, and on the channels that it is tuned to. A DME station is
    judged on the frequency at which it is interrogated. The stations, and the tuned receivers
    inside their service volumes, are also held against their allowance from each transmitter.
    """

    hears_every_channel = True

    @staticmethod
    def wanted(world: World) -> bool:
        return world.settings.protection.enabled

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._rules = world.settings.protection
        sizes = len(world.flights), len(world.flights), len(world.dme.names)
        self._worst_w = [np.zeros((size, len(world.settings.systems))) for size in sizes]
        self._over = [np.zeros_like(each) for each in self._worst_w]
        self._excess = [np.zeros_like(each) for each in self._worst_w]  # over the allowance
        self._instants = 0
        self._stations = world.index(world.dme.points, world.dme.interrogation_hz / WITHIN_HZ)
        self._cells = world.index(world.cell_points)
        keys = [world.carrier_hz["forward"] / WITHIN_HZ]
        self._near_stations = self._stations.paths_from(world.cell_points, keys).point

    @staticmethod
    def measure(scene: Scene, outcomes: Sequence[Outcome]) -> list[_Sent]:
        return [_Sent(x.prediction.share, x.reception.links.phase, x.up) for x in outcomes]

    def add(self, batch: Batch, measured: list[_Sent]) -> Tables:
        world, requests = self.world, batch.requests
        scene = Scene(world, requests, requests.time_s)
        systems, instants = len(world.settings.systems), int(requests.instant[-1]) + 1
        covered, (asker, station) = requests.covered, scene.tuned
        forward_hz = world.carrier_hz["forward"][requests.cell[covered]]
        beside_hz = (
            np.concatenate([np.ceil(forward_hz / 1e6 - 1), np.floor(forward_hz / 1e6 + 1)]) * 1e6
        )
        listener = np.concatenate([covered, covered, asker])
        listened_hz = np.concatenate([beside_hz, world.dme.reply_hz[station]])
        in_air_w = np.zeros((len(listener), systems))
        on_ground: list[pd.DataFrame] = []
        tuned = Paths.between(scene.aircraft, asker, world.dme.points, station)
        height_m = scene.aircraft.alt_m[asker] - world.dme.points.ground_m[station]
        served = is_served(world.dme.service_class[station], tuned.ground_distance_m, height_m)
        protected = np.append(np.zeros(2 * len(covered), bool), served)

        directions = world.settings.directions
        for n, direction in enumerate(directions):
            end = world.budget.sender[direction]
            senders = self._senders(scene, not end.airborne)
            air = self._to_aircraft(scene, senders, listener, listened_hz, end)
            paths = self._stations.paths_from(senders.points, [senders.carrier_hz / WITHIN_HZ])
            gain = dbm_to_w(end.eirp_dbm) * world.budget.gain(
                paths, senders.carrier_hz[paths.point], end.pattern, world.budget.dme_antenna
            )
            offset_hz = world.dme.interrogation_hz[paths.site] - senders.carrier_hz[paths.point]
            ground_w = np.zeros((len(gain), systems))
            victim, sender, level_w, apart_hz = air
            air_allowed_w = self._allowance_w(level_w, apart_hz)
            ground_allowed_w = self._allowance_w(gain, offset_hz)
            counts = protected[victim] & (np.abs(apart_hz) <= WITHIN_HZ)
            for s, system in enumerate(world.transmitters):
                link = s * len(directions) + n
                used = (measured[link], batch.schedules[link]) if measured else None
                idle = None if end.airborne else world.masks_of(direction, senders.cell)
                spectrum = _Spectra(system, world.settings, senders, used, not end.airborne, idle)
                heard_w = level_w * spectrum.share(sender, apart_hz)
                by_victim = _over_cells(pd.Series(heard_w), [victim], senders.cell[sender])
                in_air_w[by_victim.index.to_numpy(np.int64), s] += by_victim.to_numpy()
                ground_w[:, s] = gain * spectrum.share(paths.point, offset_hz)
                flight = requests.flight[listener[victim]]
                np.maximum.at(self._excess[_TUNED][:, s], flight, heard_w / air_allowed_w * counts)
                np.maximum.at(
                    self._excess[_STATION][:, s], paths.site, ground_w[:, s] / ground_allowed_w
                )
            victims = [paths.site, senders.instant_key[paths.point]]
            on_ground.append(
                _over_cells(pd.DataFrame(ground_w), victims, senders.cell[paths.point])
            )

        adjacent, tuned_in = np.split(np.arange(len(listener)), [2 * len(covered)])
        for kind, part in ((_ADJACENT, adjacent), (_TUNED, tuned_in)):
            worst_w = np.zeros((len(requests.flight), systems))
            np.maximum.at(worst_w, listener[part], in_air_w[part])
            self._count(kind, requests.flight, worst_w)
        summed = pd.concat(on_ground).groupby(level=[0, 1]).sum()
        self._count(
            _STATION, summed.index.get_level_values(0).to_numpy(np.int64), summed.to_numpy(float)
        )
        self._instants += instants
        return {}

    def _allowance_w(self, level_w: FloatArray, offset_hz: FloatArray) -> FloatArray:
        """For victims that get `level_w` of a transmitter's whole power, at these offsets."""
        offsets_hz, which = np.unique(offset_hz.round(), return_inverse=True)
        bands = dme_bands(self.world.settings, tuple(offsets_hz.tolist()))
        plain_w = level_w * ldacs_leakage(self.world.settings, bands)[which]
        return np.asarray(np.maximum(plain_w, dbm_to_w(self._rules.limit_dbm)))

    def _senders(self, scene: Scene, on_ground: bool) -> _Senders:
        world, requests = self.world, scene.requests
        covered = requests.covered
        if not on_ground:
            carrier_hz = world.carrier_hz["reverse"][requests.cell[covered]]
            return _Senders(
                scene.aircraft.take(covered),
                carrier_hz,
                scene.instant_key[covered],
                covered,
                requests.cell[covered],
                np.arange(len(covered)),
            )
        times_s = np.unique(requests.time_s)
        near_aircraft = self._cells.paths_from(scene.aircraft).site
        cells = np.unique(
            np.concatenate([near_aircraft, self._near_stations, requests.cell[covered]])
        )
        instant, place = np.divmod(np.arange(len(times_s) * len(cells)), max(len(cells), 1))
        cell = cells[place]
        on = world.cell_downtime.is_on(cell, times_s[instant])
        serving = requests.instant[covered] * len(cells) + np.searchsorted(
            cells, requests.cell[covered]
        )
        of_link = (np.cumsum(on) - 1)[serving]
        instant, cell = instant[on], cell[on]
        return _Senders(
            world.cell_points.take(cell),
            world.carrier_hz["forward"][cell],
            2.0 * instant,
            np.full(len(cell), -1),
            cell,
            of_link,
        )

    def _to_aircraft(
        self,
        scene: Scene,
        senders: _Senders,
        listener: IntArray,
        listened_hz: FloatArray,
        end: RadioEnd,
    ) -> tuple[IntArray, IntArray, FloatArray, FloatArray]:
        """Pairs of a DME receiver and a sender, with the sender's whole power and its offset."""
        world, settings = self.world, self.world.settings
        index = world.index(senders.points, senders.carrier_hz / WITHIN_HZ, senders.instant_key)
        paths = index.paths_from(
            scene.aircraft.take(listener), [listened_hz / WITHIN_HZ, scene.instant_key[listener]]
        )
        paths = paths.take(senders.request[paths.site] != listener[paths.point])
        antenna = world.budget.aircraft.antenna
        gain = world.budget.gain(paths, senders.carrier_hz[paths.site], antenna, end.pattern)

        # An aircraft's own transmitter is so near that its floor counts all across its band.
        own = np.full(len(scene.time_s), -1)
        own[senders.request[senders.request >= 0]] = np.flatnonzero(senders.request >= 0)
        band_hz = (np.array(settings.ground.channels_mhz) + settings.ground.reverse_shift_mhz) * 1e6
        in_band = np.abs(listened_hz - band_hz.mean()) <= np.ptp(band_hz) / 2 + WITHIN_HZ
        aboard = np.flatnonzero(in_band & (own[listener] >= 0))
        isolation = np.full(
            len(aboard), from_db(-antenna.level_db - settings.interrogators.isolation_db)
        )

        victim, sender = (
            np.append(paths.point, aboard),
            np.append(paths.site, own[listener[aboard]]),
        )
        level_w = dbm_to_w(end.eirp_dbm) * np.append(gain, isolation)
        return victim, sender, level_w, listened_hz[victim] - senders.carrier_hz[sender]

    def _count(self, kind: int, victim: IntArray, power_w: FloatArray) -> None:
        np.maximum.at(self._worst_w[kind], victim, power_w)
        np.add.at(self._over[kind], victim, power_w > dbm_to_w(self._rules.limit_dbm))

    def finish(self, tables: Tables) -> Tables:
        """A row for each system and each victim that our power reaches at all."""
        world, rows = self.world, []
        flown = [len(ticks) for ticks in world.ticks]
        names = world.flight_names, world.flight_names, world.dme.names
        instants = flown, flown, [self._instants] * len(world.dme.names)
        for kind, worst_w in enumerate(self._worst_w):
            for n in np.flatnonzero(worst_w.any(axis=1)).tolist():
                for s, system in enumerate(world.settings.systems):
                    over = self._over[kind][n, s] / instants[kind][n]
                    excess_db = float(to_db(self._excess[kind][n, s] or np.nan))
                    level_dbm = float(w_to_dbm(worst_w[n, s]))
                    victim = KINDS[kind], names[kind][n]
                    rows.append((*victim, system.name, level_dbm, over, round(excess_db, 6) + 0))
        columns = ["kind", "victim", "system", "max_dbm", "over_limit_share", "over_allowance_db"]
        return {"protection": pd.DataFrame(rows, columns=columns)}


def _over_cells(power_w: pd.DataFrame, victim: list[np.ndarray], cell: IntArray) -> pd.DataFrame:
    """For each victim, the sum over cells of each cell's strongest sender."""
    return power_w.groupby([*victim, cell]).max().groupby(level=list(range(len(victim)))).sum()


class _Spectra:
    """How each sender spreads its power while it sends, for one system: the mean of its links'."""

    def __init__(
        self,
        system: System,
        settings: Scenario,
        senders: _Senders,
        used: tuple[_Sent, Schedule] | None,
        continuous: bool,
        masks: Masks | None,
    ) -> None:
        self._settings, self._count = settings, len(senders.carrier_hz)
        # A grid, and for each of some allocations on it: its sender, and its part of the time.
        self._parts: list[tuple[Numerology, FloatArray, IntArray, FloatArray]] = []
        busy: FloatArray = np.zeros(self._count)
        if used:
            sent, schedule = used
            weight = schedule.time_share if continuous else sent.up * 1.0
            busy = np.bincount(senders.of_link, weight, self._count).astype(float)
            for phase in np.unique(sent.phase):
                grid, rows = system.in_phase(PHASES[phase]).grid, sent.phase == phase
                share = sent.share[rows, : grid.size]
                self._parts.append((grid, share, senders.of_link[rows], weight[rows]))
        self._idle = None
        if continuous:  # a ground station with nobody to serve still sends, across its channel
            cells, first, which = np.unique(senders.cell, return_index=True, return_inverse=True)
            flat = np.tile(system.grid.core / system.grid.core.sum(), (len(cells), 1))
            flat = limited(system, masks and masks.take(first), flat)
            self._idle = system.grid, flat, which, np.maximum(1 - busy, 0)

    def share(self, sender: IntArray, offset_hz: FloatArray) -> FloatArray:
        """The part of each `sender`'s full power that falls into a DME channel `offset_hz` away."""
        offsets_hz, which = np.unique(offset_hz.round(), return_inverse=True)
        bands = dme_bands(self._settings, tuple(offsets_hz.tolist()))
        backoff_db = self._settings.radio.backoff_db
        total = np.zeros((self._count, len(offsets_hz)))
        for grid, share, of_link, weight in self._parts:
            np.add.at(total, of_link, bands.power(grid, backoff_db, share) * weight[:, None])
        if self._idle:
            grid, flat, cell, weight = self._idle
            total += bands.power(grid, backoff_db, flat)[cell] * weight[:, None]
        return np.asarray(total[sender, which])
