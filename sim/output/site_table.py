"""What each ground station carried, and how many aircraft it could."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...phy import System
from ...phy.arrays import FloatArray
from ...scenarios.settings.requirements import WHOLE_FLIGHT
from ...scenarios.settings.scenario import Scenario
from ..geometry.phases import FLOWN_PHASES
from ..network.scheduling import signalling_share, time_left_to

_READ = ["time_s", "phase", "ground_station", "throughput_bps", "share_bps", "handover_share"]
_COLUMNS = ["ground_station", "system", "direction", "time_share", "mean_aircraft", "most_aircraft"]
_COLUMNS += ["mean_throughput_bps", "mean_share_bps", "shared_availability", "capacity_aircraft"]


def site_table(settings: Scenario, read_log: Callable[..., pd.DataFrame]) -> pd.DataFrame:
    """A row for each station that served, by system and direction, at the logged instants."""
    rows: list[list[Any]] = []
    for system in (x for each in settings.systems for x in settings.as_used(each)):
        log = read_log(_READ, system=system.name, direction=system.direction)
        needed_bps = log["phase"].map({each: settings.needed_bps(each) for each in FLOWN_PHASES})
        log["is_up"] = log["throughput_bps"] >= settings.outputs.available_bps
        log["has_enough"] = log["is_up"] & (log["share_bps"] >= needed_bps.astype(float))
        for station, served in log.groupby("ground_station", observed=True):
            aircraft = served.groupby("time_s").size()
            load = [len(served) / len(log), aircraft.mean(), aircraft.max()]
            means = served[["throughput_bps", "share_bps", "has_enough"]].mean().tolist()
            steady = served[served["is_up"] & (served["handover_share"] == 0)]
            capacity = _least_capacity(settings, system, steady)
            rows.append([station, system.name, system.direction, *load, *means, capacity])
    table = pd.DataFrame(rows, columns=_COLUMNS)
    return table.sort_values("ground_station", kind="stable", ignore_index=True)


def _least_capacity(settings: Scenario, system: System, links: pd.DataFrame) -> int:
    """Over the phases with a throughput to meet. Where the cell has none, over all its links."""
    lone_bps = {
        phase: links.loc[(links["phase"] == phase) | (phase == WHOLE_FLIGHT), "throughput_bps"]
        for phase in settings.requirements.asking_throughput
    }
    lone_bps = {phase: each for phase, each in lone_bps.items() if len(each)}
    lone_bps = lone_bps or {WHOLE_FLIGHT: links["throughput_bps"]}
    return min(
        capacity_aircraft(settings, system, x.to_numpy(), key) for key, x in lone_bps.items()
    )


def capacity_aircraft(settings: Scenario, system: System, lone_bps: FloatArray, phase: str) -> int:
    """The most aircraft n that each get what they need of a cell whose links give `lone_bps`.

    They share its time equally, so the condition is R · left(n) / n ≥ the need. R is the rate
    that the links reach for the share of time that is asked, and left(n) what signalling leaves.
    """
    if len(lone_bps) == 0:
        return 0
    share = settings.requirements.held_share(phase)
    reached_bps = np.quantile(lone_bps, 1 - share, method="inverted_cdf")
    members = np.arange(1, settings.cells.max_aircraft + 1)
    signalling = members * signalling_share(settings.cells, system, lone_bps).mean()
    left = time_left_to(system, members, signalling)
    return int(np.count_nonzero(reached_bps * left / members >= settings.needed_bps(phase)))
