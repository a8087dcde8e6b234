"""What each source of interference costs: the throughput that would be gained without it."""

from dataclasses import dataclass

import pandas as pd

from ..sim import Result
from ..sim.replay import Replay
from .routes import flight_routes

# The requests that are evaluated again: so many for each route, within these bounds. A longer run
# is sampled evenly in time.
_FOR_A_ROUTE = 500
_LEAST = 1500
_MOST = 30_000
_WIDE_SHARE = 0.5  # of those, where a wide system makes each dearer
_LEAST_BPS = 0.5  # a smaller cost is left out
_KEYS = ["system", "direction", "kind", "source"]


@dataclass(frozen=True)
class Blame:
    """The dearest source comes first. Costs need not add up, since sources mask each other."""

    overall: pd.DataFrame  # system, direction, kind, source and cost_bps
    by_route: pd.DataFrame  # the same after a route, and the `instants` that its costs rest on
    replayed_share: float  # of the log's instants


def find_blame(result: Result, replay: Replay) -> Blame:
    """Empty where the run cannot be evaluated again."""
    if not replay.possible:
        by_route = pd.DataFrame(columns=["route", *_KEYS, "cost_bps", "instants"])
        return Blame(by_route[[*_KEYS, "cost_bps"]], by_route, 0.0)
    routes = flight_routes(result)
    requests = min(max(_FOR_A_ROUTE * routes.nunique(), _LEAST), _MOST)
    if any(each.is_wide for each in replay.systems):
        requests = int(_WIDE_SHARE * requests)
    gains, instants = replay.gains(replay.instants_s(requests=requests))
    gains = gains.assign(
        route=gains["flight"].map(routes),
        system=[replay.systems[each].name for each in gains["link"]],
        direction=[replay.systems[each].direction for each in gains["link"]],
    )
    overall = gains.groupby(_KEYS, as_index=False)["gain_bps"].sum()
    overall["cost_bps"] = overall.pop("gain_bps") / instants.sum()
    by_route = gains.groupby(["route", *_KEYS], as_index=False)["gain_bps"].sum()
    of_route = instants.groupby(routes).sum()[by_route["route"]].to_numpy()
    by_route = by_route.assign(cost_bps=by_route.pop("gain_bps") / of_route, instants=of_route)
    return Blame(
        _ranked(overall).reset_index(drop=True),
        _ranked(by_route).sort_values("route", kind="stable", ignore_index=True),
        int(instants.sum()) / replay.requests,
    )


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    table = table[table["cost_bps"].abs() >= _LEAST_BPS].round({"cost_bps": 1})
    return table.sort_values("cost_bps", ascending=False, kind="stable")
