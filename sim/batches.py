"""Evaluating what the processes have asked for. This keeps no state, so any worker can do it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..phy import System
from ..phy.arrays import BoolArray, FloatArray, IntArray
from .network.scheduling import time_left
from .output.rows import Rows
from .output.timeline import Spans, spans_of
from .radio.evaluation import Outcome, evaluate
from .radio.hold import Hold
from .radio.scene import Requests, Scene
from .world import World


@dataclass(frozen=True)
class Asked:
    """The requests of some whole steps, sorted by time and flight. All arrays are [request]."""

    time_s: FloatArray
    flight: IntArray
    cell: IntArray
    ready_s: FloatArray  # until when a handover keeps the link silent
    logged: BoolArray  # false between two steps


@dataclass(frozen=True)
class Stretch:
    """Batches that follow each other."""

    batches: list[Asked]
    # The requests of the last `hold_s` before them. They are evaluated again, for their choices.
    lead_in: Requests | None
    measures: list[Callable[[Scene, Sequence[Outcome]], Any]]  # those of the sinks


@dataclass(frozen=True)
class Evaluated:
    """One batch. The first two lists follow `world.systems`."""

    requests: Requests  # the logged ones
    rows: Rows
    timeline: list[Spans]
    left: list[FloatArray]  # `time_left`; empty where no request has a cell
    measured: list[Any]


def evaluate_stretch(world: World, stretch: Stretch) -> list[Evaluated]:
    holds: dict[System, Hold] = {}
    if earlier := stretch.lead_in:
        evaluate(Scene(world, earlier, earlier.time_s), world.systems, holds)
    return [_evaluate(world, asked, holds, stretch) for asked in stretch.batches]


def _evaluate(world: World, asked: Asked, holds: dict[System, Hold], stretch: Stretch) -> Evaluated:
    time_s, flight, cell, ready_s, logged = vars(asked).values()
    step_s, systems = world.settings.step_s, world.systems
    next_s = _next_request_s(time_s, flight, step_s)
    silent = _silent_shares(flight, logged, np.minimum(ready_s, next_s) - time_s, step_s)
    until_s = np.minimum(next_s, world.trajectories.arrival_s[flight].round(6))
    parts: list[list[Spans]] = [[] for _ in systems]
    for rows in (~logged, logged)[int(logged.all()) :]:
        requests = Requests(time_s[rows], flight[rows], cell[rows], silent[rows])
        scene = Scene(world, requests, requests.time_s)
        outcomes = evaluate(scene, systems, holds if rows is logged else None)
        left = [time_left(world.settings.cells, requests, each) for each in outcomes]
        for link, spans in enumerate(parts):
            result = (outcomes[link], left[link]) if outcomes else None
            spans += spans_of(scene, until_s[rows], ready_s[rows].round(6), result)
    measured = [measure(scene, outcomes) for measure in stretch.measures]
    timeline = list(map(Spans.joined, parts))
    return Evaluated(requests, Rows.of(scene, outcomes), timeline, left, measured)


def _next_request_s(time_s: FloatArray, flight: IntArray, step_s: float) -> FloatArray:
    """When each request's aircraft asks again: at the next step, unless it is interrupted."""
    next_s = ((np.floor((time_s + 5e-7) / step_s) + 1) * step_s).round(6)
    order = np.argsort(flight, kind="stable")
    again = np.flatnonzero(np.diff(flight[order]) == 0)
    next_s[order[again]] = time_s[order[again + 1]]
    return np.asarray(next_s)


def _silent_shares(
    flight: IntArray, logged: BoolArray, silent_s: FloatArray, step_s: float
) -> FloatArray:
    """The part of each logged step that breaks take, from the `silent_s` after each request."""
    order = np.argsort(flight, kind="stable")
    step = np.cumsum(logged[order] | (np.diff(flight[order], prepend=-1) != 0)) - 1
    total_s = np.empty(len(order))
    total_s[order] = np.bincount(step, silent_s[order].clip(0))[step]
    return np.where(total_s > step_s - 2e-6, 1.0, total_s.round(6) / step_s) * logged
