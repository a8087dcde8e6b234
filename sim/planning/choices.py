"""Why each station has its channel, and which it could have instead."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...phy.air_interface.schemes import DIRECTIONS
from ...phy.arrays import IntArray
from ...phy.units import to_db
from .channels import ChannelRanking, Reuse

MOST_MARGIN_DB = 60.0  # fainter interference is given as this, with no source
_RUNNERS_UP = 2


def channel_table(stations: pd.DataFrame, rows: IntArray, ranking: ChannelRanking) -> pd.DataFrame:
    """For the stations at `rows`: the channel in use at `rank` 0, and then its runners-up.

    Those are the best of the others that are free, while every other station keeps its own. A
    margin is how far the mean interference lies under the noise, and `limited_by` its main source.
    """
    return pd.DataFrame(_choices(stations, rows, ranking))


def _choices(
    stations: pd.DataFrame, rows: IntArray, ranking: ChannelRanking
) -> Iterator[dict[str, Any]]:
    ground = ranking.settings.ground
    channels_mhz = np.array(ground.channels_mhz)
    carrier_mhz = stations["forward_mhz"].to_numpy(float)
    sites = ranking.budget.on_masts(stations)
    reuse = Reuse(ground, sites)
    for n in rows:
        site = sites.take(np.array([n]))
        ranked = ranking.best_first(site, reuse.free(n, carrier_mhz))
        others_mhz = [each for each in channels_mhz[ranked] if each != carrier_mhz[n]]
        forward_mhz = np.array([carrier_mhz[n], *others_mhz[:_RUNNERS_UP]])
        levels = {way: ranking.over_noise(site, way, forward_mhz) for way in DIRECTIONS}
        for rank, each_mhz in enumerate(forward_mhz):
            row = {"station": stations["id"].iloc[n], "rank": rank, "forward_mhz": each_mhz}
            row["reverse_mhz"] = each_mhz + ground.reverse_shift_mhz
            for way, prefix in zip(DIRECTIONS, ("", "reverse_"), strict=True):
                by_source = levels[way][rank]
                margin_db = min(-float(to_db(by_source.sum() + 1e-30)), MOST_MARGIN_DB)
                row[f"{prefix}margin_db"] = round(margin_db, 1)
                row[f"{prefix}limited_by"] = (
                    by_source.idxmax() if margin_db < MOST_MARGIN_DB else ""
                )
            yield row
