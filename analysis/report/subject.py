"""What a report is about: a run, and the one flight that it follows in detail."""

from functools import cached_property

import pandas as pd

from ...scenarios.errors import InputError, did_you_mean
from ...sim import Result
from ...sim.replay import Replay
from ..causes import Causes, find_causes
from ..comparison import baseline, featured
from ..style import system_colours

_MOST_MAPPED = 500  # with more, each would be too few points to show its throughput


def find_flight(result: Result, flight: str) -> str:
    """The id of `flight`, which may be in any letter case."""
    names = [each.id for each in result.scenario.flights]
    alike = [name for name in names if name == flight] or [
        name for name in names if name.upper() == flight.upper()
    ]
    if not alike:
        raise InputError(
            f"The run has no flight {flight!r}. "
            + did_you_mean(flight, names, "summary.csv lists them.")
        )
    return alike[0]


class Subject:
    """By default the flight is the one on which shaping acts most."""

    def __init__(self, result: Result, flight: str | None = None) -> None:
        self.result, self.settings = result, result.scenario.settings
        self.direction = self.settings.directions[0]
        summary = result.summary[result.summary["direction"] == self.direction]
        busiest = summary.loc[summary["shaped_share"].idxmax(), "flight"]
        self.flight: str = find_flight(result, flight) if flight else busiest
        self.colours = system_colours(self.settings.systems)
        self.baseline = baseline(self.settings.systems)
        # The system whose throughput colours the map, and whose allocation is drawn.
        self.featured = featured(self.settings.systems)
        self.is_fleet = len(result.scenario.flights) > 1

    @cached_property
    def mapped(self) -> list[str]:
        """The flights on the map: of a large fleet an even sample, with the one followed."""
        names = [each.id for each in self.result.scenario.flights]
        return sorted({self.flight, *names[:: -(-len(names) // _MOST_MAPPED)]})

    @cached_property
    def log(self) -> pd.DataFrame:
        """The flight's rows."""
        return self.result.read_log(flight=self.flight)

    def rows(self, system: str, direction: str | None = None) -> pd.DataFrame:
        log = self.log
        return log[(log["system"] == system) & (log["direction"] == (direction or self.direction))]

    @cached_property
    def span_min(self) -> tuple[float, float]:
        """The time axis of every figure along the flight."""
        time_s, half_s = self.log["time_s"], self.settings.step_s / 2
        return (time_s.min() - half_s) / 60, (time_s.max() + half_s) / 60

    @cached_property
    def replay(self) -> Replay:
        return Replay(self.result)

    @cached_property
    def causes(self) -> Causes:
        return find_causes(self.replay)

    @cached_property
    def costliest(self) -> pd.DataFrame:
        """The sources that cost any system 0.1 kbit/s or more: up to eight, the worst first."""
        costs = self.causes.costs
        worst_bps = costs.groupby("source")["lost_bps"].max().astype(float).nlargest(8)
        order = {source: n for n, source in enumerate(worst_bps[worst_bps >= 100].index)}
        kept = costs[costs["source"].isin(order)]
        return kept.sort_values("source", key=lambda each: each.map(order), kind="stable")
