"""Our own transmitters in other cells, which raise a receiver's floor.

They send the system that is being judged, so they are as wide as it is. For one that keeps to its
500 kHz channel only the cells on that channel count, and evenly. For any other, the cells on the
neighbouring channels count too, with their leakage, and the floor differs from band to band.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ...phy import Steady, System
from ...phy.air_interface.emissions import Bands
from ...phy.air_interface.masks import MaskTable
from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.allocators.under_mask import fullest
from ...phy.arrays import FloatArray, IntArray
from ...phy.units import from_db
from ..geometry.paths import Paths, Sites
from .emitter import Receivers
from .environment import OWN_CELLS

if TYPE_CHECKING:
    from ..world import World

_BAND_HZ = 125e3  # at most
NEIGHBOURS_HZ = 1.6e6  # from here on, even two bonded cells do not overlap


@dataclass(frozen=True)
class Floor:
    """What other cells add to the noise density. On the reverse link their aircraft take turns.

    The worst turns are those within 3 dB of the strongest sender that is not on all the time.
    """

    bands: tuple[Steady, ...]  # none, where it is even
    worst_w_per_hz: FloatArray  # [receiver, band]
    calm_w_per_hz: FloatArray  # the mean over the rest of the time
    worst_share: FloatArray  # [receiver]: of the time


class OtherCells:
    def __init__(self, world: "World") -> None:
        self._world, self._indexes = world, dict[float, Sites]()

    def even_floor(self, receivers: Receivers) -> Floor:
        """From the cells on the channel, for a system of 500 kHz."""
        receiver, _, offset_hz, power_w, duty = self._heard(receivers, CHANNEL_WIDTH_HZ)
        density = power_w * (1 - np.abs(offset_hz) / CHANNEL_WIDTH_HZ).clip(0) / CHANNEL_WIDTH_HZ
        return Floor((), *_by_turns(receiver, density[:, None], duty, len(receivers.points)))

    def floor(self, receivers: Receivers, system: System) -> Floor:
        """From cells that send `system` as widely as their masks let them."""
        receiver, cell, offset_hz, power_w, duty = self._heard(receivers, NEIGHBOURS_HZ)
        count = 2 * int(np.ceil(system.grid.reach_hz / _BAND_HZ))
        width_hz = 2 * system.grid.reach_hz / count
        centres_hz = (np.arange(count) - (count - 1) / 2) * width_hz
        density = np.empty((len(cell), count))
        for each_hz in np.unique(offset_hz.round()):
            rows, offsets_hz = offset_hz.round() == each_hz, tuple((centres_hz - each_hz).tolist())
            density[rows] = (
                self._densities(system, offsets_hz, width_hz)[cell[rows]] * power_w[rows, None]
            )
        bands = tuple(Steady.band(each, width_hz) for each in centres_hz.tolist())
        return Floor(bands, *_by_turns(receiver, density, duty, len(receivers.points)))

    def _densities(
        self, system: System, offsets_hz: tuple[float, ...], width_hz: float
    ) -> FloatArray:
        """The part of each cell's power in a hertz at each offset: [cell, offset]."""
        world = self._world
        masks = world.masks_of(system.direction, np.arange(len(world.cell_names)))
        bands = Bands(offsets_hz, width_hz, float(from_db(world.settings.protection.floor_dbr)))
        found = _densities(system, bands, masks and masks.table)
        return np.broadcast_to(found, (len(world.cell_names), len(offsets_hz)))

    def _heard(
        self, receivers: Receivers, within_hz: float
    ) -> tuple[IntArray, IntArray, FloatArray, FloatArray, FloatArray]:
        """For each pair: the receiver, the sender's cell, and its offset, power and duty cycle."""
        world, direction = self._world, receivers.direction
        if not world.settings.cells.co_channel:
            index, value = np.zeros(0, np.int64), np.zeros(0)
            return index, index, value, value, value
        find = self._aircraft if world.budget.sender[direction].airborne else self._stations
        paths, cell, duty = find(receivers, within_hz)
        carrier_hz = world.carrier_hz[direction][cell]
        power_w = world.budget.received_w(direction, paths, carrier_hz)
        if receivers.muted is not None:
            power_w = power_w * (receivers.muted[paths.point] != OWN_CELLS)
        return paths.point, cell, carrier_hz - receivers.carrier_hz[paths.point], power_w, duty

    def _stations(
        self, receivers: Receivers, within_hz: float
    ) -> tuple[Paths, IntArray, FloatArray]:
        """The paths to the other senders, their cells, and their duty cycles."""
        world, scene = self._world, receivers.scene
        if within_hz not in self._indexes:
            keys = world.carrier_hz["forward"] / within_hz
            self._indexes[within_hz] = world.index(world.cell_points, keys)
        index = self._indexes[within_hz]
        paths = index.paths_from(receivers.points, [receivers.carrier_hz / within_hz])
        request = receivers.request[paths.point]
        on = world.cell_downtime.is_on(paths.site, scene.time_s[request])
        paths = paths.take(on & (paths.site != scene.requests.cell[request]))
        return paths, paths.site, np.ones(len(paths.site))

    def _aircraft(
        self, receivers: Receivers, within_hz: float
    ) -> tuple[Paths, IntArray, FloatArray]:
        """The aircraft of a cell take turns, and between them keep its channel busy."""
        world, scene, requests = self._world, receivers.scene, receivers.scene.requests
        cell, group = requests.cell[requests.covered], requests.group
        keys = world.carrier_hz["reverse"][cell] / within_hz, scene.instant_key[requests.covered]
        paths = world.index(scene.aircraft.take(requests.covered), *keys).paths_from(
            receivers.points,
            [receivers.carrier_hz / within_hz, scene.instant_key[receivers.request]],
        )
        paths = paths.take(cell[paths.site] != requests.cell[receivers.request[paths.point]])
        return paths, cell[paths.site], 1 / np.bincount(group)[group[paths.site]]


@lru_cache(maxsize=64)
def _densities(system: System, bands: Bands, table: MaskTable | None) -> FloatArray:
    return bands.power(system.grid, system.backoff_db, fullest(system, table)) / bands.width_hz


def _by_turns(
    receiver: IntArray, density: FloatArray, duty: FloatArray, count: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each receiver's interference PSD in the worst time slots and in the rest, and their share.

    A pair is a sender and a `receiver`, with the PSD `density` [pair, band] while it sends and the
    duty cycle `duty`. Time-shared senders within 3 dB of the strongest make the worst slots, at the
    greatest of their PSDs, scaled up where their duty cycles add to more than 1. All other senders
    count at their mean PSD, in both. The results are the last three fields of `Floor`.
    """
    turn, strongest = density.sum(axis=1) * (duty < 1), np.zeros(count)
    np.maximum.at(strongest, receiver, turn)
    worst = (turn > 0) & (2 * turn >= strongest[receiver])
    share = np.bincount(receiver, duty * worst, count)
    loudest, calm = np.zeros((2, count, density.shape[1]))
    np.maximum.at(loudest, receiver[worst], density[worst])
    for band, column in enumerate(density.T):
        calm[:, band] = np.bincount(receiver, column * duty * ~worst, count)
    return calm + loudest * np.maximum(share, 1)[:, None], calm, np.minimum(share, 1.0)
