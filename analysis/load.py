"""A run under its load, as text: by phase of flight, by ground station, and what sharing costs."""

import pandas as pd

from ..scenarios.settings.requirements import WHOLE_FLIGHT
from ..sim import Result
from .comparison import is_shared, kbps, labels, nines, percent, seconds

_LINK = ["system", "direction"]
_NOTICED = 1e-3  # of the time


def over_routes(phases: pd.DataFrame) -> pd.DataFrame:
    """A run's `phases` for all its routes together."""
    shares = ["availability", "shared_availability"]
    timed = phases.assign(**phases[shares].mul(phases["flown_s"], axis=0))
    how = dict.fromkeys(["flown_s", *shares], "sum")
    how |= {"longest_outage_s": "max", "needed_bps": "max"}
    table = timed.groupby(["phase", *_LINK], sort=False).agg(how)
    return table.assign(**table[shares].div(table["flown_s"], axis=0).round(8)).reset_index()


def load_alert(result: Result) -> str:
    """A sentence for the top of a report, where a shared cell gives less than is needed."""
    if result.phases is None or not is_shared(result.totals):
        return ""
    whole = over_routes(result.phases)
    whole = whole[whole["phase"] == WHOLE_FLIGHT]
    worst = whole.loc[(whole["availability"] - whole["shared_availability"]).idxmax()]
    if worst["availability"] - worst["shared_availability"] < _NOTICED:
        return ""
    is_judged = result.scenario.settings.requirements.asking_throughput
    cure = "" if is_judged else " Set requirements.throughput_bps to judge that."
    return (
        f"In its shared cell, an aircraft gets under {worst['needed_bps'] / 1e3:g} kbit/s for "
        f"{percent(1 - worst['shared_availability'])} of the time ({worst['system']}, "
        f"{worst['direction']}).{cure}"
    )


def phase_table(phases: pd.DataFrame) -> pd.DataFrame:
    """A run's `phases` as text, over all routes."""
    rows = over_routes(phases)
    rows = rows[rows["phase"] != WHOLE_FLIGHT]
    time_share = rows["flown_s"] / rows.groupby(_LINK)["flown_s"].transform("sum")
    columns = {
        "Share of flying time": time_share.map(percent),
        "Available alone": rows["availability"].map(nines),
        "Longest outage s": rows["longest_outage_s"].round(1).map(seconds),
        "Needed kbit/s": rows["needed_bps"].map(kbps),
        "Available shared": rows["shared_availability"].map(nines),
    }
    return pd.DataFrame({"Phase": rows["phase"], **labels(rows), **columns})


def site_table(sites: pd.DataFrame) -> pd.DataFrame:
    """A run's `sites` as text, those that are fullest for their capacity first."""
    fullness = sites["most_aircraft"] / sites["capacity_aircraft"].clip(lower=0.5)
    fullest = fullness.groupby(sites["ground_station"]).transform("max")
    rows = sites.loc[fullest.sort_values(ascending=False, kind="stable").index]
    columns = {
        "Most aircraft": rows["most_aircraft"].map("{:,}".format),
        "Can carry": rows["capacity_aircraft"].map("{:,}".format),
        "Alone kbit/s": rows["mean_throughput_bps"].map(kbps),
        "Shared kbit/s": rows["mean_share_bps"].map(kbps),
        "Available shared": rows["shared_availability"].map(percent),
    }
    return pd.DataFrame({"Station": rows["ground_station"], **labels(rows), **columns})


def site_note(result: Result) -> str:
    settings = result.scenario.settings
    rules = settings.requirements
    needs = " and ".join(
        f"{settings.needed_bps(phase) / 1e3:g} kbit/s for {100 * rules.held_share(phase):g} % of "
        f"their {f'{phase} ' * (phase != WHOLE_FLIGHT)}time with a link"
        for phase in rules.asking_throughput or [WHOLE_FLIGHT]
    )
    return (
        f"Can carry is the most aircraft at once that each get {needs}, if they share the cell's "
        "time equally and fly where these did. The slowest links decide it. Shared figures "
        "suppose that every aircraft always has data."
    )
