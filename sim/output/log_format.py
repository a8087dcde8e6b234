"""The columns of a run's tables. Changing one's meaning needs a new FORMAT_VERSION."""

import pyarrow as pa

FORMAT_VERSION = 1

_TEXT, _NUMBER = pa.string(), pa.float64()

LOG = pa.schema(
    {
        "time_s": _NUMBER,
        "flight": _TEXT,
        "phase": _TEXT,
        "system": _TEXT,
        "direction": _TEXT,
        "lat_deg": _NUMBER,
        "lon_deg": _NUMBER,
        "alt_m": _NUMBER,
        "bridged": pa.bool_(),
        "ground_station": _TEXT,
        "carrier_mhz": _NUMBER,
        "signal_dbm": _NUMBER,
        "noise_dbm": _NUMBER,
        "interference_dbm": _NUMBER,
        "dominant_interferer": _TEXT,
        "active_subcarriers": pa.int64(),
        "shaped": pa.bool_(),
        "blanking": pa.bool_(),
        "scheme": _TEXT,
        "ber_uncoded": _NUMBER,
        "ber": _NUMBER,
        "per": _NUMBER,
        "extrapolated": pa.bool_(),
        "capacity_bps": _NUMBER,
        "throughput_bps": _NUMBER,
        "handover_share": _NUMBER,
        "time_share": _NUMBER,
        "share_bps": _NUMBER,
        "state": _TEXT,
        "trusted": pa.bool_(),
        "peak_dbm": _NUMBER,
        "range_km": _NUMBER,
        "terrain_loss_db": _NUMBER,
        "terrain_known": pa.bool_(),
    }
)

CHANNELS = pa.schema(
    {"time_s": _NUMBER, "flight": _TEXT, "channel_mhz": _NUMBER, "psd_dbm_per_hz": _NUMBER}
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
)
