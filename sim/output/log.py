"""The long tables: the log, and the interference on every channel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.arrays import FloatArray, IntArray
from ...phy.channel.fading import PHASES
from ..radio.evaluation import STATES, Outcome
from ..radio.scene import Scene
from ..world import World
from .log_format import CHANNELS, LOG
from .rows import NONE, SCHEME_NAMES, dbm_or_nan
from .sink import Batch, Sink, Tables


class Tabulator:
    """Turns rows into Arrow tables, with names for the positions and nulls for NaN."""

    def __init__(self, world: World) -> None:
        names: dict[str, Sequence[str]] = {
            "flight": world.flight_names,
            "phase": PHASES,
            "system": [system.name for system in world.settings.systems],
            "direction": world.settings.directions,
            "ground_station": world.cell_names,
            "dominant_interferer": world.interference.names,
            "scheme": SCHEME_NAMES,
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
        super().__init__(world)
        self._tabulator = Tabulator(world)

    def add(self, batch: Batch, measured: None) -> Tables:
        return {"log": self._tabulator.table(LOG, batch.rows.columns)}

    def finish(self, tables: Tables) -> Tables:
        return {"ground_stations": self.world.ground_stations}


class Channels(Sink):
    """The mean PSD of the interference on every forward channel, at each request."""

    hears_every_channel = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._tabulator = Tabulator(world)

    @staticmethod
    def wanted(world: World) -> bool:
        return world.settings.outputs.channels

    @staticmethod
    def measure(scene: Scene, outcomes: Sequence[Outcome]) -> FloatArray:
        return scene.channel_power_w()

    def add(self, batch: Batch, measured: FloatArray) -> Tables:
        requests, channels_mhz = batch.requests, self.world.settings.ground.channels_mhz
        columns = {
            "time_s": np.repeat(requests.time_s, len(channels_mhz)),
            "flight": np.repeat(requests.flight, len(channels_mhz)),
            "channel_mhz": np.tile(channels_mhz, len(measured)),
            "psd_dbm_per_hz": dbm_or_nan(measured / CHANNEL_WIDTH_HZ),
        }
        return {"channels": self._tabulator.table(CHANNELS, columns)}
