"""Evaluating what the processes have asked for. This keeps no state, so any worker can do it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..phy import System
from ..phy.arrays import BoolArray, FloatArray, IntArray
from ..phy.columns import Columns
from .adaptation.history import History
from .network.scheduling import time_left
from .outcomes import Holds, Outcome, evaluate
from .output.rows import Rows
from .output.sink import Measure
from .output.timeline import Spans, Validity, covered_spans, uncovered_spans
from .positions import Requests
from .reception import Air, Medium
from .world import World


@dataclass(frozen=True)
class Asked(Columns):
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
    history: History
    measures: list[Measure]  # those of the sinks


@dataclass(frozen=True)
class Evaluated:
    """One batch. The first two lists follow `world.systems`."""

    requests: Requests  # the logged ones
    rows: Rows
    timeline: list[Spans]
    left: list[FloatArray]  # `time_left`; empty where no request has a cell
    measured: list[Any]


def evaluate_stretch(world: World, stretch: Stretch) -> list[Evaluated]:
    evaluator = _Evaluator(world.medium, world.systems, stretch, holds={})
    if stretch.lead_in:
        evaluate(world.medium.at(stretch.lead_in), world.systems, evaluator.holds, stretch.history)
    return [evaluator.batch(asked) for asked in stretch.batches]


@dataclass(frozen=True)
class _Evaluator:
    medium: Medium
    systems: list[System]
    stretch: Stretch
    holds: Holds

    def batch(self, asked: Asked) -> Evaluated:
        fleet = self.medium.fleet
        next_s = _next_request_s(asked.time_s, asked.flight, fleet.step_s)
        silent_s = np.minimum(asked.ready_s, next_s) - asked.time_s
        silent = _silent_shares(asked.flight, asked.logged, silent_s, fleet.step_s)
        requests = Requests(asked.time_s, asked.flight, asked.cell, silent)
        until_s = np.minimum(next_s, fleet.trajectories.arrival_s[asked.flight].round(6))
        validity = Validity(asked.ready_s.round(6), until_s)
        timeline: list[list[Spans]] = [[] for _ in self.systems]

        def evaluated(
            rows: BoolArray, holds: Holds | None
        ) -> tuple[Air, list[Outcome], list[FloatArray]]:
            air = self.medium.at(requests.take(rows))
            outcomes = evaluate(air, self.systems, holds, self.stretch.history)
            left = [time_left(self.medium.cells.rules, air.requests, each) for each in outcomes]
            for link, spans in enumerate(timeline):
                spans.append(uncovered_spans(air.requests))
                if outcomes:
                    valid = validity.take(rows)
                    spans += covered_spans(
                        air.requests, valid, outcomes[link], left[link], fleet.keys
                    )
            return air, outcomes, left

        between_steps = ~asked.logged
        if between_steps.any():
            evaluated(between_steps, holds=None)
        air, outcomes, left = evaluated(asked.logged, self.holds)
        return Evaluated(
            requests=air.requests,
            rows=Rows.of(air, self.systems, outcomes),
            timeline=[Spans.joined(each).in_order() for each in timeline],
            left=left,
            measured=[measure(air, outcomes) for measure in self.stretch.measures],
        )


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
