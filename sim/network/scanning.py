"""What an aircraft hears of the cells around it.

That depends on geometry, emitters and failures alone, so it is worked out ahead, in blocks of time
and for all flights together.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...phy import Links
from ...phy.arrays import FloatArray, IntArray
from ...phy.control import control_of, control_works, is_ample, scanned_quality_db
from ..geometry.trajectories import Points
from ..radio.scene import Requests, Scene
from ..world import World

OFF = -1  # as `Candidate.systems`, for a cell that has failed

_BLOCK = 4096  # scans
_LONGEST_BLOCK = 2048  # steps
# A cell whose quality is this far under that of one with ample control, and the hysteresis on top,
# cannot be chosen while that has room. Over the second quality, its control is taken to work.
_OUTCLASSED_DB, _ENOUGH_DB = 3.0, 4.0


class Candidate(NamedTuple):
    """A cell in range. One that compares higher is better."""

    systems: int  # how many of the scenario's coded ones can read its control
    quality_db: float


Scan = dict[int, Candidate]  # by cell


class Scanner:
    def __init__(self, world: World) -> None:
        self._world, self._ahead = world, dict[tuple[int, float], Scan]()
        self._first, self._stop = np.array([(each.start, each.stop) for each in world.ticks]).T
        self._departure_s = world.trajectories.departure_s.round(6)

    def scan(self, flight: int, time_s: float) -> Scan:
        """At a step or a departure, or at a time that was asked for with `prepare`."""
        if (flight, time_s) not in self._ahead:
            self._prepare_block(time_s)
        return self._ahead.pop((flight, time_s))

    def _prepare_block(self, from_s: float) -> None:
        step_s = self._world.settings.step_s
        first = int(np.ceil((from_s - 1e-6) / step_s))
        marks = first + np.arange(_LONGEST_BLOCK)
        flying = np.searchsorted(np.sort(self._first), marks, "right")
        flying -= np.searchsorted(np.sort(self._stop), marks, "right")
        stop = first + max(int(np.searchsorted(np.cumsum(flying), _BLOCK)), 1)
        starts, counts = np.maximum(self._first, first), np.minimum(self._stop, stop)
        flight = np.repeat(np.arange(len(starts)), np.maximum(counts - starts, 0))
        tick = starts[flight] + np.arange(len(flight)) - np.searchsorted(flight, flight)
        leaves = (self._departure_s >= from_s) & (self._first < stop)
        time_s = np.append((tick * step_s).round(6), self._departure_s[leaves])
        self.prepare(np.append(flight, np.flatnonzero(leaves)), time_s)

    def prepare(self, flight: IntArray, time_s: FloatArray) -> None:
        found = scans(self._world, self._world.trajectories.at(flight, time_s), flight, time_s)
        self._ahead.update(
            zip(zip(flight.tolist(), time_s.tolist(), strict=True), found, strict=True)
        )


def scans(world: World, aircraft: Points, flight: IntArray, time_s: FloatArray) -> list[Scan]:
    """The cells in range of each of `aircraft`, which hears no other aircraft."""
    found: list[Scan] = [{} for _ in time_s]
    paths = world.cells_in_range.paths_from(aircraft)
    point, cell = paths.point, paths.site
    if len(point) == 0:
        return found
    requests = Requests.alone(time_s[point], flight[point], cell)
    scene = Scene(world, requests, requests.time_s, aircraft.take(point))
    fades = any(each.fades for each in world.settings.systems)
    links = scene.receive("forward", wide=False, fades=fades, scans=True).links
    quality_db, on = scanned_quality_db(links), world.cell_downtime.is_on(cell, requests.time_s)
    systems = np.where(on, _systems_in_control(world, links, point, quality_db, on), OFF)
    columns = point, cell, systems, quality_db
    for n, each, count, level_db in zip(*(column.tolist() for column in columns), strict=True):
        found[n][each] = Candidate(count, level_db)
    return found


def _systems_in_control(
    world: World, links: Links, point: IntArray, quality_db: FloatArray, on: np.ndarray
) -> IntArray:
    settings = world.settings
    coded = [each for each in world.transmitters if each.coded] or world.transmitters
    systems = Counter(map(control_of, coded))
    ample = on & np.all([is_ample(each, links, quality_db) for each in systems], axis=0)
    best_db = np.full(point.max() + 1, -np.inf)
    if len(world.flights) <= settings.cells.max_aircraft:
        np.maximum.at(best_db, point[ample], quality_db[ample])
    outclassed = quality_db < best_db[point] - settings.ground.hysteresis_db - _OUTCLASSED_DB
    rows = np.flatnonzero(on & ~ample & ~(outclassed & (quality_db > _ENOUGH_DB)))
    count = np.zeros(len(point), np.int64)
    for system, times in systems.items():
        works = np.ones(len(point), bool)
        works[rows] = control_works(system, links.take(rows), quality_db[rows])
        count += works * times
    return count
