"""Which DME receivers each of our transmitters reaches, and at what level."""

from dataclasses import dataclass

import numpy as np

from ...phy.arrays import FloatArray, IntArray
from ...phy.units import dbm_to_w, from_db
from ...scenarios.settings.scenario import Scenario
from ..geometry.paths import Paths
from ..geometry.service_volumes import is_served
from ..interference.dme_stations import DmeStations
from ..interference.interrogators import Interrogators
from ..link_budget import RadioEnd
from ..masks import WITHIN_HZ, dme_bands, ldacs_leakage
from ..positions import Positions
from ..reception import Medium
from .harm import ADJACENT, IN_VOLUME, OUTSIDE_VOLUME
from .senders import Senders


@dataclass(frozen=True)
class Listeners:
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
class Pairs:
    """Our senders with the DME receivers in their reach. All arrays are [pair]."""

    receiver: IntArray
    sender: IntArray
    level_w: FloatArray  # the sender's whole power, as it arrives
    offset_hz: FloatArray  # of the DME channel from the sender's carrier
    allowance_w: FloatArray  # infinite beyond the masks' reach


class DmeCoupling:
    def __init__(self, settings: Scenario, medium: Medium) -> None:
        self._settings = settings
        self._budget = budget = medium.budget
        self._cells = cells = medium.cells
        self._dme = dme = medium.environment.of(DmeStations)
        self._sets = medium.environment.of(Interrogators)
        self._limit_w = float(dbm_to_w(settings.protection.limit_dbm))
        self._station_index = budget.index(dme.points, dme.interrogation_hz / WITHIN_HZ)
        self._cell_index = budget.index(cells.points)
        keys = [cells.carrier_hz["forward"] / WITHIN_HZ]
        self._near_stations = self._station_index.paths_from(cells.points, keys).point

    def listeners(self, positions: Positions) -> Listeners:
        covered = positions.requests.covered
        asker, station = self._sets.tuned(positions)
        forward_mhz = self._cells.carrier_hz["forward"][positions.requests.cell[covered]] / 1e6
        beside_hz = 1e6 * np.concatenate([np.ceil(forward_mhz - 1), np.floor(forward_mhz + 1)])
        paths = Paths.between(positions.aircraft, asker, self._dme.points, station)
        height_m = positions.aircraft.alt_m[asker] - self._dme.points.ground_m[station]
        served = is_served(self._dme.service_class[station], paths.ground_distance_m, height_m)
        return Listeners(
            np.concatenate([covered, covered, asker]),
            np.append(beside_hz, self._dme.reply_hz[station]),
            np.append(
                np.full(len(beside_hz), ADJACENT), np.where(served, IN_VOLUME, OUTSIDE_VOLUME)
            ),
        )

    def _pairs(
        self, receiver: IntArray, sender: IntArray, level_w: FloatArray, offset_hz: FloatArray
    ) -> Pairs:
        offsets_hz, which = np.unique(offset_hz.round(), return_inverse=True)
        bands = dme_bands(self._settings, tuple(offsets_hz.tolist()))
        plain_w = level_w * ldacs_leakage(self._settings, bands)[which]
        is_masked = np.abs(offset_hz) <= WITHIN_HZ
        allowance_w = np.where(is_masked, np.maximum(plain_w, self._limit_w), np.inf)
        return Pairs(receiver, sender, level_w, offset_hz, allowance_w)

    def senders(self, positions: Positions, on_ground: bool) -> Senders:
        requests = positions.requests
        covered, serving = requests.covered, requests.cell[requests.covered]
        if not on_ground:
            return Senders(
                points=positions.aircraft.take(covered),
                carrier_hz=self._cells.carrier_hz["reverse"][serving],
                time_s=requests.time_s[covered],
                instant_key=positions.instant_key[covered],
                request=covered,
                number=requests.flight[covered],
                cell=serving,
                of_link=np.arange(len(covered)),
            )
        times_s = np.unique(requests.time_s)
        near_aircraft = self._cell_index.paths_from(positions.aircraft).site
        cells = np.unique(np.concatenate([near_aircraft, self._near_stations, serving]))
        instant, place = np.divmod(np.arange(len(times_s) * len(cells)), max(len(cells), 1))
        on = self._cells.downtime.is_on(cells[place], times_s[instant])
        of_link = requests.instant[covered] * len(cells) + np.searchsorted(cells, serving)
        instant, cell = instant[on], cells[place[on]]
        return Senders(
            points=self._cells.points.take(cell),
            carrier_hz=self._cells.carrier_hz["forward"][cell],
            time_s=times_s[instant],
            instant_key=2.0 * instant,
            request=np.full(len(cell), -1),
            number=cell,
            cell=cell,
            of_link=(np.cumsum(on) - 1)[of_link],
        )

    def to_stations(self, senders: Senders, end: RadioEnd) -> Pairs:
        budget = self._budget
        paths = self._station_index.paths_from(senders.points, [senders.carrier_hz / WITHIN_HZ])
        carrier_hz = senders.carrier_hz[paths.point]
        gain = budget.gain(paths, carrier_hz, end.pattern, budget.dme_antenna)
        offset_hz = self._dme.interrogation_hz[paths.site] - carrier_hz
        return self._pairs(paths.site, paths.point, dbm_to_w(end.eirp_dbm) * gain, offset_hz)

    def to_aircraft(
        self, positions: Positions, senders: Senders, listeners: Listeners, end: RadioEnd
    ) -> Pairs:
        settings = self._settings
        listener, listened_hz = listeners.request, listeners.frequency_hz
        index = self._budget.index(
            senders.points, senders.carrier_hz / WITHIN_HZ, senders.instant_key
        )
        paths = index.paths_from(
            positions.aircraft.take(listener),
            [listened_hz / WITHIN_HZ, positions.instant_key[listener]],
        )
        paths = paths.take(senders.request[paths.site] != listener[paths.point])
        antenna = self._budget.aircraft.antenna
        gain = self._budget.gain(paths, senders.carrier_hz[paths.site], antenna, end.pattern)

        # An aircraft's own transmitter is so near that its floor counts all across its band.
        own = np.full(len(positions.time_s), -1)
        own[senders.request[senders.request >= 0]] = np.flatnonzero(senders.request >= 0)
        band_hz = (np.array(settings.ground.channels_mhz) + settings.ground.reverse_shift_mhz) * 1e6
        in_band = np.abs(listened_hz - band_hz.mean()) <= np.ptp(band_hz) / 2 + WITHIN_HZ
        aboard = np.flatnonzero(in_band & (own[listener] >= 0))
        isolation = np.full(
            len(aboard), from_db(-antenna.level_db - settings.interrogators.isolation_db)
        )

        victim = np.append(paths.point, aboard)
        sender = np.append(paths.site, own[listener[aboard]])
        level_w = dbm_to_w(end.eirp_dbm) * np.append(gain, isolation)
        return self._pairs(
            victim, sender, level_w, listened_hz[victim] - senders.carrier_hz[sender]
        )
