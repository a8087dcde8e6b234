"""What a lone aircraft would get at each point of a region."""

import numpy as np
import pandas as pd
import pyarrow as pa

from ..scenarios.settings.region import Region
from .network.handover import NO_CELL
from .network.planning import region_points
from .network.scheduling import Shares
from .output.rows import Rows, Tabulator
from .radio.evaluation import evaluate, link_systems
from .radio.scene import Requests, Sky
from .world import World

_BATCH = 1024
_COLUMNS = [
    "system",
    "direction",
    "lat_deg",
    "lon_deg",
    "ground_station",
    "signal_dbm",
    "interference_dbm",
    "scheme",
    "throughput_bps",
    "state",
]


def survey_region(world: World, region: Region) -> pd.DataFrame:
    """A row for each `tile`, system and direction, at the start of the run.

    The aircraft stands still in the strongest cell, so its estimate of the link is exact.
    """
    exact = {"estimate_period_s": 0.0, "estimate_delay_s": 0.0, "estimate_error_db": 0.0}
    systems = [each.changed(**exact) for each in link_systems(world)]
    points, tabulator, parts = region_points(region), Tabulator(world), []
    for tiles in np.array_split(np.arange(len(points)), -(-len(points) // _BATCH)):
        here = points.take(tiles)
        cells, signals_w = world.signals_w(here)
        signals_w *= world.cell_downtime.is_on(cells, np.zeros(len(cells)))
        # A first column of zeros is the strongest only where no cell is heard.
        cell = np.append(NO_CELL, cells)[np.pad(signals_w, ((0, 0), (1, 0))).argmax(axis=1)]
        # Each tile has an instant of its own, so that they do not hear each other.
        requests = Requests(
            np.arange(len(tiles)) * 1e-12,
            np.zeros(len(tiles), np.int64),
            cell,
            np.zeros(len(tiles)),
        )
        sky = Sky(world, requests, requests.time_s, here)
        outcomes = evaluate(sky, systems) if len(requests.covered) else []
        alone = [
            Shares(each.up * 1.0, each.throughput_bps, each.throughput_bps) for each in outcomes
        ]
        parts.append(tabulator.log(Rows.of(sky, len(systems), outcomes, alone)).select(_COLUMNS))
    table = pa.concat_tables(parts).to_pandas()
    table.insert(0, "tile", np.repeat(np.arange(len(points)), len(systems)))
    return table
