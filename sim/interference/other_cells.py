"""Our own transmitters in other cells, whose co-channel interference adds to the noise.

They send the system that is being judged, so they are as wide as it is. For one that keeps to its
500 kHz channel only the cells on that channel count, and evenly. For any other, the cells on the
neighbouring channels count too, with their leakage, and the PSD differs from band to band.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...phy import Steady
from ...phy.air_interface.emissions import Bands
from ...phy.air_interface.masks import MaskTable
from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.arrays import FloatArray, IntArray
from ...phy.columns import Columns
from ...phy.radio import Radio
from ...phy.under_mask import fullest
from ...phy.units import from_db
from ..cells import GroundNetwork
from ..geometry.paths import Paths, Sites
from ..link_budget import LinkBudget
from .emitter import Receivers
from .environment import OWN_CELLS

_BAND_HZ = 125e3  # at most
NEIGHBOURS_HZ = 1.6e6  # from here on, even two bonded cells do not overlap


@dataclass(frozen=True)
class CoChannel(Columns):
    """The PSD that other cells add. On the reverse link their aircraft take turns.

    The worst turns are those within 3 dB of the strongest sender that is not on all the time.
    """

    bands: tuple[Steady, ...]  # none, where it is white
    worst_w_per_hz: FloatArray  # [receiver, band]
    calm_w_per_hz: FloatArray  # the mean over the rest of the time
    worst_share: FloatArray  # [receiver]: of the time


@dataclass(frozen=True)
class _Neighbours:
    """Receivers with the senders of other cells that they hear. Arrays are [pair]."""

    receiver: IntArray
    cell: IntArray
    offset_hz: FloatArray
    power_w: FloatArray
    duty_cycle: FloatArray


class OtherCells:
    def __init__(self, cells: GroundNetwork, budget: LinkBudget, floor_dbr: float) -> None:
        """`floor_dbr` is their transmitters' noise."""
        self._cells = cells
        self._budget = budget
        self._noise_floor = float(from_db(floor_dbr))
        self._indexes: dict[float, Sites] = {}

    def on_channel(self, receivers: Receivers) -> CoChannel:
        """From the cells on the channel, for a system of 500 kHz."""
        heard = self._heard(receivers, CHANNEL_WIDTH_HZ)
        overlap = (1 - np.abs(heard.offset_hz) / CHANNEL_WIDTH_HZ).clip(0)
        psd = heard.power_w * overlap / CHANNEL_WIDTH_HZ
        return _by_turns(heard, (), psd[:, None], len(receivers.points))

    def sending(self, radio: Radio, receivers: Receivers) -> CoChannel:
        """From cells that send with `radio`, as widely as their masks let them."""
        heard = self._heard(receivers, NEIGHBOURS_HZ)
        count = 2 * int(np.ceil(radio.grid.reach_hz / _BAND_HZ))
        width_hz = 2 * radio.grid.reach_hz / count
        centres_hz = (np.arange(count) - (count - 1) / 2) * width_hz
        psd = np.empty((len(heard.cell), count))
        for offset_hz in np.unique(heard.offset_hz.round()):
            rows = heard.offset_hz.round() == offset_hz
            bands = Bands(tuple((centres_hz - offset_hz).tolist()), width_hz, self._noise_floor)
            psd[rows] = self._unit_psds(radio, bands)[heard.cell[rows]] * heard.power_w[rows, None]
        shapes = tuple(Steady.band(each, width_hz) for each in centres_hz.tolist())
        return _by_turns(heard, shapes, psd, len(receivers.points))

    def _unit_psds(self, radio: Radio, bands: Bands) -> FloatArray:
        """The part of each cell's power in a hertz of each band: [cell, band]."""
        masks = self._cells.masks
        found = _unit_psds(radio, bands, masks[radio.direction].table if masks else None)
        return np.broadcast_to(found, (len(self._cells.names), len(bands.offsets_hz)))

    def _heard(self, receivers: Receivers, within_hz: float) -> _Neighbours:
        if not self._cells.rules.co_channel:
            index = np.zeros(0, np.int64)
            return _Neighbours(index, index, *np.zeros((3, 0)))
        find = self._stations if receivers.airborne else self._aircraft
        paths, cell, duty_cycle = find(receivers, within_hz)
        carrier_hz = self._cells.carrier_hz[receivers.direction][cell]
        power_w = self._budget.received_w(receivers.direction, paths, carrier_hz)
        if receivers.muted is not None:
            power_w = power_w * (receivers.muted[paths.point] != OWN_CELLS)
        offset_hz = carrier_hz - receivers.carrier_hz[paths.point]
        return _Neighbours(paths.point, cell, offset_hz, power_w, duty_cycle)

    def _stations(
        self, receivers: Receivers, within_hz: float
    ) -> tuple[Paths, IntArray, FloatArray]:
        """The paths to the other senders, their cells, and their duty cycles."""
        cells = self._cells
        positions = receivers.positions
        if within_hz not in self._indexes:
            keys = cells.carrier_hz["forward"] / within_hz
            self._indexes[within_hz] = self._budget.index(cells.points, keys)
        index = self._indexes[within_hz]
        paths = index.paths_from(receivers.points, [receivers.carrier_hz / within_hz])
        request = receivers.request[paths.point]
        on = cells.downtime.is_on(paths.site, positions.time_s[request])
        paths = paths.take(on & (paths.site != positions.requests.cell[request]))
        return paths, paths.site, np.ones(len(paths.site))

    def _aircraft(
        self, receivers: Receivers, within_hz: float
    ) -> tuple[Paths, IntArray, FloatArray]:
        """The aircraft of a cell take turns, and between them keep its channel busy."""
        positions = receivers.positions
        requests = positions.requests
        cell = requests.cell[requests.covered]
        index = self._budget.index(
            positions.aircraft.take(requests.covered),
            self._cells.carrier_hz["reverse"][cell] / within_hz,
            positions.instant_key[requests.covered],
        )
        keys = [receivers.carrier_hz / within_hz, positions.instant_key[receivers.request]]
        paths = index.paths_from(receivers.points, keys)
        paths = paths.take(cell[paths.site] != requests.cell[receivers.request[paths.point]])
        members = np.bincount(requests.group)[requests.group[paths.site]]
        return paths, cell[paths.site], 1 / members


