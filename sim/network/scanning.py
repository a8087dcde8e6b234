"""What an aircraft hears of the cells around it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...phy import Links
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.control import Control, scanned_quality_db
from ..geometry.trajectories import Points
from ..positions import NO_CELL, Requests
from ..reception import Medium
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
        self._columns = columns
        self._start = start
        self._stop = stop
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


@dataclass(frozen=True)
class CellSearch:
    """How an aircraft listens to the cells around it. It hears no other aircraft meanwhile."""

    medium: Medium
    controls: Counter[Control]  # each with the number of systems that have it
    hysteresis_db: float
    has_room: bool  # whether cells are far from full, so that nobody has to take an outclassed one

    @classmethod
    def of(cls, world: World) -> "CellSearch":
        settings = world.settings
        systems = [settings.transmitter(each) for each in settings.systems]
        coded = [each for each in systems if each.coded]
        seats = settings.cells.max_aircraft * max(len(world.cells.names) / _FULLEST, 1)
        return cls(
            medium=world.medium,
            controls=Counter(each.control for each in coded or systems),
            hysteresis_db=settings.ground.hysteresis_db,
            has_room=world.fleet.most_flying <= seats,
        )

    def along_flights(self, flight: IntArray, time_s: FloatArray) -> Scans:
        return self.scans(self.medium.fleet.trajectories.at(flight, time_s), flight, time_s)

    def scans(
        self, aircraft: Points, flight: IntArray, time_s: FloatArray, muted: IntArray | None = None
    ) -> Scans:
        """The cells in range of each of `aircraft`, which is deaf to what is `muted`.

        A cell's quality is at most its SNR. One that is outclassed even so is left at that, and
        the interference in it is not worked out.
        """
        cells = self.medium.cells
        paths = cells.in_range.paths_from(aircraft)
        scan = paths.point
        cell = paths.site
        on = cells.downtime.is_on(cell, time_s[scan])
        quality_db = self.medium.snr_db("forward", paths)
        everyone = self.controls.total()
        is_coded = any(each.system.radio.coded for each in self.controls)
        systems = everyone * ((quality_db > _READABLE_DB) | (not is_coded))

        def best(values: FloatArray, among: BoolArray) -> FloatArray:
            """For each candidate, the largest value in its scan."""
            largest = np.full(len(time_s), -np.inf)
            np.maximum.at(largest, scan[among], values[among])
            return np.asarray(largest[scan])

        lead_db = self.hysteresis_db + _OUTCLASSED_DB if self.has_room else np.inf
        ample = np.zeros(len(cell), bool)
        heard = np.zeros(len(cell), bool)
        due = on & (quality_db >= best(quality_db, on) - lead_db)
        while len(rows := np.flatnonzero(due)):
            deaf_to = None if muted is None else muted[scan[rows]]
            requests = Requests.alone(time_s[scan[rows]], flight[scan[rows]], cell[rows], deaf_to)
            air = self.medium.at(requests, aircraft.take(scan[rows]))
            links = air.forward_channel(scans=True).links
            found_db = quality_db[rows] = scanned_quality_db(links)
            heard[rows] = True
            ample[rows] = np.all([each.is_ample(links, found_db) for each in self.controls], axis=0)
            matters = quality_db >= best(quality_db, ample) - lead_db
            doubtful = np.flatnonzero(matters[rows] & ~ample[rows])
            systems[rows] = everyone * (ample[rows] | (found_db > _READABLE_DB))
            systems[rows[doubtful]] = self._readers(links.take(doubtful), found_db[doubtful])
            due = on & matters & ~heard

        systems = np.where(on, systems, OFF)
        top = (systems == best(systems * 1.0, on)) & (systems > 0)
        holds = top & (best(quality_db, top) - quality_db - self.hysteresis_db <= 0)
        return Scans(flight, time_s, scan, cell, systems, quality_db, holds, everyone)

    def _readers(self, links: Links, quality_db: FloatArray) -> IntArray:
        """How many systems can read their control on each link."""
        count = np.zeros(len(links), np.int64)
        for control, times in self.controls.items() if len(links) else ():
            count += times * control.works(links, quality_db)
        return count
