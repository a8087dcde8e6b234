"""What a report is about: a run, the flight that its figures follow, and its findings."""

from collections.abc import Sequence
from functools import cached_property
from itertools import cycle

import pandas as pd

from ...scenarios.errors import InputError, did_you_mean
from ...sim import Result
from ...sim.replay import Replay
from ..blame import Blame, find_blame
from ..causes import Causes, find_causes
from ..comparison import baseline, featured
from ..margins import LEAST_ROUTES, leads
from ..outages import outage_table
from ..routes import find_flight, route_table, worst_flights
from ..style import LINE_STYLES, system_colours

_MOST_MAPPED = 500  # with more, each would be too few points to show its throughput
_MOST_COSTLIEST, _LEAST_COST_BPS = 8, 100


class Subject:
    """By default the flight is the worst of the first route."""

    def __init__(self, result: Result, flight: str | None = None) -> None:
        self.result, self.settings = result, result.scenario.settings
        self.direction = self.settings.directions[0]
        self.routes = route_table(result)
        self.route_names = dict(zip(self.routes["route"], self.routes["name"], strict=True))
        self.route_numbers = {route: n for n, route in enumerate(self.route_names)}
        self.worst_flights = worst_flights(result)
        first = self.worst_flights[next(iter(self.route_names))]
        self.flight = find_flight(result, flight) if flight else first
        self.colours = system_colours(self.settings.systems)
        self.baseline = baseline(self.settings.systems)
        # The system whose throughput colours the map, and whose interference is drawn.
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
    def leads(self) -> pd.DataFrame | None:
        """Where there are routes enough for an interval, and systems to compare."""
        is_wanted = len(self.route_names) >= LEAST_ROUTES and len(self.colours) > 1
        return leads(self.result) if is_wanted else None

    @cached_property
    def outages(self) -> pd.DataFrame:
        return outage_table(self.result)

    @cached_property
    def blame(self) -> Blame:
        return find_blame(self.result, self.replay)

    @cached_property
    def costliest_dme(self) -> pd.DataFrame:
        """The stations that cost any system most. Of several with one ident, all."""
        costs = self.blame.overall.query("kind == 'dme' and cost_bps >= @_LEAST_COST_BPS")
        stations = self.result.scenario.dme_stations
        return stations[stations["ident"].isin(costs["source"].unique()[:_MOST_COSTLIEST])]


class Choice:
    """What the figures for papers show of a `subject`, and how large they are."""

    def __init__(
        self,
        subject: Subject,
        size_in: float | tuple[float, float] | None = None,
        systems: Sequence[str] | None = None,
    ) -> None:
        known = {each.name: each for each in subject.settings.systems}
        names = [systems] if isinstance(systems, str) else list(dict.fromkeys(systems or known))
        for name in names:
            if name not in known:
                cure = did_you_mean(name, known, f"It has {', '.join(known)}.")
                raise InputError(f"The run has no system {name!r}. {cure}")
        self._size_in = (size_in, None) if isinstance(size_in, int | float | None) else size_in
        if not all(each is None or 2 <= each <= 50 for each in self._size_in):
            raise InputError(f"A figure's size is {size_in}, but must be from 2 to 50 inches.")
        chosen = [known[each] for each in names]
        self.baseline, self.featured = baseline(chosen), featured(chosen)
        self.colours = {name: subject.colours[name] for name in names}
        # A system keeps its line in every figure of the run, whichever others are shown.
        styles = dict(zip(known, cycle(LINE_STYLES)))
        self.lines = {x: {"color": subject.colours[x], "linestyle": styles[x]} for x in names}

    def size_in(self, usual_width_in: float, usual_height_in: float) -> tuple[float, float]:
        """A figure's size. With only a width, it keeps most of the height that its text needs."""
        width_in = self._size_in[0] or usual_width_in
        return width_in, self._size_in[1] or usual_height_in * (width_in / usual_width_in) ** 0.25
