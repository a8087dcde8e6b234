"""The long tables: the log, and the interference on every channel."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.arrays import FloatArray, IntArray
from ...phy.channel.fading import PHASES
from ..outcomes import STATES, Outcome
from ..reception import Air
from ..world import World
from .log_columns import LOG, NONE, SCHEME_NAMES, dbm_or_nan
from .log_format import CHANNELS
from .sink import Batch, Measure, Sink, Tables


class Tabulator:
    """Turns rows into Arrow tables, with names for the positions and nulls for NaN."""

    def __init__(self, world: World) -> None:
        names: dict[str, Sequence[str]] = {
            "flight": world.fleet.names,
            "phase": PHASES,
            "system": [each.name for each in world.systems],
            "direction": [each.direction for each in world.systems],
            "ground_station": world.cells.names,
            "dominant_interferer": world.environment.names,
            "scheme": SCHEME_NAMES,
            "second_scheme": SCHEME_NAMES,
            "state": STATES,
        }
        self._names = {column: pa.array(each, pa.string()) for column, each in names.items()}

    def table(self, schema: pa.Schema, columns: dict[str, Any]) -> pa.Table:
        return pa.table(
            [self._array(name, np.ravel(columns[name])) for name in schema.names], schema=schema
        )

    def _array(self, name: str, values: IntArray | FloatArray) -> pa.Array:
        if name in self._names:
            return self._names[name].take(pa.array(values, mask=values == NONE))
        return pa.array(values, from_pandas=True)


class Log(Sink):
    def __init__(self, world: World) -> None:
        self._tabulator = Tabulator(world)
        self._ground_stations = world.cells.table

    def add(self, batch: Batch, measured: None) -> Tables:
        return {"log": self._tabulator.table(LOG, batch.rows.columns)}

    def finish(self, tables: Tables) -> Tables:
        return {"ground_stations": self._ground_stations}


class Channels(Sink):
    """The mean PSD of the interference on every forward channel, at each request."""

    hears_every_channel = True

    def __init__(self, world: World) -> None:
        self._tabulator = Tabulator(world)
        self._channels_mhz = world.settings.ground.channels_mhz

    @staticmethod
    def wanted(world: World) -> bool:
        return world.settings.outputs.channels

    @property
    def measure(self) -> Measure:
        return partial(_channel_power_w, self._channels_mhz)

    def add(self, batch: Batch, measured: FloatArray) -> Tables:
        requests, channels_mhz = batch.requests, self._channels_mhz
        columns = {
            "time_s": np.repeat(requests.time_s, len(channels_mhz)),
            "flight": np.repeat(requests.flight, len(channels_mhz)),
            "channel_mhz": np.tile(channels_mhz, len(measured)),
            "psd_dbm_per_hz": dbm_or_nan(measured / CHANNEL_WIDTH_HZ),
        }
        return {"channels": self._tabulator.table(CHANNELS, columns)}


def _channel_power_w(channels_mhz: list[float], air: Air, _: Sequence[Outcome]) -> FloatArray:
    return air.channel_power_w(channels_mhz)
