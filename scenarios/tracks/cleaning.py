"""From reports as received to reports that can be flown. Every threshold is an assumption."""

import numpy as np
import pandas as pd

from ...phy.arrays import BoolArray
from ..files.source import InputFile
from .fixes import Fixes
from .outliers import longest_chain, reversals
from .surface import TAXI_M_PER_S, at_airport, settle_ground_rows

MAX_SPEED_M_PER_S = 600.0
POSITION_SLACK_M = 250.0  # for each end of a step
_MAX_CLIMB_M_PER_S = 60.0
_ALTITUDE_SLACK_M = 50.0
_PRESSURE_SLACK_M = 350.0  # a pressure altitude may miss the runway by this much
_REVERSAL_M, _REVERSAL_M_PER_S = 300.0, 25.0
_ALTITUDE_RANGE_M = (-1000.0, 25_000.0)
_MAX_FIX_AGE_S = 3600.0
_MAX_IMPOSSIBLE = 0.3  # the share of reports beyond which the fault is ours, not the receiver's

_SEVERAL_AIRCRAFT = (
    "If the file holds several aircraft, name the column that tells them apart with "
    "columns: {id: HEADING}."
)


def clean(rows: pd.DataFrame, file: InputFile) -> Fixes:
    """Sort `rows`, and drop those that are incomplete, repeated, stale or impossible."""
    fixes = Fixes(rows)
    fixes.drop(~((fixes.time_s > -1e10) & (fixes.time_s < 3e10)), "no_time")
    fixes.drop(np.isnan(fixes.lat_deg + fixes.lon_deg) | _no_fix(fixes), "no_position")
    fixes.drop(np.isnan(fixes.alt_m) & ~fixes.on_ground, "no_altitude")
    _drop_repeats(fixes, file)
    _drop_stale(fixes)
    _drop_jumps(fixes, file)
    if len(fixes) and not fixes.alt_m.any():
        raise file.error("Every altitude is 0. Export the track with its altitudes.")
    settle_ground_rows(fixes)
    _drop_spikes(fixes, file)
    return fixes


def _no_fix(fixes: Fixes) -> BoolArray:
    """The 0°, 0° that receivers log without a fix, unless the flight really passes there."""
    from_origin_deg = np.hypot(fixes.lat_deg, fixes.lon_deg)
    is_zero: BoolArray = from_origin_deg == 0
    passes = is_zero.sum() == 1 or ((from_origin_deg < 2) & ~is_zero).any()
    return is_zero & (not passes)


def _drop_repeats(fixes: Fixes, file: InputFile) -> None:
    fixes.time_s = fixes.time_s.round(3)
    fixes.sort()
    repeated = fixes.step_s == 0
    elsewhere = repeated & (fixes.step_m > 2 * POSITION_SLACK_M)
    _require_few(
        elsewhere,
        file,
        "repeat the time of a report from another place. Check that the times kept their seconds. "
        + _SEVERAL_AIRCRAFT,
    )
    fixes.drop(repeated, "repeated_time")


def _drop_stale(fixes: Fixes) -> None:
    """Drop positions that a receiver repeats while it hears no new one."""
    has_fix = np.abs(fixes.fix_s - fixes.time_s) < _MAX_FIX_AGE_S
    if has_fix.any():
        fixes.time_s = np.where(has_fix, fixes.fix_s.round(3), fixes.time_s)
        fixes.sort()
        fixes.drop(fixes.step_s == 0, "stale_position")

    # Without the time of the fix, a position is stale if it holds still between fast steps.
    step_m = fixes.step_m
    held = step_m == 0
    starts = np.flatnonzero(~held)
    into = step_m[starts] / np.where(
        fixes.first[starts], 1, np.diff(fixes.time_s[starts], prepend=0)
    )
    fast = np.fmax(into, np.roll(into, -1)) > TAXI_M_PER_S
    stale = held & fast[np.cumsum(~held) - 1] & ~fixes.on_ground & (fixes.alt_m != 0)
    fixes.drop(stale & ~at_airport(fixes, stale), "stale_position")


def _drop_jumps(fixes: Fixes, file: InputFile) -> None:
    slack_m = np.full(len(fixes), POSITION_SLACK_M)
    jumps = ~longest_chain(fixes.first, fixes.time_s, fixes.foot_m, slack_m, MAX_SPEED_M_PER_S)
    _require_few(
        jumps,
        file,
        f"need a speed over {MAX_SPEED_M_PER_S:g} m/s. Check the unit of the times. "
        + _SEVERAL_AIRCRAFT,
    )
    fixes.drop(jumps, "impossible_jump")


def _drop_spikes(fixes: Fixes, file: InputFile) -> None:
    outside = (fixes.alt_m < _ALTITUDE_RANGE_M[0]) | (fixes.alt_m > _ALTITUDE_RANGE_M[1])
    _require_few(
        outside,
        file,
        f"lie outside {_ALTITUDE_RANGE_M[0]:,.0f} to {_ALTITUDE_RANGE_M[1]:,.0f} m of altitude. "
        "Check altitude_unit.",
    )
    fixes.drop(outside, "altitude_spike")
    slack_m = np.where(fixes.on_ground, _PRESSURE_SLACK_M, _ALTITUDE_SLACK_M)
    height_m = fixes.alt_m.reshape(-1, 1)
    spikes = ~longest_chain(fixes.first, fixes.time_s, height_m, slack_m, _MAX_CLIMB_M_PER_S)
    _require_few(
        spikes, file, f"need a climb over {_MAX_CLIMB_M_PER_S:g} m/s. Check altitude_unit."
    )
    fixes.drop(spikes, "altitude_spike")
    spikes = reversals(fixes.first, fixes.time_s, fixes.alt_m, _REVERSAL_M, _REVERSAL_M_PER_S)
    fixes.drop(spikes, "altitude_spike")


def _require_few(impossible: BoolArray, file: InputFile, what: str) -> None:
    if impossible.sum() > max(1, _MAX_IMPOSSIBLE * len(impossible)):
        raise file.error(f"{impossible.sum():,} of {len(impossible):,} reports {what}")
