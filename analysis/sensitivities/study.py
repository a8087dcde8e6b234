"""Flying a scenario at quasi-random values of its `uncertain` block, as the points of a sweep."""

import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...phy import System
from ...phy.arrays import FloatArray
from ...scenarios import InputError
from ...scenarios.display import Shown
from ...scenarios.loading.scenario import LoadedSweep, Source, load_sweep
from ...scenarios.loading.sweep import MAX_POINTS
from ..caveats import range_notes
from ..comparison import baseline
from ..sweeps.study import Flown, Plan, Progress, run_points, tally
from ..sweeps.text import data_notes
from .effects import effects, sample

DEFAULT_SAMPLES = 64
THROUGHPUT, LEAD = "throughput_bps", "lead_percent"
_WELL_EXPLAINED = 0.7


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Shown):
    """How results spread over the assumed figures. Each table has a column for any swept key."""

    folder: Path
    points: pd.DataFrame
    """A row for each run, with its values, its `status` and any `error`."""
    totals: pd.DataFrame
    """A row for each finished run, system and direction."""
    spread: pd.DataFrame
    """A row for each system's throughput, and for each pair's lead."""
    effects: pd.DataFrame
    """For each of those, a row for each assumption, the one that matters most first."""
    notes: tuple[str, ...]

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = self.spread.drop(columns=["lowest", "highest", "samples"], errors="ignore")
        return tally("Sensitivity", self.points), table, self.notes


def sensitivity(
    scenario: Source,
    folder: str | os.PathLike[str],
    *,
    samples: int = DEFAULT_SAMPLES,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sensitivity:
    """Fly `scenario` as it is written and at `samples` draws from its `uncertain` block.

    That is done for each point of any `sweep` block. The other arguments are as for `sweep`.
    """
    return run_sensitivity(
        load_sweep(scenario, overrides), folder, samples, workers, scheduler, progress
    )


def run_sensitivity(
    loaded: LoadedSweep,
    folder: str | os.PathLike[str],
    samples: int,
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None,
) -> Sensitivity:
    """`sensitivity`, for a scenario that is already read."""
    base = loaded.base
    ranges = loaded.ranges
    settings = loaded.grid.points()
    if not ranges:
        raise InputError(
            "Nothing is uncertain. Add ranges, as in uncertain: {radio.ground_eirp_dbm: [44, 52]}.",
            base.source.name if base.source else "scenario",
        )
    least, most = 2 * len(ranges) + 4, MAX_POINTS // len(settings) - 1
    if not least <= samples <= most:
        raise InputError(f"--samples is {samples}, but must be from {least} to {most:,} here.")
    quantiles = sample(len(ranges), samples, base.settings.seed)
    drawn = [tuple(each.at(u) for each, u in zip(ranges, row, strict=True)) for row in quantiles]
    plan = Plan(loaded, [setting + each for setting in settings for each in ((), *drawn)])
    return run_points(plan, folder, workers, scheduler, progress, partial(_conclude, quantiles))


def _conclude(quantiles: FloatArray, flown: Flown) -> Sensitivity:
    plan, empty = flown.plan, pd.DataFrame()
    if not flown.names:
        return Sensitivity(flown.place.path, flown.points, empty, empty, empty, ())
    totals = flown.gathered("totals.csv")
    ranges = plan.loaded.ranges
    spreads = []
    rankings = []
    keys = [axis[0].key for axis in plan.loaded.grid.axes]
    choices = [len(each.given) * (each.kind == "choice") for each in ranges]
    for label, nominal, values in _results(flown, totals, keys, len(quantiles)):
        if (known := np.isfinite(values)).sum() < len(ranges) + 2:
            continue
        low, median, high = np.quantile(values[known], [0.05, 0.5, 0.95])
        found = effects(quantiles[known], values[known], choices)
        figures = {"nominal": nominal, "lowest": values[known].min(), "p05": low, "median": median}
        figures |= {"p95": high, "highest": values[known].max(), "samples": known.sum()}
        spreads.append(label | figures | {"explained": found.explained})
        rankings += [
            label | {"assumption": ranges[n].key, "share": found.share[n], "swing": found.swing[n]}
            for n in np.argsort(-found.share, kind="stable")
        ]
    spread, ranked = pd.DataFrame(spreads), pd.DataFrame(rankings)
    flown.write(results=flown.gathered("summary.csv"), totals=totals, spread=spread, effects=ranked)
    if len(spread):
        from .figure import write_figure

        write_figure(spread, ranked, keys, flown.systems, flown.place.work)
    notes = (*_notes(spread, len(quantiles)), *data_notes(flown.settings))
    notes += tuple(range_notes(totals, flown.systems))
    return Sensitivity(flown.place.path, flown.points, totals, spread, ranked, notes)


def _results(
    flown: Flown, totals: pd.DataFrame, keys: Sequence[str], samples: int
) -> Iterator[tuple[dict[str, Any], float, FloatArray]]:
    """What each result is, its value as written, and that at each sample, NaN where it failed."""
    pairs, table = _pairs(totals, flown.systems), flown.plan.table.set_index("point")
    for names in np.reshape(flown.plan.names, (-1, 1 + samples)):
        for direction, rows in totals[totals["point"].isin(names)].groupby("direction"):
            label = table.loc[names[0], keys].to_dict() | {"direction": direction}
            mean_bps = rows.pivot(index="point", columns="system", values="mean_throughput_bps")
            mean_bps = mean_bps.reindex(names)
            found = {(name, "", THROUGHPUT): mean_bps[name] for name in rows["system"].unique()}
            for one, other in pairs:
                if one in mean_bps and other in mean_bps:
                    ratio = mean_bps[one] / mean_bps[other].where(mean_bps[other] > 0)
                    found[one, other, LEAD] = 100 * (ratio - 1)
            for what, values in found.items():
                named = label | dict(zip(("system", "baseline", "metric"), what, strict=True))
                yield named, float(values.iloc[0]), values.to_numpy(float)[1:]


def _pairs(totals: pd.DataFrame, systems: Sequence[System]) -> list[tuple[str, str]]:
    """Each pair of systems, the one that delivers more first; but the baseline is always second."""
    means = totals.groupby("system")["mean_throughput_bps"].mean().sort_values(ascending=False)
    last = baseline(systems).name
    return list(itertools.combinations([*means.index.drop(last), last], 2))


def _notes(spread: pd.DataFrame, samples: int) -> Iterator[str]:
    yield (
        f"The ranges hold the middle 90 % of {samples} runs, in which each assumption is drawn "
        "evenly and apart from the others. They cover those assumptions, and no error of the model."
    )
    if len(spread) and (poor := int((spread["explained"] < _WELL_EXPLAINED).sum())):
        yield (
            f"For {poor} of {len(spread)} results, the fit behind the ranking explains under "
            f"{100 * _WELL_EXPLAINED:.0f} % of the variance, so their ranking is rough. spread.csv "
            "says which; more --samples may help."
        )
