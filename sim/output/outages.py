"""Every stretch of time in which a link delivers less than `outputs.available_bps`."""

import numpy as np
import pandas as pd

from ..radio.evaluation import STATES, UP
from ..world import World
from .sink import Batch, Sink, Tables
from .timeline import Previous


class Outages(Sink):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._was_down = [Previous(len(world.flights), False) for _ in world.systems]
        self._open: dict[tuple[int, int], tuple[float, str]] = {}  # by flight and link
        self._ended: list[tuple[int, int, float, str, float]] = []

    def add(self, batch: Batch, measured: None) -> Tables:
        for link, spans in enumerate(batch.timeline):
            down = spans.rate_bps < self.world.settings.outputs.available_bps
            for n in np.flatnonzero(down != self._was_down[link].of(spans.flight, down)):
                key, time_s, state = (int(spans.flight[n]), link), spans.from_s[n], spans.state[n]
                if down[n]:
                    self._open[key] = time_s, "slow" if state == UP else STATES[state]
                else:
                    self._ended.append((*key, *self._open.pop(key), time_s))
        return {}

    def finish(self, tables: Tables) -> Tables:
        world, systems = self.world, self.world.systems
        arrival_s = world.trajectories.arrival_s.round(6)
        rows = self._ended + [(*key, *each, arrival_s[key[0]]) for key, each in self._open.items()]
        kinds = {"flight": int, "link": int, "from_s": float, "cause": str, "until_s": float}
        table = pd.DataFrame(sorted(rows), columns=list(kinds)).astype(kinds)
        table = table[table["until_s"] > table["from_s"]]
        flight, link = table["flight"].to_numpy(), table["link"].to_numpy()
        place = world.trajectories.at(flight, table["from_s"].to_numpy())
        columns = {
            "flight": np.take(world.flight_names, flight),
            "system": np.take([each.name for each in systems], link),
            "direction": np.take([each.direction for each in systems], link),
            **{key: table[key].to_numpy() for key in ("from_s", "until_s")},
            "outage_s": (table["until_s"] - table["from_s"]).round(6).to_numpy(),
            "cause": table["cause"].to_numpy(str),
            **{key: getattr(place, key).round(6) for key in ("lat_deg", "lon_deg", "alt_m")},
        }
        return {"outages": pd.DataFrame(columns)}
