"""Which stations could each serve a lone aircraft at some places, and through how deep a fade.

A station serves if the aircraft reads its control and gets `outputs.available_bps` from it. No
other aircraft is heard, the link is known exactly, and no handover is waited for.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..phy import System, predict
from ..phy.arrays import BoolArray, FloatArray, IntArray
from ..phy.columns import Columns
from ..phy.units import from_db
from .geometry.paths import Paths
from .geometry.trajectories import Points
from .outcomes import occasions_of
from .positions import Requests
from .reception import Air, Medium

_HOPELESS_DB = -12.0  # of forward SNR, at which not even the best hours give a link


@dataclass(frozen=True)
class Candidates(Columns):
    """Each station in range of each aircraft, by aircraft and then from the strongest."""

    paths: Paths  # from the aircraft to the stations
    flight: IntArray
    time_s: FloatArray

    @classmethod
    def around(
        cls, medium: Medium, aircraft: Points, flight: IntArray, time_s: FloatArray
    ) -> "Candidates":
        paths = medium.cells.in_range.paths_from(aircraft)
        snr_db = medium.snr_db("forward", paths)
        is_on = medium.cells.downtime.is_on(paths.site, time_s[paths.point])
        order = np.lexsort([-snr_db, paths.point])
        paths = paths.take(order[(is_on & (snr_db > _HOPELESS_DB))[order]])
        return cls(paths, flight[paths.point], time_s[paths.point])

    def __len__(self) -> int:
        return len(self.flight)

    def air(self, medium: Medium) -> Air:
        requests = Requests.alone(self.time_s, self.flight, self.paths.site)
        return medium.at(requests, self.paths.points.take(self.paths.point))


def serves(
    air: Air,
    system: System,
    available_bps: float,
    rows: IntArray,
    fade_db: FloatArray | float = 0.0,
) -> BoolArray:
    """For the links of `air` at `rows`, with their wanted signals weaker by `fade_db` both ways."""
    control = system.control
    forward = air.received(control.system).links.take(rows)
    works = control.works(replace(forward, signal_w=forward.signal_w / from_db(fade_db)))
    links = air.received(system.resolved).links
    links = replace(links, occasions=occasions_of(air, system, None)).take(rows)
    links = replace(links, signal_w=links.signal_w / from_db(fade_db))
    if works.any():
        found = predict(system.knowing_its_link(), links.take(works))
        works[works] = (found.per <= system.link_lost_per) & (found.throughput_bps >= available_bps)
    return works


def serving_count(
    medium: Medium, links: list[System], available_bps: float, aircraft: Points, most: int
) -> IntArray:
    """How many stations, up to `most`, give each aircraft all of `links` at time 0."""
    nobody = np.zeros(len(aircraft), np.int64)
    candidates = Candidates.around(medium, aircraft, nobody, np.zeros(len(aircraft)))
    point = candidates.paths.point
    rank = np.arange(len(point)) - np.searchsorted(point, point)
    count = np.zeros(len(aircraft), np.int64)
    for turn in range(rank.max(initial=-1) + 1):
        tried = candidates.take((rank == turn) & (count[point] < most))
        if len(tried) == 0:
            break
        air = tried.air(medium)
        rows = np.arange(len(tried))
        for system in links:
            rows = rows[serves(air, system, available_bps, rows)]
        count[tried.paths.point[rows]] += 1
    return count
