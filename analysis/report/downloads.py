"""A run's tables for others: with the routes' names, and the outages and interferers in words."""

import pandas as pd

from ..harm import harm_of
from .subject import Subject


def tables_of(subject: Subject) -> dict[str, pd.DataFrame]:
    """By name, the routes first. Those that the run has no reason for are left out."""
    result = subject.result
    tables = {
        "routes": subject.routes,
        "totals": result.totals,
        "leads": subject.leads,
        "outages": subject.outages,
        "interferers": subject.blame.overall,
        "route_interferers": subject.blame.by_route,
        "harm": harm_of(result),
        "verdicts": result.verdicts,
        "phases": result.phases,
        "by_station": result.sites,
        "traffic": result.traffic,
    }
    return {name: table for name, table in tables.items() if table is not None}
