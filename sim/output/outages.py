"""Every stretch of time in which a link delivers less than `outputs.available_bps`."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..outcomes import STATES, UP
from ..world import World
from .sink import Batch, Sink, Tables
from .timeline import Previous

_CAUSES = tuple("slow" if state == UP else name for state, name in enumerate(STATES))
_NONE = -1


@dataclass
class _Open:
    """An outage that has not ended. Its cause is the one that holds for longest."""

    from_s: float
    cause: int  # into _CAUSES, at present
    since_s: float
    lasted_s: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))

    def turn(self, time_s: float, cause: int) -> None:
        self.lasted_s[self.cause] += time_s - self.since_s
        self.cause, self.since_s = cause, time_s

    def closed(self, time_s: float) -> tuple[float, str, float]:
        self.turn(time_s, _NONE)
        return self.from_s, _CAUSES[max(self.lasted_s, key=self.lasted_s.__getitem__)], time_s


class Outages(Sink):
    def __init__(self, world: World) -> None:
        self._fleet = world.fleet
        self._systems = world.systems
        self._available_bps = world.settings.outputs.available_bps
        self._causes = [Previous(len(world.fleet.flights), _NONE) for _ in world.systems]
        self._open: dict[tuple[int, int], _Open] = {}  # by flight and link
        self._ended: list[tuple[int, int, float, str, float]] = []

    def add(self, batch: Batch, measured: None) -> Tables:
        for link, spans in enumerate(batch.timeline):
            is_down = spans.rate_bps < self._available_bps
            causes = np.where(is_down, spans.state, _NONE)
            for n in np.flatnonzero(causes != self._causes[link].of(spans.flight, causes)):
                key = (int(spans.flight[n]), link)
                time_s = spans.from_s[n]
                cause = causes[n]
                if cause == _NONE:
                    self._ended.append((*key, *self._open.pop(key).closed(time_s)))
                else:
                    self._open.setdefault(key, _Open(time_s, cause, time_s)).turn(time_s, cause)
        return {}

    def finish(self, tables: Tables) -> Tables:
        fleet, systems = self._fleet, self._systems
        arrival_s = fleet.trajectories.arrival_s.round(6)
        rows = self._ended + [(*key, *x.closed(arrival_s[key[0]])) for key, x in self._open.items()]
        kinds = {"flight": int, "link": int, "from_s": float, "cause": str, "until_s": float}
        table = pd.DataFrame(sorted(rows), columns=list(kinds)).astype(kinds)
        table = table[table["until_s"] > table["from_s"]]
        flight = table["flight"].to_numpy()
        link = table["link"].to_numpy()
        place = fleet.trajectories.at(flight, table["from_s"].to_numpy())
        columns = {
            "flight": np.take(fleet.names, flight),
            "system": np.take([each.name for each in systems], link),
            "direction": np.take([each.direction for each in systems], link),
            **{key: table[key].to_numpy() for key in ("from_s", "until_s")},
            "outage_s": (table["until_s"] - table["from_s"]).round(6).to_numpy(),
            "cause": table["cause"].to_numpy(str),
            **{key: getattr(place, key).round(6) for key in ("lat_deg", "lon_deg", "alt_m")},
        }
        return {"outages": pd.DataFrame(columns)}
