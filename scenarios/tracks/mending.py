"""Faults of a recording that can be put right without dropping a report."""

import numpy as np
import pandas as pd

from ..files.dates import DAY_S
from .fixes import Fixes
from .jumps import is_impossible

_MIDNIGHT_GAP_S = 3600.0  # the longest silence at a turn of the clock. Assumed.


def pass_midnight(fixes: Fixes, notes: list[str]) -> None:
    """Move reports on by a day where the clock passes midnight and the date does not follow.

    `fixes` must still be in the order of the file, which is the evidence: sorted by time, the
    same reports could be the ends of yesterday's and today's flight.
    """
    order = fixes.by_aircraft()
    aircraft, step_s = fixes.aircraft[order], np.diff(fixes.time_s[order])
    turns = (np.abs(step_s) <= DAY_S) & (np.abs(step_s) > DAY_S - _MIDNIGHT_GAP_S)
    moved = 0
    for each in np.unique(aircraft[1:][turns & (np.diff(aircraft) == 0)]):
        rows = order[slice(*np.searchsorted(aircraft, [each, each + 1]))]
        if np.median(np.diff(fixes.time_s[rows])) < 0:  # the latest comes first
            rows = rows[::-1]
        time_s = fixes.time_s[rows]
        steps_s = np.diff(time_s)
        (back,) = np.nonzero(steps_s < _MIDNIGHT_GAP_S - DAY_S)
        if len(back) != 1 or np.ptp(time_s) > DAY_S or (steps_s < 0).sum() > 1 + len(rows) / 20:
            continue
        step_m = np.linalg.norm(np.subtract(*fixes.foot_m[rows[back[0] : back[0] + 2]]))
        if not is_impossible(float(step_m), steps_s[back[0]] + DAY_S):
            fixes.time_s = fixes.time_s.copy()
            fixes.time_s[rows[back[0] + 1 :]] += DAY_S
            moved += 1
    if moved:
        notes.append(
            f"The clock of {moved:,} aircraft passes midnight with no new date. "
            "What follows is put on the next day."
        )


def part_shared_addresses(fixes: Fixes, notes: list[str]) -> None:
    """Make two aircraft of one address whose callsigns take turns, from places far apart."""
    is_named = np.array([bool(name) for name in fixes.callsign_names], bool)[fixes.callsign]
    named = np.flatnonzero(is_named)
    swaps = (np.diff(fixes.callsign[named]) != 0) & (np.diff(fixes.aircraft[named]) == 0)
    one, other = named[:-1][swaps], named[1:][swaps]
    apart_m = np.linalg.norm(fixes.foot_m[other] - fixes.foot_m[one], axis=1)
    jumps = one[is_impossible(apart_m, fixes.time_s[other] - fixes.time_s[one])]
    shared = np.flatnonzero(np.bincount(fixes.aircraft[jumps]) > 2)
    if len(shared) == 0:
        return
    aircraft = fixes.aircraft.copy()
    for address in shared:
        rows = np.arange(*np.searchsorted(fixes.aircraft, [address, address + 1]))
        callsigns = np.unique(fixes.callsign[rows[is_named[rows]]])
        # A report with no callsign goes with the aircraft that is nearest at its time.
        off_m = []
        for callsign in callsigns:
            own = rows[fixes.callsign[rows] == callsign]
            foot_m = [
                np.interp(fixes.time_s[rows], fixes.time_s[own], x) for x in fixes.foot_m[own].T
            ]
            off_m.append(np.linalg.norm(fixes.foot_m[rows] - np.transpose(foot_m), axis=1))
        aircraft[rows] = len(fixes.aircraft_names) + np.argmin(off_m, axis=0)
        fixes.aircraft_names += [fixes.aircraft_names[address]] * len(callsigns)
    fixes.aircraft = aircraft
    fixes.sort()
    notes.append(
        f"{len(shared):,} address(es), such as {fixes.aircraft_names[shared[0]]}, are in use by "
        "several aircraft at once. They are told apart by their callsigns."
    )


def fill_altitudes(fixes: Fixes, notes: list[str]) -> None:
    """Where one sensor's altitude is missing take the other's, less their latest difference."""
    missing = np.isnan(fixes.alt_m) & np.isfinite(fixes.spare_alt_m) & ~fixes.on_ground
    if not missing.any():
        return
    difference_m = pd.Series(fixes.spare_alt_m - fixes.alt_m).groupby(fixes.aircraft).ffill()
    difference_m = difference_m.groupby(fixes.aircraft).bfill().fillna(0).to_numpy()
    fixes.alt_m = np.where(missing, fixes.spare_alt_m - difference_m, fixes.alt_m)
    notes.append(
        f"{missing.sum():,} missing altitude(s) are taken from the file's second altitude."
    )
