"""The comparison of systems as text, shared by the terminal and the report."""

import math

import pandas as pd

from ..sim import Result


def rate(value: float | None) -> str:
    """An error rate for a table.

    >>> rate(0.00123), rate(1e-40), rate(float("nan"))
    ('1.2e-03', '<1e-12', 'no link')
    """
    if value is None or math.isnan(value):
        return "no link"
    return "<1e-12" if value < 1e-12 else f"{value:.1e}"


def kbps(value_bps: float) -> str:
    return f"{value_bps / 1e3:,.1f}"


def percent(share: float) -> str:
    """A share that never rounds to all or nothing unless it is."""
    shown = min(max(share, 0.001), 0.999) if 0 < share < 1 else share
    return f"{100 * shown:.1f} %"


def comparison_table(result: Result) -> pd.DataFrame:
    """One row of text for each system, over all flights."""
    totals = result.totals
    return pd.DataFrame(
        {
            "System": totals["system"],
            "Mean kbit/s": totals["mean_throughput_bps"].map(kbps),
            "95 % of time kbit/s": totals["p05_throughput_bps"].map(kbps),
            "Available": totals["availability"].map(percent),
            "Longest outage s": totals["longest_outage_s"].map("{:,.0f}".format),
            "Mean BER": totals["mean_ber"].map(rate),
            "Shaping active": totals["shaped_share"].map(percent),
        }
    )


def comparison_notes(result: Result) -> list[str]:
    """What a reader must know to read the table rightly."""
    settings, first = result.scenario.settings, result.totals.iloc[0]
    notes = [
        f"Available means at least {settings.outputs.available_bps / 1e3:g} kbit/s. Outages count "
        f"as 0. BER is compared over the {percent(first['compared_share'])} of the time in which "
        "every system has a link."
    ]
    if (uncovered := (result.log["state"] == "no-coverage").mean()) > 0:
        notes.append(f"No ground station covers {percent(uncovered)} of the time.")
    if any(system.base.startswith("paper-") for system in settings.systems):
        notes.append(
            "The paper-* systems are uncoded and have no receive filter or overheads; "
            "real LDACS has all three."
        )
    if "builtin" in settings.dme.sources:
        notes.append(
            "The built-in DME list dates from 2022, lacks ILS DMEs and gives no power in watts; "
            "it agrees with the FAA's 2023 list on 86 % of US channels."
        )
    return notes
