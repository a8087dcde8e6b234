"""Paired differences between systems, with intervals over seeds."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ...phy import System
from ...phy.arrays import FloatArray
from ..comparison import baseline

METRICS = ("mean_throughput_bps", "p05_throughput_bps", "mean_share_bps", "availability")
ONE_SEED, SAME = "one seed", "same for every seed"

_PAIR = ["direction", "system", "baseline", "metric"]
_FIGURES = ["seeds", "system_mean", "baseline_mean", "difference", "low_95", "high_95", "note"]


def half_width(samples: FloatArray) -> float:
    """Half of Student's 95 % interval for the mean, or NaN where the samples show no spread.

    >>> round(half_width(np.array([1.0, 2.0, 3.0])), 3), half_width(np.array([2.0, 2.0]))
    (2.484, nan)
    """
    if np.ptp(samples) == 0:
        return math.nan
    count = len(samples)
    return float(stdtrit(count - 1, 0.975) * samples.std(ddof=1) / math.sqrt(count))


def baseline_last(names: Sequence[str], systems: Sequence[System]) -> list[str]:
    """`names`, ending with the one to measure the others from: their `baseline`."""
    by_name = {system.name: system for system in systems}
    last = baseline([by_name[name] for name in names]).name
    return [*(name for name in names if name != last), last]


def settings_of(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[pd.DataFrame]:
    """The rows of each setting: those of one direction whose points differ only in their seed."""
    for _, rows in table.groupby([*keys, "direction"], sort=False):
        yield rows


def paired_differences(
    totals: pd.DataFrame, keys: Sequence[str], systems: Sequence[System]
) -> pd.DataFrame:
    """A row for each setting, pair of systems and metric. `keys` are those other than the seed.

    All systems of a run share its flights and draws, so each seed gives one difference.
    """
    table: list[list[Any]] = []
    for rows in settings_of(totals, keys):
        setting = [rows[key].iloc[0] for key in (*keys, "direction")]
        by_seed = rows.pivot(index="point", columns="system", values=list(METRICS))
        names = baseline_last(rows["system"].unique().tolist(), systems)
        for pair, metric in itertools.product(itertools.combinations(names, 2), METRICS):
            ours, theirs = (by_seed[metric, name].to_numpy(float) for name in pair)
            mean, half = float((ours - theirs).mean()), half_width(ours - theirs)
            note = ONE_SEED if len(ours) == 1 else SAME if math.isnan(half) else ""
            figures = [len(ours), ours.mean(), theirs.mean(), mean, mean - half, mean + half, note]
            table.append([*setting, *pair, metric, *figures])
    return pd.DataFrame(table, columns=[*keys, *_PAIR, *_FIGURES])


def overview(totals: pd.DataFrame, keys: Sequence[str], systems: Sequence[System]) -> pd.DataFrame:
    """A row for each setting and system: means over seeds, and the gain over the baseline."""
    table = []
    for rows in settings_of(totals, keys):
        setting = {key: rows[key].iloc[0] for key in (*keys, "direction")}
        by_seed = rows.pivot(index="point", columns="system", values="mean_throughput_bps")
        base = baseline_last(rows["system"].unique().tolist(), systems)[-1]
        for name, own in rows.groupby("system", sort=False):
            own_bps = by_seed[name].to_numpy(float)
            gain_bps = own_bps - by_seed[base].to_numpy(float)
            figures = {
                "system": name,
                "baseline": base,
                "seeds": len(own),
                "throughput_bps": own_bps.mean(),
                "throughput_half_bps": half_width(own_bps),
                "gain_bps": gain_bps.mean(),
                "gain_half_bps": half_width(gain_bps),
                "shaped_share": own["shaped_share"].mean(),
                "no_coverage_share": own["no_coverage_share"].mean(),
            }
            table.append(setting | figures)
    return pd.DataFrame(table)
