"""The columns of a run's tables. Changing one's meaning needs a new FORMAT_VERSION."""

FORMAT_VERSION = 1

LOG_COLUMNS = {
    "time_s": "float64",
    "flight": "str",
    "phase": "str",
    "system": "str",
    "direction": "str",
    "lat_deg": "float64",
    "lon_deg": "float64",
    "alt_m": "float64",
    "ground_station": "str",
    "carrier_mhz": "float64",
    "signal_dbm": "float64",
    "noise_dbm": "float64",
    "interference_dbm": "float64",
    "dominant_interferer": "str",
    "active_subcarriers": "int64",
    "shaped": "bool",
    "scheme": "str",
    "ber_uncoded": "float64",
    "ber": "float64",
    "per": "float64",
    "capacity_bps": "float64",
    "throughput_bps": "float64",
    "share_bps": "float64",
    "state": "str",
}

EVENT_COLUMNS = ["time_s", "flight", "system", "direction", "event", "detail"]
