"""A flight as the simulator takes it, however it was planned or recorded."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..phy.arrays import BoolArray, FloatArray
from .geodesy import WGS84


@dataclass(frozen=True, eq=False)
class Flight:
    """Two or more timed points, joined by geodesics at a steady speed and rate of climb."""

    id: str
    route: str
    time_s: FloatArray  # strictly rising, from the start of the run
    lat_deg: FloatArray
    lon_deg: FloatArray
    alt_m: FloatArray  # above sea level
    ground_m: FloatArray  # the elevation of the ground below, as far as it is known
    bridged: BoolArray  # [point - 1]: whether a step spans a gap in a recording
    flown_as: str = ""  # for a planned flight: its type and runways, in words

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    @property
    def gaps_s(self) -> FloatArray:
        """How long each bridged step lasts."""
        return np.diff(self.time_s)[self.bridged]

    def ticks(self, step_s: float) -> range:
        """The multiples of `step_s` that fall within the flight."""
        first, last = self.time_s[[0, -1]] / step_s
        return range(math.ceil(first - 1e-9), math.floor(last + 1e-9) + 1)

    def delayed(self, delay_s: float) -> "Flight":
        return replace(self, time_s=(self.time_s + delay_s).round(6))

    def between(self, first_s: float, last_s: float) -> "Flight":
        """The part between two of its own times, with a new point at each cut."""
        within = (self.time_s > first_s) & (self.time_s < last_s)
        return self.at(np.concatenate([[first_s], self.time_s[within], [last_s]]))

    def at(self, time_s: FloatArray) -> "Flight":
        """The flight through its points at these rising times."""
        step = np.searchsorted(self.time_s[1:-1], time_s, side="right")
        lat, lon = self.lat_deg[step], self.lon_deg[step]
        azimuth_deg, _, step_m = WGS84.inv(lon, lat, self.lon_deg[step + 1], self.lat_deg[step + 1])
        done = (time_s - self.time_s[step]) / np.diff(self.time_s)[step]
        lon, lat, _ = WGS84.fwd(lon, lat, azimuth_deg, done * step_m)
        alt_m = np.interp(time_s, self.time_s, self.alt_m)
        ground_m = np.minimum(np.interp(time_s, self.time_s, self.ground_m), alt_m)
        bridged = self.bridged[step[:-1]]
        path = time_s, lat, lon, alt_m, ground_m, bridged
        return Flight(self.id, self.route, *path, self.flown_as)


def with_unique_ids(flights: Sequence[Flight]) -> list[Flight]:
    """`flights`, in which the second of one id has -2 added to it, and so on."""
    reserved = {flight.id for flight in flights}
    named: dict[str, Flight] = {}
    copies: Counter[str] = Counter()
    for flight in flights:
        name = flight.id
        while name in named or (name != flight.id and name in reserved):
            copies[flight.id] += 1
            name = f"{flight.id}-{copies[flight.id] + 1}"
        named[name] = replace(flight, id=name)
    return list(named.values())
