"""Harm in the other direction: our transmitters' power in DME receivers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...phy.arrays import FloatArray, IntArray
from ...phy.units import dbm_to_w, from_db, to_db, w_to_dbm
from ..geometry.paths import Paths
from ..geometry.service_volumes import is_served
from ..output.harm import (
    ADJACENT,
    COLUMNS,
    IN_VOLUME,
    OUTSIDE_VOLUME,
    RECEIVERS,
    STATION,
    Couplings,
    Harm,
)
from ..output.sink import Batch, Sink, Tables
from ..world import World
from .evaluation import Outcome
from .link_budget import RadioEnd
from .masks import WITHIN_HZ, dme_bands, ldacs_leakage
from .scene import Scene
from .senders import Senders, Sent, Spectra

KINDS = ("aircraft-adjacent", "aircraft-tuned", "dme-station")
_ADJACENT, _TUNED, _STATION = range(len(KINDS))


@dataclass(frozen=True)
class _Listeners:
    """The DME receivers aboard the aircraft of a batch. All arrays are [receiver]."""

    request: IntArray
    frequency_hz: FloatArray
    kind: IntArray  # into RECEIVERS

    def worst_w(self, power_w: FloatArray, requests: int) -> FloatArray:
        """For each request, the most that any of its receivers gets."""
        worst_w = np.zeros(requests)
        np.maximum.at(worst_w, self.request, power_w)
        return worst_w


@dataclass(frozen=True)
class _Pairs:
    """Our senders with the DME receivers in their reach. All arrays are [pair]."""

    receiver: IntArray
    sender: IntArray
    level_w: FloatArray  # the sender's whole power, as it arrives
    offset_hz: FloatArray  # of the DME channel from the sender's carrier
    allowance_w: FloatArray  # infinite beyond the masks' reach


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
        self._limit_w = float(dbm_to_w(world.settings.protection.limit_dbm))
        sizes = len(world.flights), len(world.flights), len(world.dme.names)
        self._worst_w = [np.zeros((size, len(world.settings.systems))) for size in sizes]
        self._over = [np.zeros_like(each) for each in self._worst_w]
        self._excess = [np.zeros_like(each) for each in self._worst_w]  # over the allowance
        self._instants = 0
        self._harms = [  # by system and direction, and then by kind of receiver
            [Harm.of(kind, sizes[-1 if kind == STATION else 0]) for kind in range(len(RECEIVERS))]
            for _ in world.systems
        ]
        self._stations = world.index(world.dme.points, world.dme.interrogation_hz / WITHIN_HZ)
        self._cells = world.index(world.cell_points)
        keys = [world.carrier_hz["forward"] / WITHIN_HZ]
        self._near_stations = self._stations.paths_from(world.cell_points, keys).point

    @staticmethod
    def measure(scene: Scene, outcomes: Sequence[Outcome]) -> list[Sent]:
        return [Sent(x.prediction.share, x.reception.links.phase, x.up) for x in outcomes]

    def add(self, batch: Batch, measured: list[Sent]) -> Tables:
        world, requests = self.world, batch.requests
        scene = Scene(world, requests, requests.time_s)
        listeners, directions = _listeners(scene), world.settings.directions
        in_air_w = np.zeros((len(listeners.request), len(world.transmitters)))
        on_ground: dict[int, list[pd.Series]] = {s: [] for s in range(len(world.transmitters))}
        for n, direction in enumerate(directions):
            end = world.budget.sender[direction]
            senders = self._senders(scene, not end.airborne)
            air = self._to_aircraft(scene, senders, listeners, end)
            ground = self._to_stations(senders, end)
            idle = None if end.airborne else world.masks_of(direction, senders.cell)
            for s, system in enumerate(world.transmitters):
                link = s * len(directions) + n
                used = (measured[link], batch.schedules[link]) if measured else None
                spectra = Spectra(system, world.settings, senders, used, not end.airborne, idle)
                in_air_w[:, s] += self._in_aircraft_w(scene, listeners, senders, air, spectra, link)
                on_ground[s].append(self._in_stations_w(senders, ground, spectra, link))

        is_adjacent = listeners.kind == ADJACENT
        for s, parts in on_ground.items():
            for kind, among in ((_ADJACENT, is_adjacent), (_TUNED, ~is_adjacent)):
                worst_w = listeners.worst_w(in_air_w[:, s] * among, len(requests.flight))
                self._count(kind, s, requests.flight, worst_w)
            summed = pd.concat(parts).groupby(level=[0, 1]).sum()
            self._count(_STATION, s, _first_level(summed), summed.to_numpy(float))
        self._instants += int(requests.instant[-1]) + 1
        return {}

    def _in_aircraft_w(
        self,
        scene: Scene,
        listeners: _Listeners,
        senders: Senders,
        air: _Pairs,
        spectra: Spectra,
        link: int,
    ) -> FloatArray:
        """What each of `listeners` gets from one system in one direction. It is counted too."""
        flights, kind = scene.requests.flight, listeners.kind[air.receiver]
        flight = flights[listeners.request[air.receiver]]
        couplings = self._couplings(kind, flight, senders, air, spectra)
        of_allowance = couplings.power_w / couplings.allowance_w * (kind == IN_VOLUME)
        np.maximum.at(self._excess[_TUNED][:, self._system_of(link)], flight, of_allowance)

        summed = _over_cells(couplings.power_w, [air.receiver], senders.cell[air.sender])
        power_w = np.zeros(len(listeners.request))
        power_w[_first_level(summed)] = summed.to_numpy()
        for harm in self._harms[link][IN_VOLUME:]:
            worst_w = listeners.worst_w(power_w * (listeners.kind == harm.kind), len(flights))
            harm.count(flights, worst_w, self._limit_w)
            harm.blame(couplings)
        return power_w

    def _in_stations_w(
        self, senders: Senders, ground: _Pairs, spectra: Spectra, link: int
    ) -> pd.Series:
        """The same for each DME station and instant."""
        kind, station = np.full(len(ground.receiver), STATION), ground.receiver
        couplings = self._couplings(kind, station, senders, ground, spectra)
        of_allowance = couplings.power_w / couplings.allowance_w
        np.maximum.at(self._excess[_STATION][:, self._system_of(link)], station, of_allowance)

        victims = [station, senders.instant_key[ground.sender]]
        summed = _over_cells(couplings.power_w, victims, senders.cell[ground.sender])
        harm = self._harms[link][STATION]
        harm.count(_first_level(summed), summed.to_numpy(float), self._limit_w)
        harm.blame(couplings)
        return summed

    def _system_of(self, link: int) -> int:
        return link // len(self.world.settings.directions)

    def _couplings(
        self, kind: IntArray, victim: IntArray, senders: Senders, pairs: _Pairs, spectra: Spectra
    ) -> Couplings:
        sender = pairs.sender
        return Couplings(
            kind,
            victim,
            senders.number[sender],
            senders.cell[sender],
            senders.carrier_hz[sender] + pairs.offset_hz,
            senders.time_s[sender],
            pairs.level_w * spectra.share(sender, pairs.offset_hz),
            pairs.allowance_w,
        )

    def _pairs(
        self, receiver: IntArray, sender: IntArray, level_w: FloatArray, offset_hz: FloatArray
    ) -> _Pairs:
        offsets_hz, which = np.unique(offset_hz.round(), return_inverse=True)
        bands = dme_bands(self.world.settings, tuple(offsets_hz.tolist()))
        plain_w = level_w * ldacs_leakage(self.world.settings, bands)[which]
        is_masked = np.abs(offset_hz) <= WITHIN_HZ
        allowance_w = np.where(is_masked, np.maximum(plain_w, self._limit_w), np.inf)
        return _Pairs(receiver, sender, level_w, offset_hz, allowance_w)

    def _senders(self, scene: Scene, on_ground: bool) -> Senders:
        world, requests = self.world, scene.requests
        covered, serving = requests.covered, requests.cell[requests.covered]
        if not on_ground:
            return Senders(
                scene.aircraft.take(covered),
                world.carrier_hz["reverse"][serving],
                requests.time_s[covered],
                scene.instant_key[covered],
                covered,
                requests.flight[covered],
                serving,
                np.arange(len(covered)),
            )
        times_s = np.unique(requests.time_s)
        near_aircraft = self._cells.paths_from(scene.aircraft).site
        cells = np.unique(np.concatenate([near_aircraft, self._near_stations, serving]))
        instant, place = np.divmod(np.arange(len(times_s) * len(cells)), max(len(cells), 1))
        on = world.cell_downtime.is_on(cells[place], times_s[instant])
        of_link = requests.instant[covered] * len(cells) + np.searchsorted(cells, serving)
        instant, cell = instant[on], cells[place[on]]
        return Senders(
            world.cell_points.take(cell),
            world.carrier_hz["forward"][cell],
            times_s[instant],
            2.0 * instant,
            np.full(len(cell), -1),
            cell,
            cell,
            (np.cumsum(on) - 1)[of_link],
        )

    def _to_stations(self, senders: Senders, end: RadioEnd) -> _Pairs:
        budget = self.world.budget
        paths = self._stations.paths_from(senders.points, [senders.carrier_hz / WITHIN_HZ])
        carrier_hz = senders.carrier_hz[paths.point]
        gain = budget.gain(paths, carrier_hz, end.pattern, budget.dme_antenna)
        offset_hz = self.world.dme.interrogation_hz[paths.site] - carrier_hz
        return self._pairs(paths.site, paths.point, dbm_to_w(end.eirp_dbm) * gain, offset_hz)

    def _to_aircraft(
        self, scene: Scene, senders: Senders, listeners: _Listeners, end: RadioEnd
    ) -> _Pairs:
        world, settings = self.world, self.world.settings
        listener, listened_hz = listeners.request, listeners.frequency_hz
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
        return self._pairs(
            victim, sender, level_w, listened_hz[victim] - senders.carrier_hz[sender]
        )

    def _count(self, kind: int, system: int, victim: IntArray, power_w: FloatArray) -> None:
        np.maximum.at(self._worst_w[kind][:, system], victim, power_w)
        np.add.at(self._over[kind][:, system], victim, power_w > self._limit_w)

    def finish(self, tables: Tables) -> Tables:
        return {"protection": self._by_victim(), "harm": self._by_kind()}

    def _by_kind(self) -> pd.DataFrame:
        """A row for each system, direction and kind of receiver that our power reaches at all."""
        world, rows = self.world, []
        flown = np.array([len(ticks) for ticks in world.ticks], float)
        for system, harms in zip(world.systems, self._harms, strict=True):
            is_airborne = world.budget.sender[system.direction].airborne
            transmitters = world.flight_names if is_airborne else world.cell_names
            carriers_mhz = dict(
                zip(world.cell_names, world.carrier_hz[system.direction] / 1e6, strict=True)
            )
            for harm in (each for each in harms if each.most_w.any()):
                victims, instants = world.flight_names, flown
                if harm.kind == STATION:
                    victims, instants = world.dme.names, np.array(float(self._instants))
                row = harm.row(victims, transmitters, carriers_mhz, instants)
                rows.append({"system": system.name, "direction": system.direction} | row)
        return pd.DataFrame(rows, columns=["system", "direction", *COLUMNS])

    def _by_victim(self) -> pd.DataFrame:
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
        return pd.DataFrame(rows, columns=columns)


def _listeners(scene: Scene) -> _Listeners:
    world, covered, (asker, station) = scene.world, scene.requests.covered, scene.tuned
    forward_mhz = world.carrier_hz["forward"][scene.requests.cell[covered]] / 1e6
    beside_hz = 1e6 * np.concatenate([np.ceil(forward_mhz - 1), np.floor(forward_mhz + 1)])
    paths = Paths.between(scene.aircraft, asker, world.dme.points, station)
    height_m = scene.aircraft.alt_m[asker] - world.dme.points.ground_m[station]
    served = is_served(world.dme.service_class[station], paths.ground_distance_m, height_m)
    return _Listeners(
        np.concatenate([covered, covered, asker]),
        np.append(beside_hz, world.dme.reply_hz[station]),
        np.append(np.full(len(beside_hz), ADJACENT), np.where(served, IN_VOLUME, OUTSIDE_VOLUME)),
    )


def _over_cells(power_w: FloatArray, victim: list[np.ndarray], cell: IntArray) -> pd.Series:
    """For each victim, the sum over cells of each cell's strongest sender."""
    strongest = pd.Series(power_w).groupby([*victim, cell]).max()
    return strongest.groupby(level=list(range(len(victim)))).sum()


def _first_level(summed: pd.Series) -> IntArray:
    return np.asarray(summed.index.get_level_values(0), np.int64)
