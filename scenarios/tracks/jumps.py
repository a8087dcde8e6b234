"""Positions that an aircraft cannot have flown through. Every threshold is an assumption."""

from dataclasses import dataclass

import numpy as np

from ...phy.arrays import BoolArray, FloatArray, IntArray
from .fixes import Fixes
from .outliers import longest_chain
from .surface import TAXI_M_PER_S

MAX_SPEED_M_PER_S = 600.0
POSITION_SLACK_M = 250.0  # for each end of a step

_STRETCH = 5  # reports that agree with each other make a stretch of track
_FAR_M = 3e3  # a report that is nearer to the track than this only has a wrong time
_COURSE_S = 15.0  # the course is that of the chord from this long before to this long after
_MAX_LAG_S = 10.0  # by which receivers' clocks may disagree


@dataclass(frozen=True, eq=False)
class Jumps:
    """The reports to drop, and two parts of them. The arrays are [report]."""

    all: BoolArray
    far: BoolArray  # from the track that is kept
    excursions: BoolArray  # in a stretch that the aircraft jumps to and comes back from
    doubtful: list[int]  # the aircraft whose dropped reports form a track of their own


def find_jumps(fixes: Fixes) -> Jumps:
    """What lies outside the longest chain of reports that each aircraft can have flown."""
    excursions = _excursions(fixes)
    kept = _chain(fixes, ~excursions)
    last_kept = np.maximum.accumulate(np.where(kept, np.arange(len(kept)), 0))
    far = ~kept
    off_m = np.linalg.norm(fixes.foot_m[far] - fixes.foot_m[last_kept[far]], axis=1)
    far[~kept] = (off_m > _FAR_M) | ~kept[last_kept[far]]
    own_track = np.bincount(fixes.aircraft[_chain(fixes, far)]) >= _STRETCH
    return Jumps(~kept, far, excursions, np.flatnonzero(own_track).tolist())


def backward_steps(fixes: Fixes) -> BoolArray:
    """Reports that lie behind an earlier one along the course, as when clocks disagree."""
    if len(fixes) == 0:
        return np.zeros(0, bool)
    # On this clock, aircraft follow each other and are never within a chord of each other.
    clock_s = np.cumsum(np.fmin(fixes.step_s, 2 * _COURSE_S))
    before = np.searchsorted(clock_s, clock_s - _COURSE_S)
    after = np.searchsorted(clock_s, clock_s + _COURSE_S, side="right") - 1
    chord_m = fixes.foot_m[after] - fixes.foot_m[before]
    length_m = np.maximum(np.linalg.norm(chord_m, axis=1), 1e-9)
    speed_m_per_s = length_m / np.maximum(clock_s[after] - clock_s[before], 1e-9)
    flies = (speed_m_per_s > 2 * TAXI_M_PER_S) & (after - before >= _STRETCH)
    step_m = np.diff(fixes.foot_m, axis=0, prepend=fixes.foot_m[:1])
    forward_m = np.einsum("ij,ij->i", step_m, chord_m) / length_m
    # Where the course is not known, a long stride lets go of what came before.
    known = flies & (np.diff(clock_s, prepend=0) < _COURSE_S)
    along_m = np.cumsum(np.where(known, forward_m, MAX_SPEED_M_PER_S * _MAX_LAG_S))
    behind_m = np.maximum.accumulate(along_m) - along_m
    return np.asarray((behind_m > 1) & (behind_m < speed_m_per_s * _MAX_LAG_S))


def _chain(fixes: Fixes, among: BoolArray) -> BoolArray:
    first = np.diff(fixes.aircraft[among], prepend=-1).astype(bool)
    slack_m, chained = np.full(len(first), POSITION_SLACK_M), among.copy()
    chained[among] = longest_chain(
        first, fixes.time_s[among], fixes.foot_m[among], slack_m, MAX_SPEED_M_PER_S
    )
    return chained


def _excursions(fixes: Fixes) -> BoolArray:
    """Stretches that the aircraft jumps to, and leaves by a jump to where it would have got.

    The longest chain would keep the middle of such a stretch, since in time all can be reached.
    """
    step_m = np.nan_to_num(fixes.step_m)
    starts = np.flatnonzero(fixes.first | is_impossible(step_m, fixes.step_s))
    lasts = np.append(starts[1:], len(fixes))[: len(starts)] - 1
    stretches: IntArray = np.column_stack([starts, lasts])[lasts - starts >= _STRETCH - 1]
    flown_m, time_s = np.cumsum(step_m), fixes.time_s

    def apart(one: int, other: int) -> tuple[float, float]:
        chord_m = float(np.linalg.norm(fixes.foot_m[other] - fixes.foot_m[one]))
        return chord_m, time_s[other] - time_s[one]

    found, anchor = np.zeros(len(fixes), bool), 0
    for n in range(1, len(stretches) - 1):
        (begun, left), (entered, ended), (back, _) = stretches[[anchor, n, n + 1]]
        if fixes.aircraft[left] == fixes.aircraft[back] and is_impossible(*apart(left, entered)):
            bridge_m, bridge_s = apart(left, back)
            speed_m_per_s = (flown_m[left] - flown_m[begun]) / (time_s[left] - time_s[begun])
            flew_on = bridge_m > speed_m_per_s * bridge_s / 2
            if flew_on and not is_impossible(bridge_m, bridge_s):
                found[entered : ended + 1] = True
                continue
        anchor = n
    return found


def is_impossible(step_m: FloatArray | float, step_s: FloatArray | float) -> BoolArray:
    """Whether no aircraft covers this distance in this time."""
    return np.asarray(step_m > 2 * POSITION_SLACK_M + MAX_SPEED_M_PER_S * step_s)
