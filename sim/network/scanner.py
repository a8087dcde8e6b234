"""Each aircraft's scans, worked out ahead.

They depend on geometry, emitters and failures alone, so they are made in blocks of time and for all
flights together.
"""

import heapq
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from operator import itemgetter

import numpy as np

from ...phy.arrays import BoolArray, FloatArray, IntArray
from ..fleet import Fleet
from ..workers import Workers
from ..world import World
from .edges import EdgeSearch
from .scanning import CellSearch, Scan, Scans

_BLOCK = 16_384  # scans
_LONGEST_BLOCK = 8192  # steps

TimedScan = tuple[float, Scan, bool]  # with its time, and whether that is logged


@dataclass(frozen=True)
class _Due:
    """The instants of one block, by flight and time. All arrays are [instant].

    Each flight's last only closes the block: it is its first step in the next, or its arrival.
    """

    flight: IntArray
    time_s: FloatArray
    logged: BoolArray


@dataclass(frozen=True)
class _Block:
    steps: Scans
    logged: BoolArray  # [step]
    edges: Scans


class Scanner:
    def __init__(self, workers: Workers) -> None:
        self._search = CellSearch.of(workers.world)
        self._blocks = workers.in_order(_scanned, _blocks(workers.world.fleet))
        # By flight: its scans in each block, and whether more follow.
        self._ahead: dict[int, deque[tuple[Iterator[TimedScan], bool]]] = defaultdict(deque)

    def along(self, flight: int) -> Iterator[TimedScan]:
        """The scans of the departure, of each step, and of each edge of coverage between them."""
        goes_on = True
        while goes_on:
            while not self._ahead[flight]:
                self._keep(next(self._blocks))
            timed, goes_on = self._ahead[flight].popleft()
            yield from timed
        del self._ahead[flight]

    def between_steps(self, flight: IntArray, time_s: float) -> Iterator[Scan]:
        return self._search.along_flights(flight, np.full(len(flight), time_s)).each()

    def _keep(self, block: _Block) -> None:
        steps, edges = block.steps, block.edges
        times_s = steps.time_s.tolist()
        logged = block.logged.tolist()
        flights = np.unique(steps.flight)
        bounds = [
            np.searchsorted(each.flight, flights, side).tolist()
            for each in (steps, edges)
            for side in ("left", "right")
        ]
        for flight, first, stop, first_edge, edge_stop in zip(
            flights.tolist(), *bounds, strict=True
        ):
            last = stop - 1
            timed: Iterator[TimedScan] = zip(
                times_s[first:last], steps.each(first, last), logged[first:last], strict=True
            )
            if edge_stop > first_edge:
                edges_s = edges.time_s[first_edge:edge_stop].tolist()
                between = zip(edges_s, edges.each(first_edge, edge_stop), repeat(False))
                timed = heapq.merge(timed, between, key=itemgetter(0))
            self._ahead[flight].append((timed, logged[last]))


def _blocks(fleet: Fleet) -> Iterator[_Due]:
    """Every departure, step and arrival, a few steps at a time."""
    firsts, stops = np.array([(each.start, each.stop) for each in fleet.ticks]).T
    departure_s = fleet.trajectories.departure_s.round(6)
    arrival_s = fleet.trajectories.arrival_s.round(6)
    step_s, stop = fleet.step_s, 0
    while (stops > stop).any():
        first = max(stop, firsts[stops > stop].min())
        flying = fleet.flying(first + np.arange(_LONGEST_BLOCK))
        stop = first + max(int(np.searchsorted(np.cumsum(flying), _BLOCK)), 1)
        starts = np.maximum(firsts, first)
        ends = np.minimum(stops, stop)
        flight = np.repeat(np.arange(len(starts)), np.where(ends > starts, ends - starts + 1, 0))
        tick = starts[flight] + np.arange(len(flight)) - np.searchsorted(flight, flight)
        logged = tick < stops[flight]
        landed_s = np.maximum(arrival_s[flight], ((tick - 1) * step_s).round(6))
        time_s = np.where(logged, (tick * step_s).round(6), landed_s)

        early = (firsts >= first) & (firsts < stop) & (departure_s < (firsts * step_s).round(6))
        flight = np.append(flight, np.flatnonzero(early))
        time_s = np.append(time_s, departure_s[early])
        logged = np.append(logged, np.zeros(early.sum(), bool))
        order = np.lexsort([time_s, flight])
        yield _Due(flight[order], time_s[order], logged[order])


def _scanned(world: World, due: _Due) -> _Block:
    edges = EdgeSearch.of(world)
    aircraft = world.fleet.trajectories.at(due.flight, due.time_s)
    steps = edges.search.scans(aircraft, due.flight, due.time_s)
    return _Block(
        steps, due.logged, edges.search.along_flights(*edges.edges_between(steps, aircraft))
    )
