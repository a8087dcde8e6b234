"""Going back to instants of a finished run, for what its log does not hold."""

import numpy as np
import pandas as pd

from ..phy.arrays import FloatArray
from .output.result import Result
from .radio.scene import Requests, Sky
from .world import World


class Replay:
    """The world of a run, with the aircraft in the cells that the log has them in."""

    def __init__(self, result: Result) -> None:
        self.result, self.world = result, World(result.scenario, result.ground_stations)

    def sky(self, times_s: FloatArray) -> Sky:
        """Every aircraft that is logged at any of `times_s`."""
        settings = self.world.settings
        log = self.result.read_log(
            ["time_s", "flight", "ground_station", "handover_share"],
            system=settings.systems[0].name,
            direction=settings.directions[0],
            time_s=times_s.tolist(),
        )
        requests = Requests(
            log["time_s"].to_numpy(),
            pd.Index(self.world.flight_names).get_indexer(log["flight"]),
            pd.Index(self.world.cell_names, dtype=str).get_indexer(log["ground_station"]),
            log["handover_share"].to_numpy(),
        )
        return Sky(self.world, requests, requests.time_s)

    def instants_s(
        self, flight: str | None = None, most: int = 10**9, requests: int = 10**9
    ) -> FloatArray:
        """Logged instants of one flight or of all, evenly thinned to limit the work of a replay.

        They are at `most` so many, and hold about so many `requests` in all.
        """
        world = self.world
        spans = [world.ticks[world.flight_names.index(flight)]] if flight else world.ticks
        ticks = np.unique(np.concatenate([np.arange(each.start, each.stop) for each in spans]))
        starts, stops = np.sort([(each.start, each.stop) for each in world.ticks], axis=0).T
        airborne = np.searchsorted(starts, ticks, "right") - np.searchsorted(stops, ticks, "right")
        stride = int(np.ceil(max(len(ticks) / most, airborne.sum() / requests, 1)))
        stride = min(stride, len(ticks))
        return np.asarray((ticks[(stride - 1) // 2 :: stride] * world.settings.step_s).round(6))
