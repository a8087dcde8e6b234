"""Where the aircraft are at any time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.columns import Columns
from ...phy.units import FOOT_M
from ...scenarios.flight import Flight
from ...scenarios.geodesy import WGS84, ecef_m
from ...scenarios.terrain import Mosaic
from .turning import Turns

PHASE_CEILINGS_M = (50 * FOOT_M, 10_000 * FOOT_M)  # above the ground; assumed
_RUNWAY_SLACK_M = 50.0
_ROUNDING_M = 0.01


@dataclass(frozen=True)
class Points(Columns):
    """Antennas above the earth, in the air or on masts. All arrays are [point]."""

    lat_deg: FloatArray
    lon_deg: FloatArray
    alt_m: FloatArray  # above sea level
    ground_m: FloatArray  # the elevation of the ground below
    attitude_deg: FloatArray | None = None  # [point, (heading, bank to the right)], if it matters
    equipment: IntArray | None = None  # of our stations: each one's place in `SiteAntennas.kinds`

    @classmethod
    def on_masts(cls, stations: pd.DataFrame, mast_m: ArrayLike) -> "Points":
        """The antennas of a table of stations."""
        lat_deg, lon_deg, site_m = stations[["lat_deg", "lon_deg", "elevation_m"]].to_numpy(float).T
        return cls(lat_deg, lon_deg, site_m + np.asarray(mast_m, float), site_m)

    def __len__(self) -> int:
        return len(self.lat_deg)

    @cached_property
    def foot_m(self) -> FloatArray:
        """Earth-centred coordinates at sea level: [point, 3]."""
        return ecef_m(self.lat_deg, self.lon_deg)

    @cached_property
    def antenna_m(self) -> FloatArray:
        """Earth-centred coordinates: [point, 3]."""
        return ecef_m(self.lat_deg, self.lon_deg, self.alt_m)

    @property
    def phase(self) -> IntArray:
        """The flight phase of each point, as an index into PHASES."""
        return np.searchsorted(PHASE_CEILINGS_M, self.alt_m - self.ground_m)


class Trajectories:
    """The paths of many flights, joined so that one call locates any mix of them."""

    def __init__(
        self, flights: Sequence[Flight], mosaic: Mosaic | None = None, attitude: bool = False
    ) -> None:
        """With a `mosaic` the ground is its own, and with `attitude` the points have theirs."""
        self._mosaic = mosaic
        self.has_terrain = mosaic is not None
        self.departure_s = np.array([flight.time_s[0] for flight in flights])
        self.arrival_s = np.array([flight.time_s[-1] for flight in flights])
        self._knots = Points(
            np.concatenate([flight.lat_deg for flight in flights]),
            np.concatenate([flight.lon_deg for flight in flights]),
            np.concatenate([flight.alt_m for flight in flights]),
            np.concatenate([flight.ground_m for flight in flights]),
        )
        self._time_s = np.concatenate([flight.time_s for flight in flights])
        self._bridged = np.concatenate([np.append(flight.bridged, False) for flight in flights])
        counts = [len(flight.time_s) for flight in flights]
        self._last_leg = np.cumsum(counts) - 2
        # Complex numbers sort by their real part first: by flight, then by time.
        self._order = np.repeat(np.arange(len(flights)), counts) + 1j * self._time_s
        lat, lon = self._knots.lat_deg, self._knots.lon_deg
        self._azimuth_deg, back_deg, self._leg_m = WGS84.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])
        self._turns = None
        if attitude:
            self._turns = Turns(
                self._time_s, self._last_leg, self._azimuth_deg, back_deg, self._leg_m
            )

    def at(self, flight: IntArray, time_s: FloatArray) -> Points:
        """Where each `flight` is at its `time_s`. Outside its times it stands at an end."""
        time_s = np.clip(time_s, self.departure_s[flight], self.arrival_s[flight])
        leg = self._leg(flight, time_s)
        done = (time_s - self._time_s[leg]) / (self._time_s[leg + 1] - self._time_s[leg])
        start = self._knots.take(leg)
        end = self._knots.take(leg + 1)
        lon_deg, lat_deg, back_deg = WGS84.fwd(
            start.lon_deg, start.lat_deg, self._azimuth_deg[leg], done * self._leg_m[leg]
        )
        alt_m = start.alt_m + done * (end.alt_m - start.alt_m)
        ground_m = start.ground_m + done * (end.ground_m - start.ground_m)
        attitude_deg = None
        if self._turns:
            bank_deg = self._turns.bank_deg(leg, time_s) * (alt_m > ground_m)
            attitude_deg = np.column_stack([back_deg + 180, bank_deg])
        return self.on_terrain(Points(lat_deg, lon_deg, alt_m, ground_m, attitude_deg))

    def on_terrain(self, points: Points) -> Points:
        """`points` over the ground of the tiles, wherever there are any."""
        if self._mosaic is None:
            return points
        ground_m = self._mosaic.height_m(points.lat_deg, points.lon_deg)
        # Tiles and pressure miss a runway by some metres, and an aircraft on it stays on it.
        rolls = (points.alt_m <= points.ground_m) & (points.alt_m - ground_m < _RUNWAY_SLACK_M)
        known_m = np.where(np.isnan(ground_m) | rolls, points.ground_m, ground_m)
        return replace(points, ground_m=np.minimum(known_m, points.alt_m))

    def bridged(self, flight: IntArray, time_s: FloatArray) -> BoolArray:
        """Whether each `flight` is in a gap of its recording at its `time_s`."""
        return np.asarray(self._bridged[self._leg(flight, time_s)])

    def _leg(self, flight: IntArray, time_s: FloatArray) -> IntArray:
        order = flight + 1j * np.maximum(time_s, self.departure_s[flight])
        leg = np.searchsorted(self._order, order, side="right") - 1
        return np.asarray(np.minimum(leg, self._last_leg[flight]))

    def on_the_ground(self) -> Points:
        """The flights' own points that lie on the ground."""
        height_m = self._knots.alt_m - self._knots.ground_m
        return self._knots.take(np.flatnonzero(height_m < _ROUNDING_M))

    def sampled(self, spacing_m: float) -> Points:
        """Points along every flight, at most `spacing_m` apart, with both of its ends."""
        flown_m = np.concatenate([[0], np.cumsum(self._leg_m)])
        flights = []
        times_s = []
        first = 0
        for flight, last in enumerate(self._last_leg + 2):
            along_m = flown_m[first:last]
            count = int((along_m[-1] - along_m[0]) / spacing_m) + 2
            marks_m = np.linspace(along_m[0], along_m[-1], count)
            times_s.append(np.interp(marks_m, along_m, self._time_s[first:last]))
            flights.append(np.full(count, flight))
            first = last
        return self.at(np.concatenate(flights), np.concatenate(times_s))
