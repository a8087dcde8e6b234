"""Reading and cleaning large tables of reports, as a whole `skygap track` process."""

import sys
import tempfile
from pathlib import Path

from measure import process, show, skygap

REPORTS_PER_FLIGHT = 1000


def write_table(rows: int, path: Path) -> None:
    """State vectors as OpenSky gives them, with 2 % stale positions and 0.5 % spikes."""
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(1)
    flights = rows // REPORTS_PER_FLIGHT
    flight, step = np.divmod(np.arange(rows), REPORTS_PER_FLIGHT)
    start_s, heading = random.integers(0, 86_400, flights), random.uniform(0, 360, flights)
    fix = step - (random.random(rows) < 0.02)
    out_deg, angle = 0.01 * fix, np.radians(heading)[flight]
    alt_m = 7.62 * np.minimum(1500, 8 * np.minimum(step, REPORTS_PER_FLIGHT - step) + 60)
    time_s = 1_700_000_000 + start_s[flight]
    table = pd.DataFrame(
        {
            "time": time_s + 5 * step,
            "icao24": np.array([f"{n + 0xA00000:x}" for n in range(flights)])[flight],
            "lat": random.uniform(42, 55, flights)[flight] + out_deg * np.cos(angle),
            "lon": random.uniform(-5, 25, flights)[flight] + out_deg * np.sin(angle),
            "velocity": random.normal(220, 5, rows),
            "heading": heading[flight],
            "vertrate": random.normal(0, 2, rows).round(2),
            "callsign": np.array([f"SKY{n}" for n in range(flights)])[flight],
            "onground": False,
            "baroaltitude": (alt_m + 5000 * (random.random(rows) < 0.005)).round(2),
            "geoaltitude": (alt_m + 60).round(2),
            "lastposupdate": time_s + 5 * fix - 0.3,
        }
    ).sort_values("time")
    if path.suffix == ".parquet":
        table.to_parquet(path, index=False)
    elif path.suffix == ".json":
        table.to_json(path, orient="records")
    elif path.stem == "spreadsheet":
        for name in ("time", "lastposupdate"):
            table[name] = pd.to_datetime(table[name], unit="s").dt.strftime("%d.%m.%Y %H:%M:%S")
        table.to_csv(path, index=False, sep=";", decimal=",")
    else:
        table.to_csv(path, index=False)


def measure(rows: int, path: Path) -> tuple[float, float]:
    # Written by another process: a child's peak memory counts from that of its parent.
    process(__file__, rows, path)
    return min(skygap("track", path, "--json") for _ in range(2))


def main(folder: Path) -> None:
    start_s, _ = measure(REPORTS_PER_FLIGHT, folder / "small.csv")
    for rows in (250_000, 500_000, 2_000_000, 1_000_000):
        seconds, megabytes = measure(rows, folder / "plain.csv")
        show(
            f"Track table, CSV, {rows:,} rows" + "" * (rows == 1e6),
            f"{seconds:.1f} s, {megabytes:.0f} MB",
            f"{(seconds - start_s) / rows * 1e6:.1f} µs a row after a start of {start_s:.1f} s",
        )
    peer = process("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", folder / "plain.csv")
    show("  pandas.read_csv alone, no cleaning", "{:.1f} s, {:.0f} MB".format(*peer))
    for what, name in (
        ("with semicolons, decimal commas and dates", "spreadsheet.csv"),
        ("as Parquet", "table.parquet"),
        ("as JSON records", "table.json"),
    ):
        show(f"  the same {what}", "{:.1f} s, {:.0f} MB".format(*measure(1_000_000, folder / name)))


if len(sys.argv) > 1:
    write_table(int(sys.argv[1]), Path(sys.argv[2]))
else:
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
