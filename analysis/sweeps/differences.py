"""Paired differences between systems, with intervals over seeds and over routes."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...phy import System
from ...sim.output import worst_verdict
from ..comparison import baseline
from ..intervals import half_width, ratio_half_width

METRICS = ("mean_throughput_bps", "p05_throughput_bps", "mean_share_bps", "availability")
ONE_SEED, SAME = "one seed", "same for every seed"

_PAIR = ["direction", "system", "baseline", "metric"]
_FIGURES = ["seeds", "system_mean", "baseline_mean", "difference", "low_95", "high_95", "note"]
_OVER_ROUTES = ["routes", "routes_low_95", "routes_high_95"]


def baseline_last(names: Sequence[str], systems: Sequence[System]) -> list[str]:
    """`names`, ending with the one to measure the others from: their `baseline`."""
    by_name = {system.name: system for system in systems}
    last = baseline([by_name[name] for name in names]).name
    return [*(name for name in names if name != last), last]


def settings_of(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[pd.DataFrame]:
    """The rows of each setting: those of one direction whose points differ only in their seed."""
    for _, rows in table.groupby([*keys, "direction"], sort=False):
        yield rows


class _Routes:
    """The routes of one setting, each with its flights of all seeds."""

    def __init__(self, results: pd.DataFrame, setting: pd.DataFrame) -> None:
        """`setting` has its rows of the totals."""
        is_its = results["point"].isin(setting["point"])
        flights = results[is_its & (results["direction"] == setting["direction"].iloc[0])]
        # A percentile is no mean over the time, so it has no such interval.
        means = flights[[each for each in METRICS if each != "p05_throughput_bps"]]
        weighted = means.mul(flights["duration_s"], axis=0).assign(time_s=flights["duration_s"])
        self._sums = weighted.groupby([flights["system"], flights["route"]]).sum()
        self.count = flights["route"].nunique()

    def half_width(self, metric: str, system: str, less: str | None = None) -> float:
        """Of a system's mean over the time, or of that `less` another's."""
        if metric not in self._sums:
            return math.nan
        own = self._sums.loc[system]
        summed = own[metric] - (self._sums.loc[less][metric] if less else 0)
        return ratio_half_width(summed.to_numpy(float), own["time_s"].to_numpy(float))


def paired_differences(
    totals: pd.DataFrame, results: pd.DataFrame, keys: Sequence[str], systems: Sequence[System]
) -> pd.DataFrame:
    """A row for each setting, pair of systems and metric. `keys` are those other than the seed.

    All systems of a run share its flights and draws, so each seed gives one difference, and so
    does each route of the flights' `results`.
    """
    table: list[list[Any]] = []
    for rows in settings_of(totals, keys):
        setting = [rows[key].iloc[0] for key in (*keys, "direction")]
        by_seed = rows.pivot(index="point", columns="system", values=list(METRICS))
        routes = _Routes(results, rows)
        names = baseline_last(rows["system"].unique().tolist(), systems)
        for pair, metric in itertools.product(itertools.combinations(names, 2), METRICS):
            ours, theirs = (by_seed[metric, name].to_numpy(float) for name in pair)
            mean, half = float((ours - theirs).mean()), half_width(ours - theirs)
            note = ONE_SEED if len(ours) == 1 else SAME if math.isnan(half) else ""
            figures = [len(ours), ours.mean(), theirs.mean(), mean, mean - half, mean + half, note]
            routes_half = routes.half_width(metric, *pair)
            over_routes = [routes.count, mean - routes_half, mean + routes_half]
            table.append([*setting, *pair, metric, *figures, *over_routes])
    return pd.DataFrame(table, columns=[*keys, *_PAIR, *_FIGURES, *_OVER_ROUTES])


def overview(
    totals: pd.DataFrame, results: pd.DataFrame, keys: Sequence[str], systems: Sequence[System]
) -> pd.DataFrame:
    """A row for each setting and system: means over seeds, and the gain over the baseline.

    Each has the wider of its intervals over seeds and over routes.
    """
    table = []
    for rows in settings_of(totals, keys):
        setting = {key: rows[key].iloc[0] for key in (*keys, "direction")}
        by_seed = rows.pivot(index="point", columns="system", values="mean_throughput_bps")
        base = baseline_last(rows["system"].unique().tolist(), systems)[-1]
        routes = _Routes(results, rows)
        for name, own in rows.groupby("system", sort=False):
            own_bps = by_seed[name].to_numpy(float)
            gain_bps = own_bps - by_seed[base].to_numpy(float)
            own_half_bps = routes.half_width("mean_throughput_bps", name)
            gain_half_bps = routes.half_width("mean_throughput_bps", name, less=base)
            figures = {
                "system": name,
                "baseline": base,
                "seeds": len(own),
                "throughput_bps": own_bps.mean(),
                "throughput_half_bps": np.fmax(half_width(own_bps), own_half_bps),
                "gain_bps": gain_bps.mean(),
                "gain_half_bps": np.fmax(half_width(gain_bps), gain_half_bps),
                "shaped_share": own["shaped_share"].mean(),
                "no_coverage_share": own["no_coverage_share"].mean(),
                "routes": routes.count,
                "availability": own["availability"].mean(),
                "longest_outage_s": own["longest_outage_s"].max(),
                "share_bps": own["mean_share_bps"].mean(),
                "verdict": worst_verdict(own["verdict"]) if "verdict" in own else "",
            }
            table.append(setting | figures)
    return pd.DataFrame(table)
