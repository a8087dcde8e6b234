"""The ground below a track, as far as airports' elevations tell it. Thresholds are assumptions."""

import numpy as np

from ...phy.arrays import BoolArray, FloatArray, IntArray
from ..places.airports import nearest_airports
from .fixes import Fixes

TAXI_M_PER_S = 25.0  # nothing is taken to fly slower, unless it is well above the ground
_ROLL_M_PER_S = 50.0  # faster, and well above the airport, a ground flag is false
_MAX_GROUND_M_PER_S = 130.0
_AIRPORT_M = 6e3  # from its reference point
_LOW_M = 150.0  # the difference from an airport's elevation that still counts as on it
_FALSE_FLAG_M = 300.0
_MAX_SINK_M_PER_S = 10.0  # on the way to a runway, and as much from it
_TERMINAL_M = 3000.0  # an end of a track under this height is arriving or departing


def at_airport(fixes: Fixes, asked: BoolArray) -> BoolArray:
    """Which of the `asked` reports are on an airport, by position and altitude."""
    near = nearest_airports(fixes.foot_m[asked])
    found = asked.copy()
    low = np.abs(fixes.alt_m[asked] - near.elevation_m) < _LOW_M
    found[asked] = low & (near.distance_m < _AIRPORT_M)
    return found


def settle_ground_rows(fixes: Fixes) -> None:
    """Decide which reports are on the ground, and put those on the local ground.

    Sources mark the ground by a flag or by an altitude of 0, and some do so in mid-air. Slow
    reports on an airport are on the ground too, and keep their altitude.
    """
    into, out = fixes.speeds_m_per_s()
    least_m_per_s = np.nan_to_num(np.fmin(into, out))
    claimed = np.flatnonzero(fixes.on_ground | (fixes.alt_m == 0))
    near, speed = nearest_airports(fixes.foot_m[claimed]), least_m_per_s[claimed]
    own_m = np.where(fixes.alt_m[claimed] == 0, np.nan, fixes.alt_m[claimed])
    on_airport = near.distance_m < _AIRPORT_M
    # A sparse track's first step runs from the runway far into the climb.
    is_end = np.isnan(into + out)[claimed]
    true = (speed < _MAX_GROUND_M_PER_S) | is_end
    true &= ~((speed > _ROLL_M_PER_S) & (own_m > near.elevation_m + _FALSE_FLAG_M))
    true &= ~_dropouts(fixes, claimed, speed, on_airport | is_end, near.elevation_m)
    ground_m = np.where(on_airport | np.isnan(own_m), near.ground_m, own_m)

    fixes.alt_m = fixes.alt_m.copy()
    fixes.alt_m[claimed] = np.where(true, ground_m, own_m)
    fixes.on_ground = at_airport(fixes, np.fmax(into, out) < TAXI_M_PER_S)
    fixes.on_ground[claimed] = true
    fixes.drop(np.isnan(fixes.alt_m), "no_altitude")


def _dropouts(
    fixes: Fixes, claimed: IntArray, speed: FloatArray, may_roll: BoolArray, airport_m: FloatArray
) -> BoolArray:
    """Which of the reports that claim the ground are flying. The arrays follow `claimed`.

    Nothing rolls fast away from an airport. And a run of claims that never slows down is false
    as a whole if any of it is, or if the aircraft would have to dive to it and leap from it.
    """
    if len(claimed) == 0:
        return np.zeros(0, bool)
    opens = (np.diff(claimed, prepend=-2) != 1) | fixes.first[claimed]
    run, first = np.cumsum(opens) - 1, np.flatnonzero(opens)
    last = np.append(first[1:], len(claimed)) - 1
    step_s, steep = np.append(fixes.step_s, np.nan), np.ones(len(first), bool)
    for end, side in ((first, -1), (last, 1)):
        height_m = fixes.alt_m[(claimed[end] + side) % len(fixes)] - airport_m[end]
        least_m = _MAX_SINK_M_PER_S * step_s[claimed[end] + max(side, 0)]
        # Where the track ends there is no side to judge by, which excuses a single report.
        steep &= np.where(np.isnan(least_m), last > first, height_m > least_m.clip(_FALSE_FLAG_M))
    fast = speed > TAXI_M_PER_S
    false = fast & ~may_roll
    never_slow = np.bincount(run, ~fast) == 0
    return np.asarray(false | (never_slow & (steep | (np.bincount(run, false) > 0)))[run])


def known_ground_m(fixes: Fixes, is_end: BoolArray) -> FloatArray:
    """The ground's elevation under ground rows and under low ends of legs; elsewhere NaN."""
    ground_m = np.full(len(fixes), np.nan)
    near = nearest_airports(fixes.foot_m[is_end])
    height_m = fixes.alt_m[is_end] - near.elevation_m
    is_low = near.in_region & (height_m < _TERMINAL_M)
    # Under a distant airport's elevation, the aircraft is in a valley, not under the ground.
    valley_m = np.where(near.distance_m < _AIRPORT_M, 0, np.minimum(height_m, 0))
    ground_m[is_end] = np.where(is_low, near.elevation_m + valley_m, np.nan)
    return np.where(fixes.on_ground, fixes.alt_m, ground_m)


def ground_profile_m(time_s: FloatArray, alt_m: FloatArray, known_m: FloatArray) -> FloatArray:
    """The ground under one leg. Between known places, it changes while the aircraft is high."""
    known = np.isfinite(known_m)
    if not known.any():
        return np.minimum(alt_m, 0.0)
    height_m = np.maximum(alt_m - known_m[known].max(), 1.0)
    progress = np.concatenate([[0], np.cumsum(np.diff(time_s) * (height_m[1:] + height_m[:-1]))])
    return np.asarray(np.minimum(np.interp(progress, progress[known], known_m[known]), alt_m))


def lifted_m(
    alt_m: FloatArray, foot_m: FloatArray, known_m: FloatArray, on_ground: BoolArray
) -> FloatArray:
    """A leg's altitudes, raised where pressure puts them under the ground beside its ends."""
    for end in (0, -1):
        beside = np.square(foot_m - foot_m[end]).sum(axis=1) < _AIRPORT_M**2
        under = (
            beside
            & ~on_ground
            & (alt_m < known_m[end])
            & (alt_m > known_m[end] - 2 * _FALSE_FLAG_M)
        )
        alt_m = np.where(under, known_m[end], alt_m)
    return alt_m


def end_airports(fixes: Fixes, ends: IntArray) -> list[str]:
    """For each of the reports `ends`, the airport that it is on, or the nearest with airlines."""
    any_kind = nearest_airports(fixes.foot_m[ends])
    scheduled = nearest_airports(fixes.foot_m[ends], scheduled=True)
    is_low = fixes.alt_m[ends] - any_kind.elevation_m < _FALSE_FLAG_M
    on_airfield = is_low & (any_kind.distance_m < _AIRPORT_M / 3)
    return list(np.where(on_airfield, any_kind.icao, scheduled.icao))
