"""A log boiled down to one row for each flight or route, system and direction."""

import numpy as np
import pandas as pd

_INSTANT = ["time_s", "flight", "direction"]


def summarise(
    log: pd.DataFrame, by: list[str], step_s: float, available_bps: float
) -> pd.DataFrame:
    """One row for each value of the columns `by`, system and direction.

    Outages count as zero throughput. Error rates are averaged only over the instants at which
    every system has a link; `compared_share` says how many those are.
    """
    up = log["state"] == "up"
    compared = up.groupby([log[key] for key in _INSTANT], sort=False).transform("all")
    available = log["throughput_bps"] >= available_bps
    link = [log[key] for key in ("flight", "system", "direction")]
    # Counting the available instants so far gives each stretch between them its own number.
    stretch = available.groupby(link, sort=False).cumsum()
    station = log["ground_station"]
    before = station.groupby(link, sort=False).shift()
    marked = log.assign(
        available=available,
        compared=compared,
        ber=log["ber"].where(compared),
        ber_uncoded=log["ber_uncoded"].where(compared),
        per=log["per"].where(compared),
        outage_s=(~available).groupby([*link, stretch], sort=False).cumsum() * step_s,
        handover=station.notna() & before.notna() & (station != before),
        step_s=step_s,
    )
    groups = marked.groupby([*by, "system", "direction"], sort=False)
    table = groups.agg(
        mean_throughput_bps=("throughput_bps", "mean"),
        p05_throughput_bps=("throughput_bps", lambda rates: np.quantile(rates, 0.05)),
        availability=("available", "mean"),
        mean_ber=("ber", "mean"),
        mean_ber_uncoded=("ber_uncoded", "mean"),
        mean_per=("per", "mean"),
        compared_share=("compared", "mean"),
        shaped_share=("shaped", "mean"),
        longest_outage_s=("outage_s", "max"),
        handovers=("handover", "sum"),
        flights=("flight", "nunique"),
        duration_s=("step_s", "sum"),
    ).reset_index()
    return table.sort_values(by, kind="stable", ignore_index=True) if by else table
