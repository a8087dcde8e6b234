import numpy as np
import pandas as pd
import pytest

from skygap.analysis.sensitivities.effects import effects, sample
from skygap.scenarios import InputError
from skygap.scenarios.loading.scenario import load_sweep

SCENARIO = """
step_s: 120
flights: [{route: [[0, 0.5], [0, 2]]}]
systems: [ldacs, ss-fbmc]
ground: {stations: [{id: G, lat_deg: 0, lon_deg: 0}]}
dme: {source: none}
uncertain:
  radio.ground_eirp_dbm: [38, 50]
  radio.ground_noise_figure_db: [2, 8]
  systems.*.data_pdus: [24, 26]
"""


def test_the_indices_of_a_function_whose_variances_are_known():
    """On ±1, the terms of 3x + 2y² + 2xz have the variances 3, 16/45 and 4/9. A step adds 1/4."""
    u = sample(5, 64, seed=1)
    x, y, z, _, _ = (2 * u - 1).T
    found = effects(u, 3 * x + 2 * y**2 + 2 * x * z + (u[:, 4] >= 0.5), [0, 0, 0, 0, 2])
    parts = np.array([3 + 4 / 9, 16 / 45, 4 / 9, 0, 1 / 4])
    assert found.share == pytest.approx(parts / (3 + 16 / 45 + 4 / 9 + 1 / 4), abs=0.005)
    assert found.swing == pytest.approx([6, 0, 0, 0, 1], abs=0.01)
    assert found.explained > 0.999


def test_noise_is_not_explained_and_a_constant_has_no_cause():
    u = sample(4, 32, seed=1)
    assert effects(u, np.random.default_rng(1).normal(size=32), [0] * 4).explained < 0.3
    assert not effects(u, np.full(32, 7.0), [0] * 4).share.any()


def test_the_command_ranks_what_matters_and_resumes(skygap, tmp_path):
    (tmp_path / "s.yaml").write_text(SCENARIO)
    status, out, _ = skygap("sensitivity", "s.yaml", "-o", "out", "--samples", 12, "--workers", 1)
    assert status == 0
    assert "ss-fbmc over ldacs" in out
    totals, spread, ranked = (
        pd.read_csv(f"out/{each}.csv") for each in ("totals", "spread", "effects")
    )
    drawn = totals.dropna(subset="radio.ground_eirp_dbm")
    assert set(drawn["systems.*.data_pdus"]) == {24, 25, 26}
    mean = drawn.pivot(index="point", columns="system", values="mean_throughput_bps")
    (lead,) = spread[spread["metric"] == "lead_percent"].itertuples()
    expected = np.quantile(100 * (mean["ss-fbmc"] / mean["ldacs"] - 1), [0, 0.05, 0.5, 0.95, 1])
    assert [lead.lowest, lead.p05, lead.median, lead.p95, lead.highest] == pytest.approx(expected)
    own = ranked[ranked["system"] == "ldacs"].set_index("assumption")
    assert own.index[0] == "radio.ground_eirp_dbm"
    assert own["swing"].iloc[0] > 0
    assert own.loc["radio.ground_noise_figure_db", "share"] < 0.02  # it is the reverse link's
    assert (tmp_path / "out/sensitivity.png").exists()
    assert "13 reused" in skygap("sensitivity", "s.yaml", "-o", "out", "--samples", 12)[1]
    assert skygap("sensitivity", "s.yaml", "--samples", 3)[0] == 2
    assert "Nothing is uncertain" in skygap("sensitivity", "frankfurt-rome")[2]


def test_kinds_of_range_and_an_override_that_fixes_one():
    block = {"step_s": [9, 1], "systems.ss-fbmc.subcarriers": [64, 128], "seed": [1, 9]}
    block |= {"ground.channels": ["median", "worst"], "dme.peak_w": [1, 2]}
    ranges = load_sweep("frankfurt-rome", {"uncertain": block, "dme.peak_w": 5}).ranges
    assert [each.kind for each in ranges] == ["number", "choice", "whole number", "choice"]
    assert ranges[0].at(0.25).value == 3


@pytest.mark.parametrize(
    ("block", "told"),
    [
        ({"radio.ground_eirp": [1, 2]}, "Did you mean ground_eirp_dbm"),
        ({"radio.ground_eirp_dbm": [40, 400]}, "at most 100"),
        ({"radio.ground_eirp_dbm": [40, 40]}, "repeats a value"),
        ({"radio.ground_eirp_dbm": [40]}, "2 or more"),
        ({"ground.band": ["ldacs-2009", "ldacs-2019"]}, "same as sweep's"),
    ],
)
def test_a_bad_range_is_refused(block, told):
    with pytest.raises(InputError, match=told):
        load_sweep("ten-routes", {"uncertain": block})
