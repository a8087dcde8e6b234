"""A run by route: the user's names for the routes, and who leads on each."""

from collections.abc import Sequence

import pandas as pd

from ..phy import System
from ..scenarios.errors import InputError, did_you_mean
from ..scenarios.files.text import fold
from ..scenarios.settings.flights import RoutePlan, TrackPlan
from ..sim import Result
from .comparison import TIE, lead, seconds

_MOST_NAMES = 3  # a route with more named flights goes by its ends


def flight_routes(result: Result) -> pd.Series:
    """The code of each flight's route, by the flight's id."""
    return result.summary.drop_duplicates("flight").set_index("flight")["route"]


def route_names(result: Result) -> dict[str, str]:
    """For each route's code, such as LEMD-EDDF, the ids that the user gave to its flights."""
    entries = result.scenario.settings.flights
    given = {each.id for each in entries if isinstance(each, RoutePlan | TrackPlan)}
    flights = result.summary.drop_duplicates("flight").groupby("route")["flight"].agg(list)
    return {
        route: ", ".join(ids) if len(ids) <= _MOST_NAMES and given.issuperset(ids) else route
        for route, ids in flights.items()
    }


def route_table(result: Result) -> pd.DataFrame:
    """`routes` with each one's `name`, and for its direction the `leader`, `rival` and `lead`.

    Routes with an outage come first, the least available at the top, and then the others by name.
    """
    routes, systems = result.routes, result.scenario.settings.systems
    means = routes.pivot(
        index=["route", "direction"], columns="system", values="mean_throughput_bps"
    )
    leads = [_leader(row, systems) for row in means.to_dict("records")]
    table = routes.join(
        pd.DataFrame(leads, means.index, ["leader", "rival", "lead"]), on=["route", "direction"]
    )
    table.insert(0, "name", table["route"].map(route_names(result)))
    least = table.groupby("route")["availability"].transform("min")
    order = pd.DataFrame({"least": least, "name": table["name"].str.casefold()})
    return table.loc[order.sort_values(["least", "name"], kind="stable").index].reset_index(
        drop=True
    )


def routes_sentence(routes: pd.DataFrame, outages: pd.DataFrame) -> str:
    """Who leads on how many of `route_table`'s routes, and the longest of the `merged` outages."""
    names, parts = dict(zip(routes["route"], routes["name"], strict=True)), []
    leading = routes[routes["lead"] >= TIE].drop_duplicates(["route", "direction"])
    ways = routes["direction"].nunique()
    wins = leading.groupby(["leader", "route"]).size().eq(ways).groupby("leader").sum()
    if len(names) > 1 and wins.any():
        counts = (
            f"{name} leads on {count:,}" if count < len(names) else f"{name} leads on every one"
            for name, count in wins[wins > 0].items()
        )
        parts.append(
            f"Of {len(names):,} routes, {' and '.join(counts)}{', both ways' * (ways > 1)}."
        )
    if outages.empty:
        return " ".join([*parts, "There is no outage."])
    longest = outages.loc[outages["outage_s"].idxmax()]
    length_s = seconds(round(longest["outage_s"], 1) or longest["outage_s"])
    on = f" on {names[longest['route']]}" * (len(names) > 1)
    parts.append(
        f"The longest outage lasts {length_s} s{on}, "
        f"{'from ' * (not longest['place'].startswith('at '))}{longest['place']}: {longest['why']}."
    )
    return " ".join(parts)


def _leader(mean_bps: dict[str, float], systems: Sequence[System]) -> tuple[str, str, float]:
    """The system that delivers most, against its best rival: SS against LDACS, if both fly."""
    best, *others = sorted(systems, key=lambda each: -mean_bps[each.name])
    if not others or not mean_bps[best.name]:
        return "", "", float("nan")
    rival = next((each for each in others if each.shapes != best.shapes), others[0])
    return best.name, rival.name, lead(mean_bps[best.name], mean_bps[rival.name])


def worst_flights(result: Result) -> dict[str, str]:
    """For each route, the flight with the least availability, and then the least throughput."""
    ranked = result.summary.sort_values(["availability", "mean_throughput_bps"], kind="stable")
    return dict(ranked.drop_duplicates("route")[["route", "flight"]].to_numpy().tolist())


def find_flight(result: Result, wanted: str) -> str:
    """The id of a flight, or of a route's worst, from either's name in any letter case."""
    ids, names = [each.id for each in result.scenario.flights], route_names(result)
    if wanted in ids:
        return wanted
    worst = worst_flights(result)
    known = worst | {names[route]: flight for route, flight in worst.items()}
    known |= dict(zip(ids, ids, strict=True))
    for name in reversed(known):
        if fold(name) == fold(wanted):
            return known[name]
    cure = did_you_mean(wanted, known, "summary.csv lists them.")
    raise InputError(f"The run has no flight {wanted!r}, and no such route. {cure}")
