"""The columns of a run's tables, but for the log's, which are in `log_columns.py`.

Changing one's meaning needs a new FORMAT_VERSION. Adding one does not.
"""

import pyarrow as pa

FORMAT_VERSION = 1

_TEXT, _NUMBER = pa.string(), pa.float64()

CHANNELS = pa.schema(
    {"time_s": _NUMBER, "flight": _TEXT, "channel_mhz": _NUMBER, "psd_dbm_per_hz": _NUMBER}
)

ALLOCATIONS = pa.schema(
    {
        "time_s": _NUMBER,
        "flight": _TEXT,
        "system": _TEXT,
        "direction": _TEXT,
        "offset_khz": pa.list_(_NUMBER),
        "share": pa.list_(_NUMBER),
    }
)

MESSAGES = pa.schema(
    {
        "system": _TEXT,
        "flight": _TEXT,
        "class": _TEXT,
        "direction": _TEXT,
        "size_bytes": pa.int64(),
        "created_s": _NUMBER,
        "outcome": _TEXT,
        "latency_s": _NUMBER,
        "retransmissions": pa.int64(),
    }
)

EVENT_COLUMNS = ["time_s", "flight", "system", "direction", "event", "detail"]

# In our CSV files these are text even where they look like numbers or like NA.
TEXT_COLUMNS = (
    "flight",
    "route",
    "system",
    "direction",
    "event",
    "detail",
    "id",
    "class",
    "victim",
    "transmitter",
    "source",
    "ground_station",
    "kind",
    "where",
    "requirement",
    "station",
    "pattern",
)
