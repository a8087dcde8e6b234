"""Splitting each aircraft's reports into flights. Every threshold is an assumption."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ...phy.arrays import BoolArray, FloatArray, IntArray
from ..flight import Flight
from ..geodesy import WGS84
from .fixes import Fixes
from .jumps import MAX_SPEED_M_PER_S, POSITION_SLACK_M
from .surface import end_airports, ground_profile_m, known_ground_m, lifted_m

_STOP_S = 20 * 60.0
_CALLSIGN_GAP_S = 5 * 60.0  # a new callsign after this long a silence is a new flight
_PROGRESS = 0.5  # the share of its speed that an aircraft makes good over a gap, if it flew on
_SLOWEST = 0.2  # the least ratio of the speeds on the two sides of a gap that counts
_STAND_M = 50.0
_GAP_STEPS, _GAP_RANGE_S = 3, (120.0, 600.0)


@dataclass(frozen=True, eq=False)
class Track:
    """One recorded flight. Its times count from `start_s`, which is Unix time if it is `dated`."""

    flight: Flight
    start_s: float
    dated: bool
    names: frozenset[str]  # its aircraft and its callsigns
    dropped: Counter[str]  # reports, by reason

    @property
    def distance_m(self) -> float:
        return float(WGS84.line_length(self.flight.lon_deg, self.flight.lat_deg))

    def between(self, from_s: float, until_s: float) -> "Track | None":
        """The part between two times on the clock of `start_s`, if there is one."""
        first_s = round(max(from_s - self.start_s, 0.0), 3)
        last_s = round(min(until_s - self.start_s, self.flight.duration_s), 3)
        if first_s >= last_s:
            return None
        part = self.flight.between(first_s, last_s).delayed(-first_s)
        return replace(self, flight=part, start_s=self.start_s + first_s)


def split_legs(fixes: Fixes, default_id: str, dated: bool) -> tuple[list[Track], Counter[str]]:
    """The flights in `fixes`, and the dropped reports that belong to none of them."""
    leg = _number_legs(fixes)
    starts = np.flatnonzero(np.diff(leg, prepend=-1))
    lasts = np.flatnonzero(np.diff(leg, append=-1))
    is_end = np.zeros(len(fixes), bool)
    is_end[starts] = is_end[lasts] = True
    known_m = known_ground_m(fixes, is_end)
    routes = map("{}-{}".format, end_airports(fixes, starts), end_airports(fixes, lasts))
    dropped, unowned = _dropped_by_leg(fixes, starts, lasts)

    tracks = []
    for start, last, route, own in zip(starts, lasts, routes, dropped, strict=True):
        rows = slice(start, last + 1)
        heard = Counter(fixes.callsign[rows].tolist()).most_common()
        names = [fixes.callsign_names[code] for code, _ in heard]
        names = [name for name in (*names, fixes.aircraft_names[fixes.aircraft[start]]) if name]
        flight = _flight(fixes, rows, known_m[rows], names[0] if names else default_id, route)
        tracks.append(Track(flight, float(fixes.time_s[start]), dated, frozenset(names), own))
    return tracks, unowned


def _flight(fixes: Fixes, rows: slice, known_m: FloatArray, name: str, route: str) -> Flight:
    time_s = (fixes.time_s[rows] - fixes.time_s[rows][0]).round(3)
    on_ground, step_s = fixes.on_ground[rows], np.diff(time_s)
    alt_m = lifted_m(fixes.alt_m[rows], fixes.foot_m[rows], known_m, on_ground)
    median_s = np.sort(step_s)[(len(step_s) - 1) // 2]  # np.median is slow on short arrays
    is_gap = step_s > min(max(_GAP_STEPS * median_s, _GAP_RANGE_S[0]), _GAP_RANGE_S[1])
    return Flight(
        name,
        route,
        time_s,
        fixes.lat_deg[rows],
        fixes.lon_deg[rows],
        alt_m,
        ground_profile_m(time_s, alt_m, known_m),
        is_gap & ~(on_ground[1:] & on_ground[:-1]),
    )


def _number_legs(fixes: Fixes) -> IntArray:
    """The leg of each report, after dropping those that belong to no flight."""
    new_leg = fixes.first | _after_gap(fixes) | (np.diff(fixes.leg, prepend=0) != 0)
    parked = _mark_stands(fixes, new_leg)
    leg = np.cumsum(new_leg, dtype=np.int64)[~parked]
    fixes.drop(parked, "parked")

    lone = np.bincount(leg)[leg] < 2
    fixes.drop(lone, "lone_point")
    leg = leg[~lone]
    flies = np.bincount(leg, ~fixes.on_ground)[leg] > 0
    if not flies.any():  # a file of nothing but taxiing is what its user means to run
        return leg
    fixes.drop(~flies, "never_airborne")
    return np.asarray(leg[flies])


def _after_gap(fixes: Fixes) -> BoolArray:
    """Reports that follow a silence in which the aircraft did not simply fly on."""
    step_s, step_m = fixes.step_s, fixes.step_m
    speed = step_m / step_s
    # The speed of taxiing says nothing of how far an aircraft would have flown.
    flown = np.where(fixes.on_ground | np.roll(fixes.on_ground, 1), np.nan, speed)
    before, after = np.roll(flown, 1), np.roll(flown, -1)
    around = np.fmax(np.fmin(before, after), _SLOWEST * np.fmax(before, after))
    stood = fixes.on_ground & np.roll(fixes.on_ground, 1)
    stopped = stood | (speed < np.fmax(_PROGRESS * around, 1.0))

    is_named = np.array([bool(name) for name in fixes.callsign_names], bool)[fixes.callsign]
    renamed = is_named & np.roll(is_named, 1) & (np.diff(fixes.callsign, prepend=0) != 0)
    impossible = step_m > 2 * POSITION_SLACK_M + 1.01 * MAX_SPEED_M_PER_S * step_s
    return np.asarray(
        (stopped & (step_s >= _STOP_S)) | (renamed & (step_s >= _CALLSIGN_GAP_S)) | impossible
    )


def _mark_stands(fixes: Fixes, new_leg: BoolArray) -> BoolArray:
    """Start a leg in `new_leg` at each long stay between two flights; give the rows on stand.

    The stand is where the aircraft is halfway through its time on the ground.
    """
    parked = np.zeros(len(fixes), bool)
    leg = np.cumsum(new_leg)
    changes = np.flatnonzero((np.diff(fixes.on_ground) != 0) & ~new_leg[1:]) + 1
    for landed, left in pairwise(changes):
        time_s = fixes.time_s[landed:left]
        stays = fixes.on_ground[landed] and leg[landed] == leg[left]
        if not stays or time_s[-1] - time_s[0] < _STOP_S:
            continue
        middle = np.searchsorted(time_s, (time_s[0] + time_s[-1]) / 2, side="right") - 1
        off_m = np.linalg.norm(fixes.foot_m[landed:left] - fixes.foot_m[landed + middle], axis=1)
        arrived, leaves = landed + np.flatnonzero(off_m < _STAND_M)[[0, -1]]
        parked[arrived + 1 : leaves] = True
        new_leg[max(leaves, arrived + 1)] = True
    return parked


def _dropped_by_leg(
    fixes: Fixes, starts: IntArray, lasts: IntArray
) -> tuple[list[Counter[str]], Counter[str]]:
    """Each dropped report is charged to the leg of its aircraft that is nearest in time."""
    owned: list[Counter[str]] = [Counter() for _ in starts]
    unowned: Counter[str] = Counter()
    ends = np.concatenate([starts, lasts])
    legs = pd.DataFrame({"aircraft": fixes.aircraft[ends], "time_s": fixes.time_s[ends]})
    legs = legs.assign(leg=np.tile(np.arange(len(starts)), 2)).sort_values("time_s", kind="stable")
    for reason, aircraft, time_s in fixes.dropped():
        lost = pd.DataFrame({"aircraft": aircraft, "time_s": np.nan_to_num(time_s)})
        lost = lost.sort_values("time_s")
        nearest = pd.merge_asof(lost, legs, on="time_s", by="aircraft", direction="nearest")
        for leg, count in nearest["leg"].fillna(-1).astype(int).value_counts().items():
            (owned[leg] if leg >= 0 else unowned)[reason] += count
    return owned, unowned
