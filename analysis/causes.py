"""Why the systems differ: the way from LDACS to each, in steps that change one thing.

Each step is a system of its own, evaluated on the run's own instants, so the gains add up to the
lead. How they divide it depends on their order.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..phy import System
from ..phy.waveforms.ldacs import LDACS
from ..sim.replay import Replay
from .comparison import baseline

FRAMING = "Pilots and framing"
PREFIX = "Cyclic prefix"
WIDTH = "Width"
WINDOW = "Choice of window"
MASK = "Fitting the mask"
INTERFERENCE = "Avoiding interference"
OTHER_ALLOCATOR = "Its own allocator"
STEPS = FRAMING, PREFIX, WIDTH, WINDOW, MASK, INTERFERENCE, OTHER_ALLOCATOR
IN_ALL = "In all"

# Each has one more freedom than the one before.
_ALLOCATORS = {
    "widest-flat": WIDTH,
    "best-flat": WINDOW,
    "best-window": MASK,
    "best-rate": INTERFERENCE,
}
# The most instants and links that are evaluated again. A longer run is sampled evenly.
_INSTANTS, _REQUESTS = 2000, 2500


@dataclass(frozen=True)
class Causes:
    """Means in bit/s over the replayed instants."""

    # system, direction, `baseline_bps`, and its `total` gain over that, in a column for each of
    # STEPS. A step that does not apply to a system is NaN.
    steps: pd.DataFrame
    replayed_share: float  # of the log's instants


def find_causes(replay: Replay) -> Causes:
    """Evaluate the run again with one thing switched at a time."""
    instants = replay.at(replay.instants_s(most=_INSTANTS, requests=_REQUESTS))
    base = baseline(replay.systems)
    rows = []
    if replay.possible and len(instants.link_time_s) and not base.shapes:
        rivals = [each for each in replay.systems if each.shapes or each.is_wide != base.is_wide]
        ways = {each: _way_to(each, replay.has_masks) for each in rivals}
        systems = [each for each in replay.systems if each.name == base.name]
        systems += dict.fromkeys(system for way in ways.values() for system in way.values())
        mean_bps = {
            outcome.system: outcome.throughput_bps.sum() / len(instants)
            for outcome in instants.evaluate(systems)
        }
        for system, way in ways.items():
            start_bps = mean_bps[base.towards(system.direction)]
            gains_bps = np.diff([start_bps, *(mean_bps[each] for each in way.values())])
            row = {"system": system.name, "direction": system.direction, "baseline_bps": start_bps}
            rows.append(row | dict(zip(way, gains_bps, strict=True)) | {"total": gains_bps.sum()})
    steps = pd.DataFrame(rows, columns=["system", "direction", "baseline_bps", *STEPS, "total"])
    return Causes(steps, len(instants) / replay.requests)


def steps_in(table: pd.DataFrame) -> list[str]:
    """The STEPS that apply to any of these rows of `Causes.steps`."""
    return [each for each in STEPS if table[each].notna().any()]


def waterfall(row: pd.Series) -> pd.DataFrame:
    """A row of `Causes.steps` as bars: `gain_bps` and `start_bps` by step, and then IN_ALL."""
    gains_bps = row[list(STEPS)].astype(float).dropna()
    starts_bps = gains_bps.cumsum().shift(fill_value=0.0)
    bars = pd.DataFrame({"gain_bps": gains_bps, "start_bps": starts_bps})
    bars.loc[IN_ALL] = [row["total"], 0.0]
    return bars


def _way_to(system: System, has_masks: bool) -> dict[str, System]:
    """The system after each step. The last is `system` itself."""
    if not system.shapes:
        return {WIDTH: system}
    flat = system.changed(name="step", base="step", allocator="widest-flat")
    narrow = flat.changed(max_bandwidth_khz=500.0, reach_khz=None)
    # The prefix is as long as LDACS's, and takes at least as large a part of the symbol.
    prefix_s = LDACS.prefix_s * max(narrow.grid.useful_s / LDACS.useful_s, 1)
    way = {FRAMING: narrow.changed(waveform="ofdm", prefix_us=1e6 * prefix_s), PREFIX: narrow}
    applies = {WIDTH: system.max_bandwidth_khz != 500, MASK: has_masks}
    for allocator, step in _ALLOCATORS.items():
        if applies.get(step, True):
            way[step] = flat.changed(allocator=allocator)
        if allocator == system.allocator:
            return way | {list(way)[-1]: system}
        if system.allocator not in _ALLOCATORS:
            break
    return way | {OTHER_ALLOCATOR: system}


def winning_stretches(log: pd.DataFrame, step_s: float) -> pd.DataFrame:
    """For one flight and direction: `from_s`, `until_s`, the `winner`, and its mean `lead_bps`.

    A winner leads every other system by 1 % or more; where none does, it is missing.
    """
    rates = log.pivot(index="time_s", columns="system", values="throughput_bps")
    ranked = np.sort(np.column_stack([np.zeros(len(rates)), rates]), axis=1)
    lead_bps = ranked[:, -1] - ranked[:, -2]
    winner = rates.idxmax(axis=1).where(lead_bps > 0.01 * ranked[:, -1], "")
    table = pd.DataFrame({"time_s": rates.index, "winner": winner.to_numpy(), "lead_bps": lead_bps})
    stretches = table.groupby((table["winner"] != table["winner"].shift()).cumsum()).agg(
        from_s=("time_s", "first"),
        until_s=("time_s", "last"),
        winner=("winner", "first"),
        lead_bps=("lead_bps", "mean"),
    )
    return stretches.assign(
        until_s=stretches["until_s"] + step_s, winner=stretches["winner"].replace("", None)
    ).reset_index(drop=True)
