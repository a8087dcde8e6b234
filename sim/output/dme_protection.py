"""Harm in the other direction: our transmitters' power in DME receivers."""

import numpy as np
import pandas as pd

from ...phy.arrays import FloatArray, IntArray
from ...phy.units import dbm_to_w, to_db, w_to_dbm
from ..world import World
from .allocations import Sent, sent_by_each
from .dme_coupling import DmeCoupling, Listeners, Pairs
from .harm import (
    ADJACENT,
    COLUMNS,
    IN_VOLUME,
    RECEIVERS,
    STATION,
    Couplings,
    Harm,
)
from .senders import Senders, Spectra
from .sink import Batch, Measure, Sink, Tables

KINDS = ("aircraft-adjacent", "aircraft-tuned", "dme-station")
_ADJACENT, _TUNED, _STATION = range(len(KINDS))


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
        self._settings = world.settings
        self._systems = world.systems
        self._medium = world.medium
        self._dme_names = world.dme.names
        self._coupling = DmeCoupling(world.settings, world.medium)
        self._limit_w = float(dbm_to_w(world.settings.protection.limit_dbm))
        sizes = len(world.fleet.flights), len(world.fleet.flights), len(world.dme.names)
        self._worst_w = [np.zeros((size, len(world.settings.systems))) for size in sizes]
        self._over = [np.zeros_like(each) for each in self._worst_w]
        self._excess = [np.zeros_like(each) for each in self._worst_w]  # over the allowance
        self._instants = 0
        self._harms = [  # by system and direction, and then by kind of receiver
            [Harm.of(kind, sizes[-1 if kind == STATION else 0]) for kind in range(len(RECEIVERS))]
            for _ in world.systems
        ]

    @property
    def measure(self) -> Measure:
        return sent_by_each

    def add(self, batch: Batch, measured: list[Sent]) -> Tables:
        requests = batch.requests
        positions = self._medium.at(requests).positions
        listeners = self._coupling.listeners(positions)
        directions = self._settings.directions
        systems = range(len(self._settings.systems))
        in_air_w = np.zeros((len(listeners.request), len(systems)))
        on_ground: dict[int, list[pd.Series]] = {s: [] for s in systems}
        for n, direction in enumerate(directions):
            end = self._medium.budget.sender[direction]
            senders = self._coupling.senders(positions, on_ground=not end.airborne)
            air = self._coupling.to_aircraft(positions, senders, listeners, end)
            ground = self._coupling.to_stations(senders, end)
            masks = self._medium.cells.masks_of(direction, senders.cell)
            for s in systems:
                link = s * len(directions) + n
                used = (measured[link], batch.schedules[link]) if measured else None
                spectra = Spectra(
                    self._systems[link].resolved, self._settings, senders, used, masks
                )
                in_air_w[:, s] += self._in_aircraft_w(
                    requests.flight, listeners, senders, air, spectra, link
                )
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
        flights: IntArray,
        listeners: Listeners,
        senders: Senders,
        air: Pairs,
        spectra: Spectra,
        link: int,
    ) -> FloatArray:
        """What each of `listeners` gets from one system in one direction. It is counted too."""
        kind = listeners.kind[air.receiver]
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
        self, senders: Senders, ground: Pairs, spectra: Spectra, link: int
    ) -> pd.Series:
        """The same for each DME station and instant."""
        kind = np.full(len(ground.receiver), STATION)
        station = ground.receiver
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
        return link // len(self._settings.directions)

    def _couplings(
        self, kind: IntArray, victim: IntArray, senders: Senders, pairs: Pairs, spectra: Spectra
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

    def _count(self, kind: int, system: int, victim: IntArray, power_w: FloatArray) -> None:
        np.maximum.at(self._worst_w[kind][:, system], victim, power_w)
        np.add.at(self._over[kind][:, system], victim, power_w > self._limit_w)

    def finish(self, tables: Tables) -> Tables:
        return {"protection": self._by_victim(), "harm": self._by_kind()}

    def _by_kind(self) -> pd.DataFrame:
        """A row for each system, direction and kind of receiver that our power reaches at all."""
        fleet = self._medium.fleet
        cells = self._medium.cells
        rows = []
        flown = np.array([len(ticks) for ticks in fleet.ticks], float)
        for system, harms in zip(self._systems, self._harms, strict=True):
            is_airborne = self._medium.budget.sender[system.direction].airborne
            transmitters = fleet.names if is_airborne else cells.names
            carriers_mhz = dict(
                zip(cells.names, cells.carrier_hz[system.direction] / 1e6, strict=True)
            )
            for harm in (each for each in harms if each.most_w.any()):
                victims, instants = fleet.names, flown
                if harm.kind == STATION:
                    victims = self._dme_names
                    instants = np.array(float(self._instants))
                row = harm.row(victims, transmitters, carriers_mhz, instants)
                rows.append({"system": system.name, "direction": system.direction} | row)
        return pd.DataFrame(rows, columns=["system", "direction", *COLUMNS])

    def _by_victim(self) -> pd.DataFrame:
        """A row for each system and each victim that our power reaches at all."""
        fleet, rows = self._medium.fleet, []
        flown = [len(ticks) for ticks in fleet.ticks]
        names = fleet.names, fleet.names, self._dme_names
        instants = flown, flown, [self._instants] * len(self._dme_names)
        for kind, worst_w in enumerate(self._worst_w):
            for n in np.flatnonzero(worst_w.any(axis=1)).tolist():
                for s, system in enumerate(self._settings.systems):
                    over = self._over[kind][n, s] / instants[kind][n]
                    excess_db = float(to_db(self._excess[kind][n, s] or np.nan))
                    level_dbm = float(w_to_dbm(worst_w[n, s]))
                    victim = KINDS[kind], names[kind][n]
                    rows.append((*victim, system.name, level_dbm, over, round(excess_db, 6) + 0))
        columns = ["kind", "victim", "system", "max_dbm", "over_limit_share", "over_allowance_db"]
        return pd.DataFrame(rows, columns=columns)


def _over_cells(power_w: FloatArray, victim: list[np.ndarray], cell: IntArray) -> pd.Series:
    """For each victim, the sum over cells of each cell's strongest sender."""
    strongest = pd.Series(power_w).groupby([*victim, cell]).max()
    return strongest.groupby(level=list(range(len(victim)))).sum()


def _first_level(summed: pd.Series) -> IntArray:
    return np.asarray(summed.index.get_level_values(0), np.int64)
