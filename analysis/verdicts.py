"""A run's verdicts on its `requirements` as text, shared by the terminal and the report."""

import math

import pandas as pd

from ..scenarios.settings.flights import FleetPlan
from ..scenarios.settings.requirements import WHOLE_FLIGHT
from ..scenarios.settings.scenario import Scenario
from ..sim.output import LONE, VERDICTS, assumed
from .comparison import kbps, labels, milliseconds, nines, seconds

_MOST_PLACES = 5


def verdict_table(verdicts: pd.DataFrame, route_names: dict[str, str]) -> pd.DataFrame:
    """A run's `verdicts`, those that fail first."""
    rank = verdicts["verdict"].map(VERDICTS.index)
    verdicts = verdicts.loc[rank.sort_values(kind="stable").index]
    columns = ["Requirement", "Required", "Measured", "Margin"]
    figures = pd.DataFrame(map(_figures, verdicts.itertuples()), verdicts.index, columns)
    if "phase" in verdicts:  # which older runs lack
        basis = (verdicts["basis"] == LONE).map({True: ", alone", False: ", shared"})
        phase = (", " + verdicts["phase"]).where(verdicts["phase"] != WHOLE_FLIGHT, "")
        figures["Requirement"] += basis + phase
    leading = pd.DataFrame({"Route": verdicts["route"].map(route_names), **labels(verdicts)})
    return leading.assign(
        Verdict=verdicts["verdict"].replace("too short", "too short to tell")
    ).join(figures)


def _figures(row: pd.Series) -> tuple[str, str, str, str]:
    name, values = row.requirement, (row.required, row.measured)
    if name.startswith("latency"):
        times = [milliseconds(each) + " ms" * math.isfinite(each) for each in values]
        margin = f"{1e3 * row.margin:+,.0f} ms" if math.isfinite(row.margin) else ""
        return name.replace("latency_s", "latency", 1), times[0], times[1], margin
    if name == "throughput_bps":
        rates = [
            f"{kbps(each)} kbit/s" if math.isfinite(each) else "" for each in (*values, row.margin)
        ]
        return "throughput", rates[0], rates[1], "+" * (row.margin >= 0) + rates[2]
    if name == "longest_outage_s":
        return (
            "longest outage",
            f"{seconds(values[0])} s",
            f"{seconds(values[1])} s",
            f"{row.margin:+,.2f} s",
        )
    return name, nines(values[0]), nines(values[1]), f"{100 * row.margin:+.2g} points"


def verdict_alert(verdicts: pd.DataFrame | None) -> str:
    """A sentence for the top of a report, where a requirement fails."""
    if verdicts is None or not (routes := verdicts.query("verdict == 'fails'")["route"].nunique()):
        return ""
    return f"Requirements fail on {routes:,} of {verdicts['route'].nunique():,} route(s)."


def verdict_notes(verdicts: pd.DataFrame, settings: Scenario) -> list[str]:
    """The verdict for each system, the places at which it fails, and what it assumes."""
    notes = []
    for system, rows in verdicts.groupby("system", sort=False):
        routes = {kind: each["route"].nunique() for kind, each in rows.groupby("verdict")}
        everywhere = f"of {rows['route'].nunique():,} route(s)"
        if "fails" in routes:
            notes.append(f"{system} fails the requirements on {routes['fails']:,} {everywhere}.")
        elif "too short" in routes:
            notes.append(
                f"{system} fails no requirement, but on {routes['too short']:,} {everywhere} the "
                "run is too short to tell."
            )
        else:
            is_alone = "basis" not in rows or set(rows["basis"]) == {LONE}
            alone = ", for an aircraft alone in its cell" * is_alone
            notes.append(f"{system} meets the requirements on every route{alone}.")
    failed = verdicts[verdicts["verdict"] == "fails"].drop_duplicates(
        ["system", "direction", "where"]
    )
    notes += [
        f"{each.system} {each.direction} fails on {each.route} with {each.where}."
        for each in failed.head(_MOST_PLACES).itertuples()
    ]
    if len(failed) > _MOST_PLACES:
        notes.append("verdicts.csv and outages.csv have all the places.")
    if (verdicts["verdict"] == "too short").any():
        notes.append(
            "Where chance decides, a probability p takes 3/(1 - p) messages on the route, or with "
            "estimate_error_db so many steps of one flight. A phase needs a step in it."
        )
    notes.append(
        f"These verdicts assume {assumed(settings)}. skygap resilience loses each station, and "
        "takes availability over fading and over the stations' mtbf_h and mttr_h."
    )
    return [*notes, *fleet_notes(settings)]


def fleet_notes(settings: Scenario) -> list[str]:
    if not any(isinstance(each, FleetPlan) for each in settings.flights):
        return []
    return [
        f"The fleet is one draw, with seed {settings.seed}. Another flies other routes and loads "
        "the cells otherwise, so try several, as with --set seed=2."
    ]
