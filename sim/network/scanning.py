"""What an aircraft hears of the cells around it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...phy import Links, System
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.control import control_of, control_works, is_ample, scanned_quality_db
from ..geometry.trajectories import Points
from ..radio.scene import NO_CELL, Requests, Scene
from ..world import World

OFF = -1  # as `Candidate.systems`, for a cell that has failed

# A cell is *outclassed* if its SINR is the first figure, plus the hysteresis, under that of a cell
# with ample control. It cannot be chosen while that has room, so its interference is not worked
# out. Its control is taken to work above the second figure, where half of such links lose it.
_OUTCLASSED_DB, _READABLE_DB = 3.0, 2.0
_FULLEST = 10  # times the mean; no cell is taken to have more aircraft


class Candidate(NamedTuple):
    """A cell in range. One that compares higher is better."""

    systems: int  # how many of the scenario's coded ones can read its control
    quality_db: float


class Scan(Mapping[int, Candidate]):
    """One aircraft's candidates by cell. Most scans are only asked whether a cell `holds`."""

    __slots__ = ("_cells", "_columns", "_start", "_stop")

    def __init__(self, columns: list[list[int]], start: int, stop: int) -> None:
        self._columns, self._start, self._stop = columns, start, stop
        self._cells: dict[int, Candidate] | None = None

    def holds(self, cell: int) -> bool:
        """Whether `cell` is heard, and no other is better by enough to take an aircraft from it."""
        return cell in self._columns[3][self._start : self._stop]

    @property
    def cells(self) -> dict[int, Candidate]:
        if self._cells is None:
            cell, *figures = (each[self._start : self._stop] for each in self._columns[:3])
            self._cells = dict(zip(cell, map(Candidate, *figures), strict=True))
        return self._cells

    def __getitem__(self, cell: int) -> Candidate:
        return self.cells[cell]

    def __iter__(self) -> Iterator[int]:
        return iter(self.cells)

    def __len__(self) -> int:
        return self._stop - self._start


@dataclass(frozen=True)
class Scans:
    """Those of many aircraft. `flight` and `time_s` are [scan], and the others [candidate]."""

    flight: IntArray
    time_s: FloatArray
    scan: IntArray  # in rising order
    cell: IntArray
    systems: IntArray
    quality_db: FloatArray
    holds: BoolArray
    most_systems: int  # of `systems`, where all read the control

    def each(self, first: int = 0, stop: int | None = None) -> Iterator[Scan]:
        """They are made one by one, since so many objects at once keep Python's collector busy."""
        edges, columns = self._as_lists
        return (Scan(columns, *ends) for ends in pairwise(edges[first : stop and stop + 1]))

    @cached_property
    def _as_lists(self) -> tuple[list[int], list[list[int]]]:
        holding = np.where(self.holds, self.cell, NO_CELL - 1)
        columns = [x.tolist() for x in (self.cell, self.systems, self.quality_db, holding)]
        return np.searchsorted(self.scan, np.arange(len(self.flight) + 1)).tolist(), columns


def scans(
    world: World,
    aircraft: Points,
    flight: IntArray,
    time_s: FloatArray,
    muted: IntArray | None = None,
) -> Scans:
    """The cells in range of each of `aircraft`, which hears no other aircraft, nor what is `muted`.

    A cell's quality is at most its SNR. One that is outclassed even so is left at that, and the
    interference in it is not worked out.
    """
    settings, paths = world.settings, world.cells_in_range.paths_from(aircraft)
    point, cell = paths.point, paths.site
    fades = any(each.fades for each in settings.systems)
    on = world.cell_downtime.is_on(cell, time_s[point])
    quality_db = world.budget.snr_db("forward", paths, world.carrier_hz["forward"][cell], fades)
    coded = [each for each in world.transmitters if each.coded]
    controls = Counter(map(control_of, coded or world.transmitters))
    systems = controls.total() * ((quality_db > _READABLE_DB) | (not coded))

    def best(values: FloatArray, among: BoolArray) -> FloatArray:
        """For each candidate, the largest value in its scan."""
        largest = np.full(len(time_s), -np.inf)
        np.maximum.at(largest, point[among], values[among])
        return np.asarray(largest[point])

    lead_db = settings.ground.hysteresis_db + _OUTCLASSED_DB if _has_room(world) else np.inf
    ample, heard = np.zeros((2, len(cell)), bool)
    due = on & (quality_db >= best(quality_db, on) - lead_db)
    while len(rows := np.flatnonzero(due)):
        deaf_to = None if muted is None else muted[point[rows]]
        requests = Requests.alone(time_s[point[rows]], flight[point[rows]], cell[rows], deaf_to)
        scene = Scene(world, requests, requests.time_s, aircraft.take(point[rows]))
        links = scene.receive("forward", wide=False, fades=fades, scans=True).links
        quality_db[rows], heard[rows] = scanned_quality_db(links), True
        ample[rows] = np.all([is_ample(each, links, quality_db[rows]) for each in controls], axis=0)
        matters = quality_db >= best(quality_db, ample) - lead_db
        doubtful = np.flatnonzero(matters[rows] & ~ample[rows])
        systems[rows] = controls.total() * (ample[rows] | (quality_db[rows] > _READABLE_DB))
        systems[rows[doubtful]] = _readers(
            controls, links.take(doubtful), quality_db[rows[doubtful]]
        )
        due = on & matters & ~heard

    systems = np.where(on, systems, OFF)
    top = (systems == best(systems * 1.0, on)) & (systems > 0)
    holds = top & (best(quality_db, top) - quality_db - settings.ground.hysteresis_db <= 0)
    return Scans(flight, time_s, point, cell, systems, quality_db, holds, controls.total())


def _has_room(world: World) -> bool:
    """Whether cells are far from full, so that no aircraft has to take an outclassed one."""
    most = world.settings.cells.max_aircraft * max(len(world.cell_names) / _FULLEST, 1)
    return world.most_flying <= most


def _readers(controls: Counter[System], links: Links, quality_db: FloatArray) -> IntArray:
    """How many systems can read their control on each link."""
    count = np.zeros(len(links), np.int64)
    for control, times in controls.items() if len(links) else ():
        count += times * control_works(control, links, quality_db)
    return count
