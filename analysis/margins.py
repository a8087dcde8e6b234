"""How far each system leads, with the spread over the routes that were flown."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..phy import System
from ..sim import Result
from .comparison import baseline, featured, percent
from .intervals import ratio_half_width

CLEAR_LEAD = 0.05
LEAST_ROUTES = 3  # for which a run shows its leads
NOTE = (
    "The interval takes these routes as a random sample of routes like them. It covers no "
    "assumption of the model. Worst 5 % sets the two 5th percentiles against each other."
)

_COLUMNS = ["direction", "system", "baseline", "routes", "lead_percent", "low_95", "high_95"]
_COLUMNS += ["lowest_route", "highest_route", "p05_lead_percent"]


def leads(result: Result) -> pd.DataFrame:
    """Each system's lead over LDACS, and the widest shaping system's over the others.

    It has the share of the logged instants at which either of a pair is over 5 % ahead.
    """
    table = leads_over_routes(result)
    ahead = []
    behind = []
    for each in table.itertuples():
        ours_bps, theirs_bps = (
            result.read_log(["throughput_bps"], system=name, direction=each.direction).to_numpy()
            for name in (each.system, each.baseline)
        )
        ahead.append(np.mean(ours_bps > (1 + CLEAR_LEAD) * theirs_bps))
        behind.append(np.mean(theirs_bps > (1 + CLEAR_LEAD) * ours_bps))
    return table.assign(ahead_share=ahead, behind_share=behind)


def leads_over_routes(result: Result) -> pd.DataFrame:
    """The part of `leads` that needs no pass through the log."""
    p05_bps = result.totals.set_index(["direction", "system"])["p05_throughput_bps"]
    rows: list[list[Any]] = []
    for direction, routes in result.routes.groupby("direction", sort=False):
        routes = routes.assign(bits=routes["mean_throughput_bps"] * routes["duration_s"])
        bits = routes.pivot(index="route", columns="system", values="bits")
        for system, other in _pairs(result.scenario.settings.systems):
            ours = bits[system].to_numpy(float)
            theirs = bits[other].to_numpy(float)
            lead = _lead_percent(ours.sum(), theirs.sum())
            half = 100 * ratio_half_width(ours, theirs)
            by_route = pd.Series(map(_lead_percent, ours, theirs))
            worst = _lead_percent(p05_bps[direction, system], p05_bps[direction, other])
            spread = [lead - half, lead + half, by_route.min(), by_route.max()]
            rows.append([direction, system, other, len(bits), lead, *spread, worst])
    return pd.DataFrame(rows, columns=_COLUMNS)


def _pairs(systems: Sequence[System]) -> list[tuple[str, str]]:
    base = baseline(systems).name
    best = featured(systems).name
    others = [each.name for each in systems if each.name != base]
    return [(name, base) for name in others] + [(best, x) for x in others if best not in (x, base)]


def _lead_percent(ours: float, theirs: float) -> float:
    return 100 * (ours / theirs - 1) if theirs else np.nan


def lead_table(table: pd.DataFrame) -> pd.DataFrame:
    """`leads` or `leads_over_routes` as text."""
    columns = {"Lead in %": table["system"] + " over " + table["baseline"]}
    if (table["direction"] != "forward").any():
        columns["Direction"] = table["direction"]
    columns |= {
        "Mean": table["lead_percent"].map(_signed),
        "95 % interval": list(map(_between, table["low_95"], table["high_95"])),
        "Worst 5 %": table["p05_lead_percent"].map(_signed),
    }
    if "ahead_share" in table:
        columns |= {
            "Single routes": list(map(_between, table["lowest_route"], table["highest_route"])),
            "Time ahead by 5 %": table["ahead_share"].map(percent),
            "Time behind by 5 %": table["behind_share"].map(percent),
        }
    return pd.DataFrame(columns)


def _signed(value: float) -> str:
    return "" if np.isnan(value) else f"{round(value, 1) + 0:+.1f}"


def _between(low: float, high: float) -> str:
    return "" if np.isnan(low) else f"{_signed(low)} to {_signed(high)}"
