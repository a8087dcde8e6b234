"""A stored sweep opens in every later version. Never regenerate the folders in tests/stored."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from skygap import analysis, sim

STORED = Path(__file__).parents[2] / "stored"
FORMAT_1 = STORED / "sweep-format-1"


def test_every_point_of_format_1_opens_whole():
    results = pd.read_csv(FORMAT_1 / "results.csv")
    assert results["point"].nunique() == 2
    for point, rows in results.groupby("point"):
        run = sim.open_run(FORMAT_1 / "points" / point)
        assert run.scenario.settings.radio.ground_eirp_dbm == rows["radio.ground_eirp_dbm"].iloc[0]
        means = run.log.groupby("system", sort=False)["throughput_bps"].mean()
        assert list(means) == pytest.approx(list(rows["mean_throughput_bps"]))
        assert len(analysis.explain(run, 120).links) == 2


def test_resuming_it_with_a_later_version_keeps_its_runs(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "sweep")
    result = analysis.sweep(STORED / "sweep-format-1.yaml", folder, workers=1)
    assert "failed" not in set(result.points["status"])
    assert set(result.results) >= set(pd.read_csv(FORMAT_1 / "results.csv"))
    for file in (FORMAT_1 / "points").glob("*/*"):
        (kept,) = folder.glob(f"*/{file.parent.name}/{file.name}")
        assert kept.read_bytes() == file.read_bytes()
