"""Our own transmitters in other cells on the same channel."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.arrays import FloatArray, IntArray
from ..geometry.paths import Paths, Sites
from .emitter import Band, Emitter, Heard, Receivers

if TYPE_CHECKING:
    from ..radio.scene import Scene


class OtherCells(Emitter):
    names = ("other cells",)
    shapes = (Band(CHANNEL_WIDTH_HZ),)

    def heard_by(self, receivers: Receivers) -> list[Heard]:
        world, scene, direction = self.world, receivers.scene, receivers.direction
        if not (receivers.own_system and world.settings.cells.co_channel):
            return []
        find = self._aircraft if world.budget.sender[direction].airborne else self._stations
        paths, cell, duty = find(scene, receivers)
        carrier_hz = world.carrier_hz[direction][cell]
        power_w = world.budget.received_w(direction, paths, carrier_hz)
        only, steady = np.zeros_like(cell), np.zeros_like(power_w)
        return [Heard(paths.point, only, only, carrier_hz, steady, power_w, paths.slant_m, duty)]

    @cached_property
    def _by_channel(self) -> Sites:
        world = self.world
        return world.index(world.cell_points, world.carrier_hz["forward"] / CHANNEL_WIDTH_HZ)

    def _stations(self, scene: "Scene", receivers: Receivers) -> tuple[Paths, IntArray, FloatArray]:
        """The paths to the other senders, their cells, and their duty cycles."""
        keys = [receivers.carrier_hz / CHANNEL_WIDTH_HZ]
        paths = self._by_channel.paths_from(receivers.points, keys)
        request = receivers.request[paths.point]
        on = self.world.cell_downtime.is_on(paths.site, scene.time_s[request])
        paths = paths.take(on & (paths.site != scene.requests.cell[request]))
        return paths, paths.site, np.ones(len(paths.site))

    def _aircraft(self, scene: "Scene", receivers: Receivers) -> tuple[Paths, IntArray, FloatArray]:
        """The aircraft of a cell take turns, and between them keep its channel busy."""
        world, requests = self.world, scene.requests
        cell, group = requests.cell[requests.covered], requests.group
        keys = (
            world.carrier_hz["reverse"][cell] / CHANNEL_WIDTH_HZ,
            scene.instant_key[requests.covered],
        )
        paths = world.index(scene.aircraft.take(requests.covered), *keys).paths_from(
            receivers.points,
            [receivers.carrier_hz / CHANNEL_WIDTH_HZ, scene.instant_key[receivers.request]],
        )
        paths = paths.take(cell[paths.site] != requests.cell[receivers.request[paths.point]])
        return paths, cell[paths.site], 1 / np.bincount(group)[group[paths.site]]
