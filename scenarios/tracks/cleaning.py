"""From reports as received to reports that can be flown. Every threshold is an assumption."""

import numpy as np
import pandas as pd

from ...phy.arrays import BoolArray
from ..files.source import InputFile
from .fixes import Fixes
from .jumps import MAX_SPEED_M_PER_S, POSITION_SLACK_M, backward_steps, find_jumps
from .mending import fill_altitudes, part_shared_addresses, pass_midnight
from .outliers import longest_chain, reversals
from .surface import TAXI_M_PER_S, at_airport, settle_ground_rows

_MAX_CLIMB_M_PER_S = 60.0
_ALTITUDE_SLACK_M = 50.0
_PRESSURE_SLACK_M = 350.0  # a pressure altitude may miss the runway by this much
_REVERSAL_M, _REVERSAL_M_PER_S = 300.0, 25.0
_ALTITUDE_RANGE_M = (-1000.0, 25_000.0)
_HOVER_SPEED = 10.0  # in knots, km/h or m/s alike
_MAX_HOVERING_M_PER_S = 90.0  # nothing that flies faster can hover
_MAX_FIX_AGE_S = 3600.0
_MAX_IMPOSSIBLE = 0.3  # the share of reports beyond which the fault is ours, not the receiver's

_SEVERAL_AIRCRAFT = (
    "If the file holds several aircraft, name the column that tells them apart with "
    "columns: {id: HEADING}."
)


def clean(rows: pd.DataFrame, file: InputFile, notes: list[str]) -> Fixes:
    """Sort `rows`, and drop those that are incomplete, repeated, stale or impossible."""
    fixes = Fixes(rows)
    fixes.drop(~((fixes.time_s > -1e10) & (fixes.time_s < 3e10)), "no_time")
    fixes.drop(np.isnan(fixes.lat_deg + fixes.lon_deg) | _no_fix(fixes), "no_position")
    pass_midnight(fixes, notes)
    fixes.time_s = fixes.time_s.round(3)
    fixes.sort()
    part_shared_addresses(fixes, notes)
    fill_altitudes(fixes, notes)
    fixes.drop(np.isnan(fixes.alt_m) & ~fixes.on_ground, "no_altitude")
    _drop_repeats(fixes, file)
    _drop_stale(fixes, notes)
    _drop_jumps(fixes, file, notes)
    fixes.drop(backward_steps(fixes), "out_of_order")
    if not fixes.alt_m.any() and not fixes.on_ground.all():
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
    repeated = fixes.step_s == 0
    elsewhere = repeated & (fixes.step_m > 2 * POSITION_SLACK_M)
    _require_few(
        elsewhere,
        file,
        "repeat the time of a report from another place. Check that the times kept their seconds. "
        + _SEVERAL_AIRCRAFT,
    )
    fixes.drop(repeated, "repeated_time")


def _drop_stale(fixes: Fixes, notes: list[str]) -> None:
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
    out, hold = (
        np.where(np.roll(fixes.first[starts], -1), np.nan, np.roll(into, -1)),
        np.cumsum(~held) - 1,
    )
    stale = held & (np.fmax(into, out) > TAXI_M_PER_S)[hold] & ~fixes.on_ground & (fixes.alt_m != 0)
    # Or it is a hover: the speed column says so, or a slow aircraft goes on from the very spot.
    resumed = (out < into / 5) & (into < _MAX_HOVERING_M_PER_S)
    hovers = stale & np.where(np.isnan(fixes.speed), resumed[hold], fixes.speed < _HOVER_SPEED)
    stale &= ~at_airport(fixes, stale)
    if count := int((stale & hovers).sum()):
        notes.append(f"{count:,} report(s) hold still in the air, and are taken as a hover.")
    fixes.drop(stale & ~hovers, "stale_position")


def _drop_jumps(fixes: Fixes, file: InputFile, notes: list[str]) -> None:
    jumps = find_jumps(fixes)
    _require_few(
        jumps.far & ~jumps.excursions,
        file,
        f"need a speed over {MAX_SPEED_M_PER_S:g} m/s. Check the unit of the times. "
        + _SEVERAL_AIRCRAFT,
    )
    if jumps.doubtful:
        names = (fixes.aircraft_names[each] for each in jumps.doubtful[:5])
        whose = ", ".join(filter(None, names))
        notes.append(
            f"The track{f' of {whose}' if whose else ''} is doubtful: reports that cannot be "
            "reached from it form a track of their own, as GNSS spoofing or a second aircraft "
            "gives. They are left out. Check the result on a map."
        )
    fixes.drop(jumps.all, "impossible_jump")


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