@lru_cache(maxsize=64)
def _unit_psds(radio: Radio, bands: Bands, table: MaskTable | None) -> FloatArray:
    return bands.power(radio.grid, radio.backoff_db, fullest(radio, table)) / bands.width_hz


def _by_turns(
    heard: _Neighbours, bands: tuple[Steady, ...], psd: FloatArray, receivers: int
) -> CoChannel:
    """Each receiver's interference PSD in the worst time slots and in the rest, and their share.

    A sender has the `psd` [pair, band] while it sends. Time-shared senders within 3 dB of the
    strongest make the worst slots, at the greatest of their PSDs, scaled up where their duty cycles
    add to more than 1. All other senders count at their mean PSD, in both.
    """
    receiver = heard.receiver
    time_shared = psd.sum(axis=1) * (heard.duty_cycle < 1)
    strongest = np.zeros(receivers)
    np.maximum.at(strongest, receiver, time_shared)
    is_worst = (time_shared > 0) & (2 * time_shared >= strongest[receiver])
    duty_cycle = np.bincount(receiver, heard.duty_cycle * is_worst, receivers)

    loudest = np.zeros((receivers, psd.shape[1]))
    np.maximum.at(loudest, receiver[is_worst], psd[is_worst])
    calm = np.zeros_like(loudest)
    for band, column in enumerate(psd.T):
        calm[:, band] = np.bincount(receiver, column * heard.duty_cycle * ~is_worst, receivers)
    worst = calm + loudest * np.maximum(duty_cycle, 1)[:, None]
    return CoChannel(bands, worst, calm, np.minimum(duty_cycle, 1.0))
