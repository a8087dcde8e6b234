"""The reports of all aircraft in one set of arrays, with an account of those dropped."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...phy.arrays import BoolArray, FloatArray, IntArray
from ..geodesy import arc_m, ecef_m


class Fixes:
    """Reports by aircraft and then by time. Every array is [report] unless it says otherwise."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self.aircraft_names: list[str] = rows["aircraft"].cat.categories.tolist()
        self.callsign_names: list[str] = rows["callsign"].cat.categories.tolist()
        self.aircraft: IntArray = rows["aircraft"].cat.codes.to_numpy(np.int32)
        self.callsign: IntArray = rows["callsign"].cat.codes.to_numpy(np.int32)
        self.time_s: FloatArray = rows["time_s"].to_numpy(float)
        self.fix_s: FloatArray = rows["fix_s"].to_numpy(float)
        self.lat_deg: FloatArray = rows["lat_deg"].to_numpy(float)
        self.lon_deg: FloatArray = rows["lon_deg"].to_numpy(float)
        self.alt_m: FloatArray = rows["alt_m"].to_numpy(float)
        self.on_ground: BoolArray = rows["on_ground"].to_numpy(bool)
        self.spare_alt_m: FloatArray = rows["spare_alt_m"].to_numpy(float)
        self.speed: FloatArray = rows["speed"].to_numpy(float)  # as reported, in any unit
        self.leg: IntArray = rows["leg"].to_numpy(np.int32)
        self.foot_m: FloatArray = ecef_m(self.lat_deg, self.lon_deg)  # [report, 3]
        self._dropped: list[tuple[str, IntArray, FloatArray]] = []

    def __len__(self) -> int:
        return len(self.time_s)

    def sort(self) -> None:
        self._take(np.lexsort((self.time_s, self.aircraft)))

    def by_aircraft(self) -> IntArray:
        """The order that gathers each aircraft's reports, and keeps their sequence."""
        return np.argsort(self.aircraft, kind="stable")

    def drop(self, unwanted: BoolArray, reason: str) -> None:
        if unwanted.any():
            self._dropped.append((reason, self.aircraft[unwanted], self.time_s[unwanted]))
            self._take(~unwanted)

    def dropped(self) -> Iterator[tuple[str, IntArray, FloatArray]]:
        """Each reason, with the aircraft and the times of the reports dropped for it."""
        return iter(self._dropped)

    @property
    def first(self) -> BoolArray:
        """Whether each report is the first of its aircraft."""
        return np.diff(self.aircraft, prepend=-1).astype(bool)

    @property
    def step_s(self) -> FloatArray:
        """The time since the aircraft's previous report; NaN for its first."""
        return np.where(self.first, np.nan, np.diff(self.time_s, prepend=0))

    @property
    def step_m(self) -> FloatArray:
        """The distance over the ground from the aircraft's previous report; NaN for its first."""
        chord_m = np.diff(self.foot_m, axis=0, prepend=self.foot_m[:1])
        return np.where(self.first, np.nan, arc_m(np.sqrt(np.einsum("ij,ij->i", chord_m, chord_m))))

    def speeds_m_per_s(self) -> tuple[FloatArray, FloatArray]:
        """The ground speed into each report and out of it; NaN at an aircraft's ends."""
        into = self.step_m / self.step_s
        return into, np.roll(into, -1)

    def _take(self, rows: IntArray | BoolArray) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                setattr(self, name, value[rows])
