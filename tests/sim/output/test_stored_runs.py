"""What users stored opens in every later version. Never regenerate the folders in tests/stored."""

import json
import shutil
from pathlib import Path

import pytest

from skygap import analysis, sim
from skygap.scenarios import InputError

FORMAT_1 = Path(__file__).parents[2] / "stored/run-format-1"


def test_a_run_of_format_1_opens_whole():
    result = sim.open_run(FORMAT_1)
    assert [flight.id for flight in result.scenario.flights] == ["007", "recorded"]
    assert result.log.shape == (60, 29)
    assert set(result.summary["flight"]) == {"007", "recorded"}
    assert "NA" in set(result.log["dominant_interferer"])
    assert "NA" in set(result.protection["victim"])
    means = result.log.groupby(["flight", "system", "direction"], sort=False)[
        "throughput_bps"
    ].mean()
    assert list(result.summary["mean_throughput_bps"]) == pytest.approx(list(means))
    for name in (
        "routes",
        "totals",
        "events",
        "ground_stations",
        "channels",
        "messages",
        "traffic",
    ):
        assert len(getattr(result, name))


def test_it_can_be_reported_explained_and_flown_again(tmp_path):
    result = sim.open_run(FORMAT_1)
    analysis.write_report(result, tmp_path)
    assert (tmp_path / "report.html").exists()
    assert len(analysis.explain(result, 60, "007").links) == 6
    assert list(sim.run(result.scenario).log["signal_dbm"]) == pytest.approx(
        list(result.log["signal_dbm"]), abs=0.5
    )


def test_what_is_worked_out_again_says_that_another_version_flew_it():
    stored = sim.open_run(FORMAT_1)
    (note,) = analysis.explain(stored, 60, "007").notes
    assert note.startswith("Another version of Skygap flew this run")
    assert not analysis.explain(sim.run(stored.scenario), 60, "007").notes


def test_a_newer_or_damaged_run_is_refused_clearly(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "run")
    (folder / "log.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match="damaged"):
        sim.open_run(folder).read_log()
    (folder / "run.json").write_text(json.dumps({"format_version": 999}))
    with pytest.raises(InputError, match="Upgrade"):
        sim.open_run(folder)
