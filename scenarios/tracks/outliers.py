"""Finding the reports that no aircraft could have sent."""

import numpy as np

from ...phy.arrays import BoolArray, FloatArray
from ...phy.compiling import compiled

_REACH = 400  # reports: the longest run of outliers that can be stepped over
_RESTART = 150.0  # reports that a chain forfeits for a step that is impossible
_PER_M = 1e-8  # of two chains as long, the one that moves less wins


@compiled
def longest_chain(
    first: BoolArray, time_s: FloatArray, place_m: FloatArray, slack_m: FloatArray, rate: float
) -> BoolArray:
    """The most reports of each aircraft that it can have passed through in turn.

    A step may cover `rate` metres a second, plus the `slack_m` of both its ends. Unlike a filter
    that trusts the previous report, this is not misled by a bad first report or by a run of
    them. Where two long stretches cannot be joined, both are kept.

    `first` marks the first report of each aircraft, and `place_m` is [report, dimension]. It is
    dynamic programming that stops looking back once no earlier chain can win, so its time is
    linear.
    """
    count = len(time_s)
    score, previous = np.empty(count), np.empty(count, np.int64)
    leader = np.empty(count, np.int64)  # the end of the best chain up to each report
    start = 0
    for now in range(count):
        start = now if first[now] else start
        best, link = 0.0, -1
        if now > start and score[leader[now - 1]] > _RESTART:
            best, link = score[leader[now - 1]] - _RESTART, leader[now - 1]
        for before in range(now - 1, max(start, now - _REACH) - 1, -1):
            if score[leader[before]] <= best:
                break
            squared = 0.0
            for axis in range(place_m.shape[1]):
                squared += (place_m[now, axis] - place_m[before, axis]) ** 2
            step_m = np.sqrt(squared)
            allowed_m = slack_m[now] + slack_m[before] + rate * (time_s[now] - time_s[before])
            if step_m <= allowed_m and score[before] - _PER_M * step_m > best:
                best, link = score[before] - _PER_M * step_m, before
        score[now], previous[now] = best + 1, link
        leader[now] = now if now == start or best + 1 > score[leader[now - 1]] else leader[now - 1]

    kept = np.zeros(count, np.bool_)
    for last in range(count):
        if last == count - 1 or first[last + 1]:
            link = leader[last]
            while link >= 0:
                kept[link] = True
                link = previous[link]
    return kept


def reversals(
    first: BoolArray, time_s: FloatArray, alt_m: FloatArray, height_m: float, rate: float
) -> BoolArray:
    """Single reports over `height_m` from both neighbours, reached and left faster than `rate`."""
    climb_m = np.diff(alt_m)
    steep = (np.abs(climb_m) > np.maximum(height_m, rate * np.diff(time_s))) & ~first[1:]
    found = np.zeros(len(alt_m), bool)
    found[1:-1] = steep[:-1] & steep[1:] & (climb_m[:-1] * climb_m[1:] < 0)
    return found
