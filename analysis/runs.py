"""Several runs side by side, and a run's log as CSV."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from ..scenarios.files.formulas import escape_formulas
from ..sim import Result
from ..sim.output import blamed_if_damaged


def compare(runs: Mapping[str, Result]) -> pd.DataFrame:
    """The `totals` of named runs, with each mean throughput's `change` from the first run's."""
    table = pd.concat(
        [result.totals.assign(run=name) for name, result in runs.items()], ignore_index=True
    )
    first = next(iter(runs.values())).totals.set_index(["system", "direction"])[
        "mean_throughput_bps"
    ]
    before_bps = table[["system", "direction"]].join(first, on=["system", "direction"])[
        "mean_throughput_bps"
    ]
    table.insert(0, "run", table.pop("run"))
    return table.assign(change=table["mean_throughput_bps"] / before_bps.where(before_bps > 0) - 1)


def differing_settings(runs: Mapping[str, Result]) -> pd.DataFrame:
    """A row for each dotted key whose value is not the same in all runs, a column for each run."""
    flat = {
        name: _flatten(result.scenario.settings.model_dump(exclude={"name", "description"}))
        for name, result in runs.items()
    }
    table = pd.DataFrame(flat).fillna("not set")
    return table[table.nunique(axis=1) > 1]


def _flatten(data: Any, path: str = "") -> dict[str, str]:
    if isinstance(data, list) and data and all(isinstance(each, dict) for each in data):
        data = {each.get("name") or each.get("id") or n: each for n, each in enumerate(data)}
    if not isinstance(data, dict):
        return {} if data is None else {path.removeprefix("."): str(data)}
    return {
        key: value
        for name, each in data.items()
        for key, value in _flatten(each, f"{path}.{name}").items()
    }


def export_log(run_folder: str | os.PathLike[str], path: Path) -> None:
    """Write a run's log.parquet as CSV, a batch at a time."""
    log = Path(run_folder, "log.parquet")
    with path.open("w", encoding="utf-8", newline="") as file, blamed_if_damaged(log):
        batches = pq.ParquetFile(log, page_checksum_verification=True).iter_batches()
        for n, batch in enumerate(batches):
            escape_formulas(batch.to_pandas()).to_csv(file, index=False, header=n == 0)
